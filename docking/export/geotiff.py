"""Rasters as one GeoTIFF in the scenario's own projection, so that no pixel is resampled."""

import html
import io
from collections.abc import Mapping

import numpy as np

from docking.model.base import Floats
from docking.model.grid import Grid
from docking.model.projection import Projection

_PIXEL_SCALE, _TIE_POINT, _GEO_KEYS, _GEO_NUMBERS = 33550, 33922, 34735, 34736
_GDAL_METADATA, _GDAL_NO_DATA = 42112, 42113
_USER_DEFINED = 32767
_CODES = {
    1024: 1,  # projected
    1025: 1,  # a pixel is an area
    2048: 4326,  # on WGS 84
    3072: _USER_DEFINED,
    3074: _USER_DEFINED,
    3075: 12,  # azimuthal equidistant
    3076: 9001,  # metres
}
_FALSE_EASTING, _FALSE_NORTHING, _CENTRE_LONGITUDE, _CENTRE_LATITUDE = 3082, 3083, 3088, 3089


def geotiff_of(bands: Mapping[str, Floats], grid: Grid, projection: Projection) -> bytes:
    """A named band for each raster, with NaN for no data."""
    import tifffile

    numbers = {
        _FALSE_EASTING: 0.0,
        _FALSE_NORTHING: 0.0,
        _CENTRE_LONGITUDE: projection.longitude,
        _CENTRE_LATITUDE: projection.latitude,
    }
    keys = [(key, 0, 1, code) for key, code in _CODES.items()]
    keys += [(key, _GEO_NUMBERS, 1, index) for index, key in enumerate(numbers)]
    directory = np.ravel([(1, 1, 0, len(keys)), *keys]).tolist()
    # GDAL unescapes a band's name twice.
    escaped = (html.escape(html.escape(name, quote=False), quote=False) for name in bands)
    names = "".join(
        f'<Item name="DESCRIPTION" sample="{band}" role="description">{name}</Item>'
        for band, name in enumerate(escaped)
    )
    west_m, _, _, north_m = grid.bounds_m
    file = io.BytesIO()
    tifffile.imwrite(
        file,
        np.stack([raster[::-1].astype(np.float32) for raster in bands.values()]),
        photometric="minisblack",
        planarconfig="separate",
        compression="zlib",
        metadata=None,
        extratags=[
            (_PIXEL_SCALE, "d", 3, (grid.pixel_m, grid.pixel_m, 0.0), True),
            (_TIE_POINT, "d", 6, (0.0, 0.0, 0.0, west_m, north_m, 0.0), True),
            (_GEO_KEYS, "H", len(directory), directory, True),
            (_GEO_NUMBERS, "d", len(numbers), tuple(numbers.values()), True),
            (_GDAL_METADATA, "s", 0, f"<GDALMetadata>{names}</GDALMetadata>".encode(), True),
            (_GDAL_NO_DATA, "s", 0, "nan", True),
        ],
    )
    return file.getvalue()
