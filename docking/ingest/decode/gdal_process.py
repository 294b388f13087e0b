"""The program that `gdal.py` starts: it reads files with GDAL, and prints their layers as JSON.

It imports nothing of Docking's, so that it starts quickly.
"""

import json
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

_MEMORY_BYTES = 4 << 30


def _values(column: Any) -> list[Any]:
    if column.dtype == "float32":  # 10.4 must not become 10.399999618
        column = column.astype(str).astype(float)
    return [None if value != value or isinstance(value, bytes) else value for value in column.tolist()]


def _drawing_encoding(path: str) -> str | None:
    """From R2007 on a drawing is UTF-8, and still names a code page. Text in a code page is hardly ever valid UTF-8."""
    try:
        Path(path).read_bytes().decode()
    except UnicodeDecodeError:
        return None
    return "UTF-8"


def _layers(path: str, room: dict[str, int]) -> list[dict[str, Any]]:
    import pyogrio.raw

    if path.endswith(".dxf"):
        pyogrio.set_gdal_config_options({"DXF_ENCODING": _drawing_encoding(path)})
    layers = []
    for index, (name, geometry_type) in enumerate(pyogrio.list_layers(path)):
        if geometry_type is None:
            continue
        meta, _, shapes, columns = pyogrio.raw.read(
            path, layer=index, max_features=room["features"] + 1, datetime_as_string=True
        )
        room["features"] -= len(shapes)
        room["values"] -= len(shapes) * len(columns)
        room["bytes"] -= sum(len(shape or b"") for shape in shapes)
        if min(room.values()) < 0:
            break
        fields = {field: _values(column) for field, column in zip(meta["fields"], columns, strict=True)}
        layers.append({"name": name, "crs": meta["crs"], "wkb": [s and s.hex() for s in shapes], "fields": fields})
    return layers


def main(room: dict[str, int], paths: list[str]) -> None:
    warnings.simplefilter("ignore")
    with suppress(ImportError, ValueError, OSError):  # not every system has such a limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    # pyogrio would import each of these that is installed.
    unneeded: dict[str, Any] = dict.fromkeys(("pandas", "geopandas", "pyarrow", "pyproj", "shapely"))
    sys.modules.update(unneeded)
    files: list[list[dict[str, Any]] | None] = []
    for path in paths:
        try:
            files.append(_layers(path, room) if min(room.values()) >= 0 else None)
        except (RuntimeError, ValueError):  # pyogrio's errors, and undecodable text
            files.append(None)
    passed = [limit for limit, left in room.items() if left < 0]
    json.dump({"passed": passed, "files": [] if passed else files}, sys.stdout, default=str)


if __name__ == "__main__":
    main(json.loads(sys.argv[1]), sys.argv[2:])
