"""Every file of a run opens in GDAL, with its content where the port is on Earth."""

import pyogrio
import pytest
import rasterio
import rasterio.warp
import shapely

from docking.export.outputs import EXPORTS
from docking.pipeline.run import Pipeline
from tests.ports import SMALL_PORT, measured, walked

# 500 m from 51.95 N, 4.03 E are 0.004494° north and 0.007273° east. A guessed site may lie further out.
PORT = shapely.box(4.03, 51.95, 4.037273, 51.954494)
_NO_PLACES = ("remedies.csv", "days.csv", "alerts.csv")
_BY_DEGREES = {"X_POSSIBLE_NAMES": "longitude", "Y_POSSIBLE_NAMES": "latitude"}


@pytest.fixture(scope="module")
def run():
    pipeline = Pipeline(SMALL_PORT.with_settings(method="paper", snapshots=1))
    pipeline.rank_remedies()
    return pipeline


def written(pipeline, name, folder):
    (folder / name).write_bytes(EXPORTS[name](pipeline))
    return folder / name


@pytest.mark.parametrize("name", [name for name in EXPORTS if name.endswith(".tif")])
def test_a_raster_covers_the_port(run, name, tmp_path):
    with rasterio.open(written(run, name, tmp_path)) as image:
        assert rasterio.warp.transform_bounds(image.crs, "EPSG:4326", *image.bounds) == pytest.approx(
            PORT.bounds, abs=2e-6
        )
        assert all(image.descriptions) and image.read(masked=True).count() == image.count * 20 * 20


@pytest.mark.parametrize(
    "name", [name for name in EXPORTS if not name.endswith((".tif", ".json")) and name not in _NO_PLACES]
)
def test_every_layer_lies_in_the_port(run, name, tmp_path):
    ground = PORT
    if name == "proposed_sites.csv":
        scenario, rows = walked(run.scenario)
        run, ground = measured(scenario.replace(sites=()), rows).run("survey"), PORT.buffer(5e-3)
    path = written(run, name, tmp_path)
    for layer in pyogrio.list_layers(path)[:, 0]:
        options = _BY_DEGREES if name.endswith(".csv") else {}
        shapes = shapely.from_wkb(pyogrio.raw.read(path, layer=layer, **options)[2])
        assert len(shapes) and shapely.covers(ground, shapely.centroid(shapes)).all(), layer


def test_the_remedies_are_a_table(run, tmp_path):
    meta, _, _, columns = pyogrio.raw.read(written(run, "remedies.csv", tmp_path))
    assert {"nothing", "relay_separate", "mast"} <= set(columns[list(meta["fields"]).index("remedy")])
