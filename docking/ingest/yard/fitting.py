"""Which reading of an inventory's positions fits the blocks. Where several do, the user is asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from docking.errors import InputError
from docking.ingest.yard.positions import (
    ELSEWHERE,
    MARKED,
    PARTS,
    TIERLESS,
    UNREADABLE,
    BlockNames,
    Form,
    Order,
    Slots,
    parse_order,
    pattern_form,
    unbroken_forms,
)
from docking.ingest.yard.stacking import Stacking, stack_up
from docking.model.base import Ints
from docking.model.block import Block
from docking.model.log import ReadOptions
from docking.model.notice import refusal

_TRIAL_ROWS = 1_500
_NEAR = 0.02
"""A reading that places all but this share of what the best one does is its rival, so that typing errors
decide nothing."""


@dataclass(frozen=True)
class SlotFit:
    slots: Slots
    order: Order
    stacking: Stacking | None
    """How the containers stand. None with no blocks."""
    form: Form | None = None


def _fit(blocks: Sequence[Block], slots: Slots, order: Order, lengths: Ints, form: Form | None = None) -> SlotFit:
    return SlotFit(slots, order, stack_up(blocks, slots, order, lengths) if blocks else None, form)


def _sound(fit: SlotFit) -> int:
    return fit.stacking.sound if fit.stacking else 0


def fit_columns(
    name: str, blocks: Sequence[Block], slots: Slots, lengths: Ints, options: ReadOptions, *, are_named: bool
) -> SlotFit:
    """Columns that are named bay and row are taken at their word, unless only the other way round fits."""
    if options.order:
        return _fit(blocks, slots, parse_order(options.order), lengths)
    named, swapped = (_fit(blocks, slots, order, lengths) for order in (PARTS, ("row", "bay", "tier")))
    if not are_named:
        return _only_fit(name, [named, swapped])
    known, is_chosen = int((slots.block >= 0).sum()), {"bay", "row"} & set(options.columns)
    return swapped if not is_chosen and _sound(named) < 0.5 * known and _sound(swapped) > 0.9 * known > 9 else named


def fit_texts(name: str, blocks: Sequence[Block], texts: Sequence[str], lengths: Ints, options: ReadOptions) -> SlotFit:
    names = BlockNames(blocks)
    if options.pattern:
        form, order = pattern_form(options.pattern)
        return _fit(blocks, form.split(texts, names), order, lengths, form)
    orders = [parse_order(options.order)] if options.order else list(permutations(PARTS))
    in_yard = [text for text in texts if text and text[:2] not in ELSEWHERE] or texts
    trial = in_yard[:: len(in_yard) // _TRIAL_ROWS + 1]
    forms = _likely_forms(trial, blocks, names, orders) if blocks else [MARKED]
    splits = [(form, form.split(texts, names)) for form in forms]
    return _only_fit(name, [_fit(blocks, s, order, lengths, form) for form, s in splits for order in orders])


def _likely_forms(trial: Sequence[str], blocks: Sequence[Block], names: BlockNames, orders: list[Order]) -> list[Form]:
    """Judged on some of the rows, since only a few forms can be afforded on all."""
    marked = MARKED.split(trial, names).block
    if 2 * ((marked >= 0) | (TIERLESS.split(trial, names).block >= 0)).sum() > len(trial):
        return [MARKED]
    merits = {}
    for form in (MARKED, *unbroken_forms(names)):
        slots = form.split(trial, names)
        stackings = (stack_up(blocks, slots, order, np.zeros(len(trial), dtype=np.int64)) for order in orders)
        merits[form] = max(int((each.placed | each.taken).sum()) for each in stackings)
    if (2 * (marked != UNREADABLE).sum() > len(trial) and merits[MARKED]) or not max(merits.values()):
        return [MARKED]
    ranked = sorted(merits, key=merits.__getitem__, reverse=True)
    return [form for form in ranked[:4] if merits[form] >= 0.8 * merits[ranked[0]]]


def _only_fit(name: str, fits: Sequence[SlotFit]) -> SlotFit:
    # Lettered rows and even bays can pass for tiers in letters or in twos, so such a reading must beat the usual ones.
    usual = [fit for fit in fits if fit.stacking and fit.stacking.tiers_in == "numbers"]
    if usual and max(map(_sound, usual)) >= (1 - _NEAR) * max(map(_sound, fits)):
        fits = usual
    best = max(fits, key=_sound)
    if best.stacking is None or 2 * best.stacking.placed.sum() <= (best.slots.block >= 0).sum():
        return best
    near = [fit for fit in fits if fit.stacking and _sound(fit) >= (1 - _NEAR) * _sound(best)]
    if len(near) == 1:
        return best
    yards: dict[bytes, SlotFit] = {}
    cells = best.stacking.cells()
    for fit in (best, *near):
        assert fit.stacking is not None
        own = fit.stacking.cells()
        # A form that reads fewer rows, and those alike, is no other opinion.
        yards.setdefault((cells if fit.order == best.order and np.isin(own, cells).all() else own).tobytes(), fit)
    rivals = list(yards.values())[:4]
    if len(rivals) == 1:
        return best
    if len({fit.form for fit in rivals}) == 1:
        template = (
            "The positions in {file} fit the blocks in more than one order: as {orders: or as }. "
            "Say which order it is{flag:--inventory-order}."
        )
        orders = tuple(",".join(fit.order) for fit in rivals)
        raise InputError(refusal("inventory.needs_order", template, name, orders=orders), "order")
    patterns = tuple(dict.fromkeys(fit.form.as_pattern(fit.order) for fit in rivals if fit.form and fit.form.widths))
    template = "The positions in {file} fit the blocks in more than one way" + ", such as {patterns: or }" * bool(
        patterns
    )
    template += ". Give their pattern{flag:--inventory-pattern}."
    raise InputError(refusal("inventory.needs_pattern", template, name, patterns=patterns), "pattern")
