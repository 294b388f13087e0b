"""Two scenarios side by side: headline figures, a table, both maps, their difference and their distributions."""

from dataclasses import replace
from statistics import fmean
from typing import Any, SupportsFloat

import numpy as np
import plotly.graph_objects as go
from dash import html
from dash.development.base_component import Component

from docking.comparison import pair as classes
from docking.comparison.findings import CHANNELS
from docking.comparison.pair import Pair
from docking.comparison.scenarios import differences
from docking.model.base import Floats
from docking.model.grid import Grid
from docking.model.requirement import requirement_of
from docking.pipeline.keys import is_traced
from docking.pipeline.remedies.result import objective_without_relay
from docking.pipeline.run import Pipeline
from docking.views import theme
from docking.views.components import button, buttons, notice, table, tile
from docking.views.figures import (
    add_cdf,
    add_classes,
    add_raster,
    add_sites,
    add_stacks,
    chart,
    map_figure,
    message_figure,
)
from docking.views.plan import demands, words
from docking.views.requirement import passing_label, sentence
from docking.views.terminal import basis, goes_by_slots
from docking.views.theme import Quantity
from docking.views.wording import counted
from docking.views.yard import add_tier_changes, add_yard, judged_ground, judged_pixels, planned_tiers

LABELS = ("The team", "Passes the requirement", "Median SINR (dB)", "Map error (dB RMSE)")
_MOST_DIFFERENCES = 50
METRICS = ("sinr", "rsrp", "attenuation", "up", "down")
NOT_RUN = "This appears once both have run."
_CHANGES = {
    classes.CAME: ("Came", theme.VERMILION),
    classes.WENT: ("Went", theme.BLUE),
    classes.STAYED: ("Stayed", theme.MUTED),
    classes.UNSURE: ("Cannot tell", "#f3e3bd"),
}
_SIDES = (("Before", theme.BLUE), ("After", theme.VERMILION))


def comparison_tiles(pair: Pair) -> list[Component]:
    if pair.maps is None:
        return [tile(label, note=NOT_RUN) for label in LABELS]
    old, new = _judged(pair, "sinr")
    ground = judged_ground(pair.before.scenario)
    if not len(old):
        return [tile(label, note="These projects cover different ground") for label in LABELS]
    worse = (
        f"{100 * np.mean(new < old - 3):.0f} % of the {'lane ' * (ground == 'lanes')}area loses over 3 dB, "
        f"{100 * np.mean(new > old + 3):.0f} % gains"
    )
    median = tile(LABELS[2], _change(np.median(old), np.median(new), digits=1), worse)
    return [_capacity_tile(pair), _passing_tile(pair), median, _error_tile(pair)]


def _judged(pair: Pair, metric: str) -> list[Floats]:
    """Both maps' values on the ground that they share, which in a terminal is its lanes."""
    assert pair.maps is not None
    judged = judged_pixels(pair.before.scenario, pair.maps[0].grid)
    return [raster[judged & np.isfinite(raster)] for raster in _rasters(pair, metric)]


def _rasters(pair: Pair, metric: str) -> tuple[Floats, Floats]:
    rasters = (
        pair.rate_rasters("up" if metric == "up" else "down") if metric in ("up", "down") else pair.rasters(metric)
    )
    assert rasters is not None
    return rasters


def _passing_tile(pair: Pair) -> Component:
    old, new = (requirement_of(side.scenario) for side in (pair.before, pair.after))
    if old != new or (shares := pair.passing_shares()) is None:
        return tile(LABELS[1], note="Not comparable, since the requirements or the ground differ")
    change = _change(*(100 * share for share in shares))
    return tile(passing_label(pair.before.scenario), f"{change} %", f"With no MIAB. {sentence(old)}")


def plans_table(pair: Pair) -> Any:
    """Each side's objective without the MIAB, and with it on either channel."""
    sides = [(side.plan, side.settings.plan.confidence) for side in (pair.before, pair.after) if side.plan]
    if len(sides) < 2:
        return html.P(NOT_RUN)
    columns = []
    for plan, confidence in sides:
        scores = {each.relay_channel: each.objective_mbps for each in (plan, plan.other_channel) if each}
        counts = (demands.satisfied(plan, confidence, relayed=relayed) for relayed in (False, True))
        columns.append(
            [
                words.OBJECTIVES[plan.objective] + ", downlink" * (plan.objective != "demand"),
                plan.tdd_pattern or "All downlink",
                words.amount(objective_without_relay(plan), plan.objective),
                *(
                    words.amount(scores[channel], plan.objective) + " (as planned)" * (channel == plan.relay_channel)
                    if channel in scores
                    else "–"
                    for channel in ("separate", "shared")
                ),
                "{} → {} of {}".format(*counts, demands.team_size(plan)) if plan.objective == "demand" else "–",
            ]
        )
    relays = (f"With the MIAB {CHANNELS[channel]}" for channel in ("separate", "shared"))
    labels = ("Measure", "TDD frame", "With no MIAB", *relays, "Get what they need, without → with it")
    return table(["The team", "Before", "After"], list(zip(labels, *columns, strict=True)))


