import numpy as np
import pytest
from pyproj import Transformer

from docking.errors import InputError
from docking.model.block import Block
from tests.ingest.cases import box, collection, degrees, feature, found, ring, things, warned

HEADER = "block,x,y,angle_deg,bays,rows\n"


def test_a_table_with_every_column():
    text = "Block;X;Y;Angle;Bays;Rows;Tiers;Bay pitch (m);Row pitch (ft);rows_rise;numbering\n"
    text += "A1;10;20;30;22;6;5;6,5;10;Right;consecutive\nA2;10;90;;4;2;;;;;\n"
    sizes = {"bays": 22, "rows": 6, "tiers": 5, "bay_pitch_m": 6.5, "row_pitch_m": 3.048}
    assert things(text, None) == (
        Block(name="A1", x_m=10, y_m=20, angle_deg=30, **sizes, rows_rise="right", numbering="consecutive"),
        Block(name="A2", x_m=10, y_m=90, bays=4, rows=2),
    )


def test_a_row_of_units_may_repeat_those_in_the_names():
    (block,) = things("block,x,y,bays,rows,max tiers,bay_pitch_m\n,m,m,-,-,-,m\nA,0,0,4,2,3,6.5\n", "blocks")
    assert (block.tiers, block.bay_pitch_m) == (3, 6.5)
    assert warned(found("block,x,y,bays,rows,spacing\nA,0,0,4,2,6.5\n", "blocks"), "not read: spacing")


def test_degrees_and_a_crs():
    ((longitude, latitude),) = degrees([(300, -200)])
    east, north = Transformer.from_crs(4326, 32631, always_xy=True).transform(longitude, latitude)
    (on_earth,) = things(f"block,lon,lat,angle,bays,rows\nA,{longitude},{latitude},0,4,2\n", "blocks")
    (on_grid,) = things(f"{HEADER}A,{east},{north},0,4,2\n", "blocks", crs="EPSG:32631")
    assert [on_earth.x_m, on_earth.y_m, on_grid.x_m, on_grid.y_m] == pytest.approx([300, -200] * 2, abs=0.01)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,0,0,0,4,2\na,0,50,0,4,2\n", "line 3: block 'a' is also on line 2"),
        ("A,0,0,0,10,2\nB,32,0,0,10,2\n", "'A'.*'B' overlap by 179 m².*centre"),
        ("A,0,0,0,4.5,2\n", "line 2.*whole number"),
        ("A,0,0,0,,2\n", "line 2: 'bays' is empty"),
        ("A,0,0,0,4,0\n", "line 2.*from 1 to 200"),
        (",0,0,0,4,2\n", "line 2.*Name each block"),
        ("".join(f"B{n},0,{600 * n},0,500,200\n" for n in range(5)), "500,000 ground slots, and the limit is 400,000"),
        ("".join(f"B{n},0,{3 * n},0,1,1\n" for n in range(2001)), "2,001 blocks, and the limit is 2,000"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(rows, cause):
    with pytest.raises(InputError, match=cause):
        found(HEADER + rows, "blocks")


def test_blocks_may_touch():
    assert len(things(HEADER + "A,0,0,0,10,2\nB,63.9,0,0,10,2\n", "blocks")) == 2


def test_an_outline_alone_gives_the_grid_and_says_what_is_assumed():
    # 3-4-5 triangles: 130 by 17 m, rising to the south-east.
    text = collection(feature("Polygon", [ring((104, 0), (114.2, 13.6), (10.2, 91.6), (0, 78))], name="K1"))
    (block,) = things(text, "blocks")
    assert (block.name, block.bays, block.rows) == ("K1", 20, 6)
    pose = block.x_m, block.y_m, block.angle_deg, block.length_m, block.width_m
    assert pose == pytest.approx((57.1, 45.8, -36.87, 130, 17), abs=0.02)
    assert warned(found(text, "blocks"), "K1 (20 x 6)")
    assert warned(found(text, "blocks"), "from the west end")


@pytest.mark.parametrize(
    ("outline", "properties", "first_slot_m"),
    [
        (box(0, 0, 64, 14), {"bays": 10, "rows": 5, "angle_deg": 170}, (60.8, 12.6)),
        (box(0, 0, 64, 14), {"bays": 10, "rows": 5, "angle_deg": 0, "rows_rise": "right"}, (3.2, 12.6)),
        (box(0, 0, 14, 64), {"bays": 10, "rows": 5}, (12.6, 3.2)),
        (box(0, 0, 12.8, 28), {"bays": 2, "rows": 10}, (3.2, 1.4)),
    ],
)
def test_properties_say_where_the_numbers_start(outline, properties, first_slot_m):
    text = collection(feature("Polygon", [outline], block="K1", **properties))
    (block,) = things(text, None)
    np.testing.assert_allclose(block.slot_centres_m()[0, 0], first_slot_m, atol=0.02)
    assert bool(found(text, None).warnings) == ("angle_deg" not in properties)


@pytest.mark.parametrize(
    ("outline", "cause"),
    [
        (feature("Polygon", [box(0, 0, 64, 14)]), "the blocks' names"),
        (feature("MultiPolygon", [[box(0, 0, 64, 14)], [box(0, 30, 64, 44)]], name="K"), "several parts"),
        (feature("Polygon", [box(0, 0, 64, 14)], name="K", bays=200), "200 bays of 0.32 m"),
    ],
)
def test_outlines_that_are_no_block(outline, cause):
    with pytest.raises(InputError, match=cause):
        found(collection(outline), "blocks")
