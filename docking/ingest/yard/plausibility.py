"""Whether an inventory can be this terminal's whole yard. A cut export makes every plan look better than it is."""

from collections.abc import Sequence

from docking.ingest.inspection import Inspection
from docking.model.block import Block
from docking.model.inventory import Inventory
from docking.model.notice import Notice, warning
from docking.survey.cells import listed

IMPLAUSIBLE = "inventory.implausible"


def doubt_about(
    new: Inventory, files: Sequence[Inspection], before: Inventory | None, blocks: tuple[Block, ...]
) -> Notice | None:
    """`files` are those that it was read from, and `before` is the latest inventory up to its day."""
    reasons = [*(_against(before, new, blocks) if before else ()), *_unknown_blocks(files)]
    if not reasons:
        return None
    template = "{file} may be cut short, or of another terminal: {reasons:; }."
    return warning(IMPLAUSIBLE, template, new.name, day=new.date, reasons=tuple(reasons))


def _against(before: Inventory, new: Inventory, blocks: tuple[Block, ...]) -> list[Notice]:
    old_teu, new_teu = ([int(tiers.sum()) for tiers in each.in_blocks(blocks)[0]] for each in (before, new))
    had, has, unit = before.containers, new.containers, "containers"
    if had is None or has is None:  # an inventory that was made, not read, has no count
        had, has, unit = sum(old_teu), sum(new_teu), "TEU"
    reasons = []
    if 10 * (had - has) > 4 * had:
        template = "it has {has:,} {unit}, against {had:,} on {before}"
        reasons.append(warning("inventory.fewer_containers", template, has=has, had=had, unit=unit, before=before.date))
    filled = [(block.name, now) for block, then, now in zip(blocks, old_teu, new_teu, strict=True) if then]
    if (emptied := [name for name, now in filled if not now]) and 4 * len(emptied) >= len(filled):
        template = "{emptied:,} of the {filled:,} blocks that were filled on {before} are empty ({blocks})"
        fields = {"emptied": len(emptied), "filled": len(filled), "before": before.date, "blocks": listed(emptied, 4)}
        reasons.append(warning("inventory.blocks_emptied", template, None, **fields))
    return reasons


def _unknown_blocks(files: Sequence[Inspection]) -> list[Notice]:
    unknown, rows = sum(found.rows_in_unknown_blocks for found in files), sum(found.rows_read for found in files)
    if not unknown or 5 * unknown < rows:
        return []
    names = listed(list(dict.fromkeys(name for found in files for name in found.unknown_blocks)), 4)
    template = "{unknown:,} of its {rows:,} rows are in unknown blocks ({blocks})"
    return [warning("inventory.many_unknown_blocks", template, unknown=unknown, rows=rows, blocks=names)]