def _capacity_tile(pair: Pair) -> Component:
    old, new = pair.before.plan, pair.after.plan
    if old is None or new is None:
        return tile(LABELS[0], note=NOT_RUN)
    if not pair.same_ues():
        return tile(LABELS[0], note="Not comparable, since the UEs differ. See below")
    if "demand" in (old.objective, new.objective):
        if old.objective != new.objective:
            return tile(LABELS[0], note="Not comparable, since the objectives differ. See below")
        met, unaided = (
            " → ".join(words.rate(score(plan), None, "demand") for plan in (old, new))
            for score in (lambda plan: plan.objective_mbps, objective_without_relay)
        )
        return tile("Team's needs met, with no MIAB", f"{unaided} %", f"{met} % with the MIAB; its channels are below")
    with_miab = (fmean(snapshot.team_mbps for snapshot in plan.snapshots) for plan in (old, new))
    without = (fmean(snapshot.baseline_mbps for snapshot in plan.snapshots) for plan in (old, new))
    return tile(
        "Team downlink (Mbit/s)",
        _change(*with_miab),
        f"Expected mean with the MIAB; without it {_change(*without)}. Channels below",
    )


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


def _by_demand(pair: Pair) -> bool:
    return "demand" in (pair.before.settings.plan.objective, pair.after.settings.plan.objective)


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
    if (
        scenario.logs
        and not is_traced(scenario)
        and scenario.as_surveyed is None
        and scenario.stacks != pair.before.scenario.stacks
    ):
        text = "These maps come from measurements, and the edited stacks do not change them. To have their effect "
        notes.append(notice(text + "modelled, start from the original with Copy and edit.", "warning"))
    if len(pair.after.scenario.transmitters()) < len(pair.before.scenario.transmitters()):
        notes.append(notice("A FIAB that is off no longer interferes, so SINR and rates can rise away from it."))
    delivered = [
        [snapshot.delivered_mbps for snapshot in plan.snapshots] for plan in (pair.before.plan, pair.after.plan) if plan
    ]
    if len(delivered) == 2 and None not in delivered[0] + delivered[1] and pair.same_ues() and not _by_demand(pair):
        means = _change(*(np.mean(np.array(rates, dtype=float)) for rates in delivered))
        notes.append(
            notice(f"Each side has its own simulated survey. In the true ports the plans deliver {means} Mbit/s.")
        )
    for (name, _), side in zip(_SIDES, (pair.before, pair.after), strict=True):
        if goes_by_slots(side) and not (side.scenario.logs and side.scenario.inventories):
            notes.append(notice(f"{name}. {basis(side)}", "warning"))
    if is_traced(scenario) and scenario.as_surveyed:
        notes.append(notice("The change is traced with the calibrated model. It has not been measured."))
    if pair.after.has("adjusted"):
        notes.append(notice("The change is modelled and added to the measured maps. It has not been measured."))
    return notes


def metric_figures(pair: Pair, metric: str) -> list[go.Figure]:
    """Before, after, their difference, and the CDF over the ground that both cover."""
    if pair.maps is None:
        return [message_figure(NOT_RUN)] * 4
    old, new = _rasters(pair, metric)
    judged, ground = _judged(pair, metric), judged_ground(pair.before.scenario).capitalize()
    if not len(judged[0]):
        return [message_figure("These two projects cover different ground.")] * 4
    grid, quantity = pair.maps[0].grid, theme.QUANTITIES[metric]
    change = replace(theme.QUANTITIES["difference"], label=f"Change in {quantity.label}")
    if metric in ("up", "down"):  # both maps on one scale
        quantity = replace(quantity, limits=(0, float(max(map(np.max, judged)))))
        most_mbps = max(1.0, float(np.nanmax(np.abs(new - old))))
        change = replace(change, unit=quantity.unit, limits=(-most_mbps, most_mbps))
    before, after = _small_map(grid, "Before", old, quantity), _small_map(grid, "After", new, quantity)
    _add_port(before, pair, pair.before)
    _add_port(after, pair, pair.after)
    distribution = chart(
        f"CDF of {quantity.label}, without the MIAB", f"{quantity.label} ({quantity.unit})", f"{ground} (%)"
    )
    for (name, colour), values in zip(_SIDES, judged, strict=True):
        add_cdf(distribution, values, name, line_color=colour)
    difference = _small_map(grid, "After less before", new - old, change)
    if pair.before.scenario.blocks:
        _add_port(difference, pair, pair.after)
    return [before, after, difference, distribution]


