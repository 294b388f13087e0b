"""A terminal system's list of containers as an inventory."""

import datetime
import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from docking.errors import InputError
from docking.ingest.columns.rows import Rows, clean_name, is_blank
from docking.ingest.columns.slot_headers import check_containers
from docking.ingest.columns.vocabulary import key_of
from docking.ingest.coordinates import Places
from docking.ingest.inspection import Context, Reading
from docking.ingest.yard.dates import dates_in, parse_date
from docking.ingest.yard.fitting import SlotFit, fit_columns, fit_texts
from docking.ingest.yard.misfits import IN_UNKNOWN_BLOCK, Misfits, without_container_numbers
from docking.ingest.yard.positions import ELSEWHERE, PARTS, UNREADABLE, BlockNames, Slots, number_of, tidied
from docking.ingest.yard.sizes import STANDARD_M, height_of, size_of
from docking.model.base import Floats, Ints
from docking.model.block import Block
from docking.model.inventory import Inventory
from docking.model.notice import refusal
from docking.model.yard import Yard

_NOT_IN_YARD = re.compile(r"(s\d\d)?(advised|inbound|ecin|loaded|departed|retired|outgated?|gateout|delivered)")
_ASSUMED = "taken as {height_m} m high, and as 20 ft long unless its bay lies between two slots."


def read_inventory(rows: Rows, context: Context) -> Reading:
    """No column of container numbers is read. One that is taken for another, or for a header, is not repeated."""
    hidden = partial(without_container_numbers, file_name=rows.table.name)
    try:
        reading = _read(rows, context.blocks)
    except InputError as error:
        error.notice = hidden(error.notice)
        error.args = (str(error.notice),)
        raise
    return reading.noted(headers=hidden(reading.inspection.headers), warnings=hidden(reading.inspection.warnings))


def _read(rows: Rows, blocks: tuple[Block, ...]) -> Reading:
    name, misfits = rows.table.name, Misfits(rows, blocks)
    check_containers(name, len(rows))
    from_position = _from_columns if _has_columns(rows, blocks) else _from_texts
    rows.drop_broken([])
    rows.require_some()
    lengths, heights_m = _sizes(rows)
    fit = from_position(rows, blocks, lengths, misfits)
    misfits.judge(fit)
    rows.require_some()
    if "iso" in rows.columns or "height" in rows.columns:
        unsized, advice = (lengths == 0) & np.isnan(heights_m), "Each is " + _ASSUMED
        misfits.note("inventory.unknown_sizes", unsized, "size not known", advice, keep=True, height_m=STANDARD_M)
    else:
        template = "no column gives an ISO code or a size, so each container is " + _ASSUMED
        rows.warn("inventory.no_sizes", template, height_m=STANDARD_M)
    date, containers = _date(rows), int(rows.kept.sum())
    details: dict[str, Any] = {"date": date and str(date), "containers": containers, "lines": misfits.lines}
    if fit.stacking is None:
        details |= {"blocks": len(set(fit.slots.take(rows.kept).names) - {""}), "checked": "no, with no --blocks"}
        found = rows.inspection("inventory", Places(np.zeros((0, 2)), False), details=details)
        return Reading(found, partial(_refuse_with_no_blocks, name))

    if fit.stacking.tiers_in == "twos":
        rows.warn("inventory.tiers_in_twos", "its tiers are even numbers, so 2, 4, 6 are read as tiers 1, 2, 3.")
    count = sum(block.slots for block in blocks)
    yard = Yard(blocks, fit.stacking.totals(np.nan_to_num(heights_m, nan=STANDARD_M), count))
    tiers = [own.astype(np.int64) for own in yard.per_block(fit.stacking.totals(np.ones(len(rows)), count))]
    slots = {b.name: (own, own_m) for b, own, own_m in zip(blocks, tiers, yard.per_block(yard.heights_m), strict=True)}
    details |= {
        "stacks": len(yard),
        "blocks": sum(bool(own.any()) for own in tiers),
        "over_a_gap": int(fit.stacking.over_gap.sum()),
        "order": ",".join(fit.order),
    }
    stored_name = name.encode(errors="replace").decode()[-255:]
    found = rows.inspection(
        "inventory",
        Places(yard.slot_boxes()[yard.heights_m > 0, :2], False),
        details=details,
        rows_in_unknown_blocks=rows.dropped.get(IN_UNKNOWN_BLOCK, 0),
        unknown_blocks=misfits.unknown_blocks,
    )
    return Reading(found, lambda _: (Inventory.of(date or datetime.date.today(), stored_name, slots, containers),))


def _refuse_with_no_blocks(name: str, _: object) -> None:
    template = "{file} says what stands in the blocks, and there are none. Give them first{flag:--blocks}."
    raise InputError(refusal("inventory.needs_blocks", template, name))


def _has_columns(rows: Rows, blocks: Sequence[Block]) -> bool:
    """Whether the block and the three numbers have columns of their own, rather than one text."""
    sides = [role for role in ("bay", "row", "across") if rows.candidates(role)][:2]
    wants_text = rows.chosen("slot") or (rows.options.pattern and rows.candidates("slot"))
    if len(sides) == 2 and not wants_text:
        found = {role for role in ("block", *sides, "tier") if rows.find(role) is not None}
        if found >= {*sides, "tier"} and ("block" in found or len(blocks) == 1):
            return True
        rows.columns.clear()
    if rows.find("slot") is None:
        lacking = [role for role in ("block", *PARTS) if not rows.candidates(role)]
        raise rows.missing(
            f"the {lacking[0]}" if len(lacking) == 1 else "the containers' positions",
            "Name four columns block, bay, row and tier, or one column position.",
        )
    return False


