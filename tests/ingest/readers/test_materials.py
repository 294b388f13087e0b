import pytest

from tests.ingest.cases import box, collection, feature, found, things, warned


@pytest.mark.parametrize(
    ("tags", "material"),
    [
        ({}, "steel"),
        ({"building": "yes"}, "concrete"),
        ({"building": "no"}, "steel"),
        ({"building": "container"}, "steel"),
        ({"building": "warehouse", "building:material": "metal_plates"}, "steel"),
        ({"building": "warehouse", "building:material": "brick", "building:facade:material": "Steel"}, "steel"),
        ({"material": "concrete"}, "concrete"),
    ],
)
def test_a_footprints_tags(tags, material):
    (stack,) = things(collection(feature("Polygon", [box(0, 0, 20, 10)], height=9, **tags)), "layout")
    assert stack.material == material


def test_a_column_and_a_word_that_is_not_known():
    text = "x,y,length,width,height,material\n0,0,9,9,9,Concrete\n20,0,9,9,9,\n40,0,9,9,9,cheese\n"
    assert [stack.material for stack in things(text, "layout")] == ["concrete", "steel", "steel"]
    assert warned(found(text, "layout"), "'cheese'")
