import numpy as np
import pytest

from docking.ingest.yard.plausibility import doubt_about
from docking.model.block import Block
from docking.model.inventory import Inventory
from tests.ingest.yard.cases import COLUMNS, day, read

BLOCKS = tuple(Block(name=f"K{number}", x_m=0, y_m=40 * number, bays=5, rows=1, tiers=5) for number in range(8))


def yard(filled, containers):
    tiers = {block.name: np.full((5, 1), number < filled, dtype=int) for number, block in enumerate(BLOCKS)}
    return Inventory.of(day(2), "yard.csv", {name: (own, 2.6 * own) for name, own in tiers.items()}, containers)


def reasons(new, before=None, files=()):
    doubt = doubt_about(new, files, before, BLOCKS)
    return (
        {reason.code.removeprefix("inventory."): reason.fields for reason in doubt.fields["reasons"]} if doubt else {}
    )


@pytest.mark.parametrize(
    ("filled", "containers", "expected"),
    [
        (8, 600, set()),
        (8, 599, {"fewer_containers"}),
        (8, 5000, set()),
        (7, 1000, set()),
        (6, 1000, {"blocks_emptied"}),
        (1, 100, {"fewer_containers", "blocks_emptied"}),
    ],
)
def test_over_two_fifths_of_the_containers_or_a_quarter_of_the_blocks(filled, containers, expected):
    assert set(reasons(yard(filled, containers), yard(8, 1000))) == expected


def test_only_blocks_that_were_filled_count_and_a_yard_with_no_count_goes_by_its_slots():
    assert reasons(yard(3, 1000), yard(4, 1000))["blocks_emptied"]["filled"] == 4
    assert reasons(yard(0, 0), yard(0, 0)) == {}
    fewer = reasons(yard(4, 20), yard(8, None))["fewer_containers"]
    assert (fewer["has"], fewer["had"], fewer["unit"]) == (20, 40, "TEU")


@pytest.mark.parametrize(("known", "doubted"), [(4, True), (5, False)])
def test_a_fifth_of_the_rows_in_unknown_blocks_needs_no_earlier_day(known, doubted):
    rows = "".join(f"K{number},1,1,1,22G1\n" for number in range(known)) + "Z9,1,1,1,22G1\n"
    found = reasons(yard(known, known), files=[read(COLUMNS + rows, BLOCKS, order="bay,row,tier").inspection])
    assert found == ({"many_unknown_blocks": {"unknown": 1, "rows": 5, "blocks": "Z9"}} if doubted else {})