def _sizes(rows: Rows) -> tuple[Ints, Floats]:
    """Lengths in slots and heights, each from the first column that gives it, else 0 and NaN."""
    lengths, heights_m = np.zeros(len(rows), dtype=np.int64), np.full(len(rows), np.nan)
    candidates = [(role, column) for role in ("iso", "height") for column in rows.candidates(role)[:3]]
    for role, column in candidates:
        texts, index = rows.coded(column, str)
        sizes = np.array([size_of(text) if role == "iso" else (0, height_of(text)) for text in texts])[index]
        adds_length, adds_height = (lengths == 0) & (sizes[:, 0] > 0), np.isnan(heights_m) & (sizes[:, 1] > 0)
        if adds_length.any() or adds_height.any():
            rows.columns[role if role not in rows.columns else f"size from {rows.table.headers[column]}"] = column
            lengths[adds_length], heights_m[adds_height] = sizes[adds_length, 0], sizes[adds_height, 1]
    return lengths, heights_m


def _drop_elsewhere(rows: Rows, texts: Sequence[str]) -> None:
    starts = np.array([text[:2] for text in texts])
    for start, reason in ELSEWHERE.items():
        rows.drop(starts == start, reason)


def _drop_unplaced(rows: Rows, misfits: Misfits) -> None:
    """Rows that do not claim a slot."""
    if (column := rows.find("state")) is not None:
        states, index = rows.coded(column, key_of)
        gone = np.array([bool(_NOT_IN_YARD.fullmatch(state)) for state in states])
        rows.drop(gone[index], "not in the yard, by its state")
    numbers = misfits.written[-3:]
    blanks = {text for texts in numbers for text in set(texts) if is_blank(text)}
    rows.drop(np.all([list(map(blanks.__contains__, texts)) for texts in numbers], axis=0), "no position")
    misfits.note("inventory.overlong_rows", rows.overlong(), "more fields than the other rows")


def _from_columns(rows: Rows, blocks: Sequence[Block], lengths: Ints, misfits: Misfits) -> SlotFit:
    # Navis calls a bay a row, and a row a column: its "row" comes first, as the bay does.
    roles = [role for role in ("bay", "row", "across", "tier") if role in rows.columns]
    misfits.written = [rows.texts(role) for role in ("block", *roles)]
    names = misfits.written[0] if "block" in rows.columns else [blocks[0].name] * len(rows)
    known = BlockNames(blocks)
    index = {name: known.find(clean_name(name)) for name in set(names)}
    block = np.array([index[name] for name in names])
    for texts in (names, rows.texts("slot")):
        _drop_elsewhere(rows, [text if own < 0 else "" for text, own in zip(tidied(texts), block, strict=True)])
    _drop_unplaced(rows, misfits)
    numbers = np.array([list(map(number_of, texts)) for texts in misfits.written[1:]], dtype=np.int64).T
    slots = Slots(np.where(rows.kept, block, UNREADABLE), numbers, names)
    fit = fit_columns(rows.table.name, blocks, slots, lengths, rows.options, are_named="bay" in roles)
    if not rows.options.order and blocks and (fit.order != PARTS or "bay" not in roles):
        bay, row = (rows.header(roles[fit.order.index(part)]) for part in PARTS[:2])
        template = "'{bay}' is read as the bay and '{row}' as the row, since that fits the blocks."
        rows.warn("inventory.order_assumed", template, bay=bay, row=row)
    return fit


def _from_texts(rows: Rows, blocks: Sequence[Block], lengths: Ints, misfits: Misfits) -> SlotFit:
    texts = tidied(rows.texts("slot"))
    misfits.written = [texts]
    # A block may be called T, so a text that begins as a block's name does is tried first.
    starts = tuple(block.name.upper() for block in blocks if f"{block.name.upper()}-"[:2] in ELSEWHERE)
    _drop_elsewhere(rows, ["" if text.startswith(starts) else text for text in texts] if starts else texts)
    _drop_unplaced(rows, misfits)
    for column in [] if rows.options.pattern else rows.candidates("block")[:1]:
        pairs = list(zip(tidied(rows.table.texts(column)), texts, strict=True))
        if 2 * sum(text.startswith((name, "Y-")) for name, text in pairs) < len(texts):
            rows.columns["block"] = column
            misfits.written = [texts := [f"{name}-{text}" for name, text in pairs]]
    kept = [text if keep else "" for text, keep in zip(texts, rows.kept.tolist(), strict=True)]
    fit = fit_texts(rows.table.name, blocks, kept, lengths, rows.options)
    if starts:
        _drop_elsewhere(rows, [text if own < 0 else "" for text, own in zip(kept, fit.slots.block, strict=True)])
    return fit


def _date(rows: Rows) -> datetime.date | None:
    if rows.options.date:
        return parse_date(rows.options.date)
    days = dates_in([rows.table.name, *rows.table.titles])
    if len(days) < 2:
        return days[0] if days else None
    nearest = min(days, key=lambda day: abs(day - datetime.date.today()))
    template = (
        "its date may be {dates: or }, and is read as {date}, which is nearer to today. "
        "If that is wrong, give the date{flag:--inventory-date}."
    )
    rows.warn("inventory.ambiguous_date", template, dates=tuple(days[:2]), date=nearest)
    return nearest
