"""Yards from a generator, written as terminals write them, must come back as they were."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from docking.errors import InputError
from docking.model.block import Block
from tests.ingest.yard.cases import read, stacks

SEEDED = settings(derandomize=True, deadline=None, max_examples=40, database=None)
NAMES = st.lists(
    st.from_regex(r"[A-H][0-9]{2}|[1-9][A-H]|[A-H]{2}-[1-9]", fullmatch=True), min_size=1, max_size=3, unique=True
)
STARTS = st.sampled_from(["", "Y-", "Y-QUAY-", "Y-T2-"])
ORDERS = st.permutations(["bay", "row", "tier"])


def yard_of(names, seed):
    """Each container's block, bay, row and tier. The far corner is full, so that only the true order fits."""
    blocks = tuple(Block(name=name, x_m=0, y_m=50 * n, bays=10, rows=6, tiers=4) for n, name in enumerate(names))
    boxes, expected = [], {}
    for block in blocks:
        tiers = np.random.default_rng(seed).integers(0, 5, (10, 6))
        tiers[-1, -1] = 4
        for (slot, row), count in np.ndenumerate(tiers):
            boxes += [(block.name, {"bay": 2 * slot + 1, "row": row + 1, "tier": tier + 1}) for tier in range(count)]
            expected |= {(block.name, slot, row): round(2.591 * count, 3)} if count else {}
    return blocks, boxes, expected


@SEEDED
@given(NAMES, st.integers(0, 99), STARTS, ORDERS, st.sampled_from([*"-./ ", ""]), st.booleans(), st.integers(1, 2))
def test_a_yard_comes_back_with_no_help_and_with_its_pattern(names, seed, start, order, mark, lettered, tier_width):
    blocks, boxes, expected = yard_of(names, seed)
    widths = {"bay": 2, "row": 1 if lettered else 2, "tier": tier_width}

    def written(part, number):
        return chr(64 + number) if part == "row" and lettered else f"{number:0{widths[part]}}"

    positions = [start + mark.join([name, *(written(part, at[part]) for part in order)]) for name, at in boxes]
    text = "Position,Type ISO\n" + "".join(f"{position},22G1\n" for position in positions)
    assert stacks(text, blocks) == expected
    pattern = mark.join(["{block}", *(f"{{{part}:{widths[part]}}}" for part in order)])
    assert stacks(text, blocks, pattern=pattern) == expected


@SEEDED
@given(st.lists(st.text("AB12YVT0-. /²٣ß(*[\\{", max_size=20), max_size=6))
def test_stray_positions_are_counted_and_spoil_no_other(strays):
    blocks, boxes, expected = yard_of(["H77"], 0)
    good = [f"H77-{at['bay']}-{at['row']}-{at['tier']}" for _, at in boxes]
    text = "position,iso\n" + "".join(f"{position},22G1\n" for position in [*good, *strays])
    found = read(text, blocks).inspection
    assert (found.rows_used, sum(found.dropped.values())) == (len(good), len(strays))
    assert stacks(text, blocks) == expected


@SEEDED
@given(
    st.permutations(["{block}", "{bay:2}", "{row:1}", "{tier:1}"]),
    st.lists(st.text("().*+?[]\\|^$x{}", max_size=3), min_size=3, max_size=3),
)
def test_text_in_a_pattern_is_only_text(parts, between):
    pattern = "".join(part + text for part, text in zip(parts, [*between, ""], strict=True))
    position = pattern
    for part, value in (("{block}", "A2"), ("{bay:2}", "21"), ("{row:1}", "3"), ("{tier:1}", "1")):
        position = position.replace(part, value)
    try:
        found = set(stacks(f"block;position\n;{position}\n", pattern=pattern, columns={"slot": "position"}))
    except InputError as error:
        found = error.setting
    assert found == ("pattern" if set("{}") & set("".join(between)) else {("A2", 10, 2)})
