"""The figures and the table that set two scenarios side by side."""

from statistics import fmean
from typing import Any, SupportsFloat

import numpy as np
from dash import html
from dash.development.base_component import Component

from docking.comparison.differences import differences
from docking.comparison.pair import Pair
from docking.pipeline.run import Pipeline
from docking.views.compare.figures import NOT_RUN
from docking.views.components import button, buttons, notice, table, tile

LABELS = ("Team downlink (Mbit/s)", "Area covered", "Median SINR (dB)", "Map error (dB RMSE)")
_MOST_DIFFERENCES = 50


def comparison_tiles(pair: Pair, threshold_db: float | None) -> list[Component]:
    if pair.maps is None:
        return [tile(label, note=NOT_RUN) for label in LABELS]
    old, new = (raster[np.isfinite(raster)] for raster in pair.rasters("sinr"))
    if not len(old):
        return [tile(label, note="These projects cover different ground") for label in LABELS]
    if threshold_db is None:
        covered = tile(LABELS[1], note="Give the SINR that counts as covered")
    else:
        shares = _change(*(100 * np.mean(sinr >= threshold_db) for sinr in (old, new)), digits=1)
        covered = tile(LABELS[1], f"{shares} %", f"SINR of {threshold_db:g} dB or more on the maps, without the MIAB")
    worse = (
        f"{100 * np.mean(new < old - 3):.0f} % of the area loses over 3 dB, {100 * np.mean(new > old + 3):.0f} % gains"
    )
    median = tile(LABELS[2], _change(np.median(old), np.median(new), digits=1), worse)
    return [_capacity_tile(pair), covered, median, _error_tile(pair)]


def _capacity_tile(pair: Pair) -> Component:
    old, new = pair.before.plan, pair.after.plan
    if old is None or new is None:
        return tile(LABELS[0], note=NOT_RUN)
    if not pair.same_ues():
        return tile(LABELS[0], note="Not comparable, since the UEs differ. See below")
    with_miab = (fmean(snapshot.team_mbps for snapshot in plan.snapshots) for plan in (old, new))
    without = (fmean(snapshot.baseline_mbps for snapshot in plan.snapshots) for plan in (old, new))
    return tile(LABELS[0], _change(*with_miab), f"Expected mean with the MIAB; without it {_change(*without)}")


def _error_tile(pair: Pair) -> Component:
    old, new = (_true_error_db(pipeline) for pipeline in (pair.before, pair.after))
    if old is not None and new is not None:
        return tile(LABELS[3], _change(old, new, digits=1), "RSRP against the simulated truth, on free ground")
    assert pair.maps is not None
    first, second = (maps.validation for maps in pair.maps)
    if first is None or second is None:
        return tile(LABELS[3], note="Known only where both come from a survey")
    return tile(LABELS[3], _change(first.rmse_db, second.rmse_db, digits=1), "RSRP, cross-validated on each survey")


def _true_error_db(pipeline: Pipeline) -> float | None:
    truth, maps = pipeline.truth, pipeline.maps
    if truth is None or maps is None or maps.method == "layout":
        return None
    errors_db = (maps.ue.rsrp_dbm - truth.ue.rsrp_dbm)[:, truth.grid.inside() & ~truth.occupied]
    return float(np.sqrt(np.mean(errors_db**2)))


def _change(*before_and_after: SupportsFloat, digits: int = 0) -> str:
    return " → ".join(f"{float(value):.{digits}f}" for value in before_and_after)


def difference_table(pair: Pair, names: tuple[str, str]) -> Any:
    found = differences(pair.before.scenario, pair.after.scenario)
    if not found:
        return html.P(f"Nothing yet: {names[0]} and {names[1]} have the same inputs. Edit one on Site or Survey.")
    rest = html.P(f"And {len(found) - _MOST_DIFFERENCES:,} more.") if len(found) > _MOST_DIFFERENCES else None
    return [table(["Input", f"Before: {names[0]}", f"After: {names[1]}"], found[:_MOST_DIFFERENCES]), rest]


def fairness_notes(pair: Pair) -> list[Component]:
    """What would make the difference chance, or no measurement."""
    notes = []
    seeds_differ = pair.before.settings.general.seed != pair.after.settings.general.seed
    if seeds_differ or pair.same_ues() is False:
        what = "seeds" if seeds_differ else "UEs"
        notes += [
            notice(f"The two have different {what}, so part of any difference is chance.", "warning"),
            buttons(button("Give this project the other's seed and UEs", {"type": "compare-align", "what": "ues"})),
        ]
    scenario = pair.after.scenario
    if scenario.logs and scenario.as_surveyed is None and scenario.stacks != pair.before.scenario.stacks:
        text = "These maps come from measurements, and the edited stacks do not change them. To have their effect "
        notes.append(notice(text + "modelled, start from the original with Copy and edit.", "warning"))
    if len(pair.after.scenario.transmitters()) < len(pair.before.scenario.transmitters()):
        notes.append(notice("A FIAB that is off no longer interferes, so SINR and rates can rise away from it."))
    delivered = [
        [snapshot.delivered_mbps for snapshot in plan.snapshots] for plan in (pair.before.plan, pair.after.plan) if plan
    ]
    if len(delivered) == 2 and None not in delivered[0] + delivered[1] and pair.same_ues():
        means = _change(*(np.mean(np.array(rates, dtype=float)) for rates in delivered))
        notes.append(
            notice(f"Each side has its own simulated survey. In the true ports the plans deliver {means} Mbit/s.")
        )
    if pair.after.has("adjusted"):
        notes.append(notice("The change is modelled and added to the measured maps. It has not been measured."))
    return notes