def _small_map(grid: Grid, title: str, values: Floats, quantity: Quantity) -> go.Figure:
    figure = map_figure(grid, title).update_layout(showlegend=False, margin_b=100)
    add_raster(figure, grid, values, quantity)
    below = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "ypad": 6, "title_side": "top"}
    return figure.update_traces(colorbar=below, selector={"type": "heatmap"})


def _add_port(figure: go.Figure, pair: Pair, pipeline: Pipeline) -> None:
    """In the local metres of the first scenario. Within a port, two origins differ by a shift alone."""
    assert pipeline.maps is not None
    east_m, north_m = (0, 0) if pipeline is pair.before else pair.in_before(np.zeros((1, 2)))[0]
    stacks = tuple(each.replace(x_m=each.x_m + east_m, y_m=each.y_m + north_m) for each in pipeline.scenario.stacks)
    blocks = tuple(each.replace(x_m=each.x_m + east_m, y_m=each.y_m + north_m) for each in pipeline.scenario.blocks)
    if blocks:
        add_yard(figure, pipeline.scenario.replace(stacks=stacks, blocks=blocks), planned_tiers(pipeline))
    else:
        add_stacks(figure, stacks, "truth")
    cells = pipeline.maps.transmitters
    add_sites(figure, [replace(cell, x_m=cell.x_m + east_m, y_m=cell.y_m + north_m) for cell in cells])


def capacity_figure(pair: Pair) -> go.Figure:
    old, new = pair.before.plan, pair.after.plan
    if old is None or new is None:
        return message_figure(NOT_RUN)
    figure = chart("CDF of the team's expected downlink", "Team total (Mbit/s)", "Snapshots (%)")
    if by_demand := _by_demand(pair):
        if old.objective != new.objective:
            return message_figure("The objectives differ, so these plans have no common measure.")
        figure = chart("CDF of the team's needs met", "Needs met (%)", "Snapshots (%)")
    for (name, colour), plan in zip(_SIDES, (old, new), strict=True):
        with_miab, without = np.array([(snapshot.team_mbps, snapshot.baseline_mbps) for snapshot in plan.snapshots]).T
        if by_demand:
            with_miab, without = (
                100 * np.array([(n.objective_mbps, n.baseline_objective_mbps) for n in plan.snapshots]).T
            )
        add_cdf(figure, with_miab, name, line_color=colour)
        add_cdf(figure, without, f"{name}, no MIAB", line_color=colour, line_dash="dot")
    return figure


def stack_change_figure(pair: Pair) -> go.Figure:
    if pair.maps is None or pair.before.obstacles is None or pair.after.obstacles is None:
        return message_figure(NOT_RUN)
    old, new = planned_tiers(pair.before), planned_tiers(pair.after)
    if old is not None and new is not None and pair.before.scenario.blocks == pair.after.scenario.blocks:
        known = pair.before.scenario.inventories and pair.after.scenario.inventories
        title = f"{'Tiers' if known else 'Inferred tiers'} differ in {counted(int((old != new).sum()), 'slot')}"
        figure = map_figure(pair.maps[0].grid, title)
        add_tier_changes(figure, pair.before.scenario, new - old)
        return figure
    changes = pair.stack_changes()
    if changes is None:
        return message_figure("The paper's method finds shadows, so it cannot say where stacks came and went.")
    grid, raster = changes
    came_m2, went_m2 = (int((raster == kind).sum()) * grid.pixel_m**2 for kind in (classes.CAME, classes.WENT))
    rule = f"where the chance of a stack crossed between {classes.FREE_BELOW:.0%} and {classes.OCCUPIED_ABOVE:.0%}"
    figure = map_figure(grid, f"Stacks came on {came_m2:,.0f} m² and went from {went_m2:,.0f} m²")
    figure.update_layout(
        title_subtitle_text=f"Counted {rule.replace('%', ' %')}", title_subtitle_font_size=12, margin_t=56
    )
    add_classes(figure, grid, raster, _CHANGES)
    add_sites(figure, pair.maps[0].transmitters)
    return figure
