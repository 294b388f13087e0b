"""The Plan step. Whatever stands for a link carries its receiver's number, as `link_budget` counts them."""

from dataclasses import replace

import numpy as np

from docking.model.base import Floats
from docking.model.plan import Plan, SnapshotPlan, UeService
from docking.pipeline.run import Pipeline
from docking.views import theme
from docking.views.figures import thinned
from docking.views.plan.words import MARKS, OBJECTIVES, amount, fate_of, relay_name
from docking.views.sheets.overlays import before_results, choose_layer, with_overlays
from docking.views.sheets.radio import RATES, RELAYED, radio_sheet, relayed_sheet
from docking.views.sheets.sheet import Category, Classes, Lines, Points, Raster, Sheet
from docking.views.sheets.showing import Choices, Showing
from docking.views.wording import percent
from docking.views.yard import judged_pixels

_WHEN = {"now": "Now", "relay": "With relay", "change": "Change"}
_FATES = {
    "met": ("Needs met", theme.GREEN),
    "unsure": ("Unsure", theme.YELLOW),
    "short": ("Falls short", "#f2a074"),
    "team": ("Team", theme.ORANGE),
    "other": ("Other devices", "#ffffff"),
}
_MOST_LABELS = 40
_MUCH = 0.25


def plan_sheet(showing: Showing) -> Sheet:
    state, choices, plan = showing.pipeline, showing.choices, showing.pipeline.plan
    if plan is None or state.maps is None:
        return before_results("A preview: the plan appears after a run.")
    snapshot = chosen_snapshot(choices, plan)
    rates = ("up", "down") if plan.objective == "demand" else ("down", "up")
    layer = choose_layer(
        showing, (*rates, "requirement", "sinr", "spots"), {"spots": "Best spots"} if plan.heat else {}
    )
    when = "relay"
    if layer in RELAYED:
        choices.prefer("when", when)
        when = choices.pick("when", "Coverage", _WHEN, "view", len(_WHEN))
    if layer == "spots":
        sheet = _best_spots(state, plan, snapshot, choices)
    elif layer in RELAYED and when != "now":
        sheet = relayed_sheet(state, layer, snapshot, change=when == "change")
    else:
        sheet = Sheet() if layer == "none" else radio_sheet(state, layer)
        sheet = replace(sheet, title=sheet.title and f"{sheet.title}, with no relay")
    if layer in rates and when != "change" and isinstance(fill := sheet.fills[0], Raster):
        sheet = replace(sheet, fills=(fill, *_at_the_top_rate(state, fill)))
    if layer in RATES and not plan.tdd_pattern:
        sheet = replace(sheet, note=f"{sheet.note} The panel's rates take every slot as downlink.")
    now, marks = plan.snapshots[snapshot], list[Lines | Points]()
    if len(plan.snapshots) > 1 and choices.switch("tracks", "Tracks", on=True):
        marks += _tracks(state, plan)
    if now.runners_up and choices.switch("runners", "Next best spots", on=layer == "spots"):
        marks.append(_runners_up(now, plan.objective))
    links = choices.switch("links", "Links", on=True)
    marks += service_marks(state, now, relayed=when != "now", links=links)
    return with_overlays(showing, replace(sheet, marks=tuple(marks), hides=() if showing.stale else ("users",)))


def _at_the_top_rate(state: Pipeline, rates: Raster) -> list[Classes]:
    """Where much ground has the most that a link can carry, it is left white, so that colour marks the weak places."""
    at_top = rates.values >= 0.999 * rates.values.max()
    share = at_top[judged_pixels(state.scenario, rates.grid)].mean()
    top = Category("Top rate", "#ffffff", note=f"on {percent(share)}")
    return [Classes(rates.grid, np.where(at_top, 0, -1), (top,))] if share > _MUCH and rates.values.any() else []


def chosen_snapshot(choices: Choices, plan: Plan) -> int:
    return choices.slide("time", "Time step", [f"Step {each.snapshot}" for each in plan.snapshots])


def heat_raster(plan: Plan, snapshot: int, miab: int) -> Floats:
    """The objective with the MIAB on each pixel: over all snapshots if it is parked. NaN where it may not stand."""
    assert plan.heat is not None
    mbps = plan.heat.mbps[miab].mean(axis=0) if plan.movement == "parked" else plan.heat.mbps[miab, snapshot]
    return np.where(plan.heat.nearest >= 0, mbps[plan.heat.nearest], np.nan)


def _best_spots(state: Pipeline, plan: Plan, snapshot: int, choices: Choices) -> Sheet:
    assert plan.heat is not None and state.maps is not None
    miabs, by_demand = plan.snapshots[snapshot].miabs, plan.objective == "demand"
    names = {str(index): relay_name(index, len(miabs)) for index in range(len(miabs))}
    moved = int(choices.pick("relay", "Relay to move", names, "view", 3)) if len(miabs) > 1 else 0
    values = heat_raster(plan, snapshot, moved) * (100 if by_demand else 1)
    finite = values[np.isfinite(values)]
    low, high = (float(np.floor(finite.min())), float(np.ceil(finite.max()))) if len(finite) else (0.0, 1.0)
    quantity = theme.Quantity(
        OBJECTIVES[plan.objective], "%" if by_demand else "Mbit/s", "Cividis", (min(low, high - 1), high)
    )
    note = (
        "Roughly: not every spot was tried." if plan.heat.thinned else "" if plan.heat.exact else "At least this much."
    )
    return Sheet(
        f"With {names[str(moved)].lower()} on each spot", (Raster(state.maps.grid, values, quantity),), note=note
    )


def _tracks(state: Pipeline, plan: Plan) -> list[Lines]:
    """Those who tour a work area have no track: their places only stand for its ground."""
    tracks, touring = state.tracks, {ue for area in state.scenario.work_areas for ue in area.ues}
    assert tracks is not None
    walks = tracks.xy_m[thinned(tracks.xy_m[..., 0].size // 4)].swapaxes(0, 1)
    own = tuple(walk for ue, walk in zip(tracks.ues, walks, strict=True) if ue not in touring)
    routes = tuple(np.array(line) for line in plan.routes_m.values() if len(line) > 1)
    name = "The relay's route" if plan.movement == "route" else "The relay's jumps"
    return [Lines("Devices' tracks", own, theme.BEFORE, 1), Lines(name, routes, theme.PURPLE, 2, dashed=True)]


def _runners_up(now: SnapshotPlan, objective: str) -> Points:
    return Points(
        "Next best spots",
        np.array([(spot.x_m, spot.y_m) for spot in now.runners_up]),
        "#ffffff",
        "diamond",
        10,
        faces=tuple(str(number) for number in range(1, len(now.runners_up) + 1)),
        tips=tuple(f"{spot.miab} here: {amount(spot.objective_mbps, objective)}" for spot in now.runners_up),
    )


def relay_spots(now: SnapshotPlan, name: str, *, hollow: bool = False) -> Points:
    """Those at work."""
    xy_m = np.array([(miab.x_m, miab.y_m) for miab in now.miabs if miab.donor])
    return Points(name, xy_m, "#ffffff" if hollow else theme.VERMILION, "relay", 12, faces=("R",) * len(xy_m))


def service_marks(
    state: Pipeline, now: SnapshotPlan, *, relayed: bool = True, links: bool = True
) -> list[Lines | Points]:
    """Links, devices and relays. Not `relayed`, the devices fare as they do with no relay."""
    assert state.maps is not None
    at_m = {cell.cell: (cell.x_m, cell.y_m) for cell in state.maps.transmitters}
    marks: list[Lines | Points] = [*_links(now, at_m)] if links and relayed else []
    marks += _devices(now, state.settings.plan.confidence, relayed=relayed)
    count = len(now.miabs)
    tips = tuple(
        f"{miab.id}: {miab.backhaul_mbps:.1f} Mbit/s downlink from {miab.donor}" if miab.donor else f"{miab.id} is idle"
        for miab in now.miabs
    )
    relays = Points(
        "Relay (MIAB)",
        np.array([(miab.x_m, miab.y_m) for miab in now.miabs]),
        theme.VERMILION,
        "relay",
        13,
        faces=tuple(f"R{index + 1}" if count > 1 else "R" for index in range(count)),
        labels=tuple(
            f"Relay{f' {number}' * (count > 1)}{' (idle)' * (not miab.donor)}"
            for number, miab in enumerate(now.miabs, 1)
        ),
        tips=tips,
        links=tuple(len(now.ues) + index if miab.donor else None for index, miab in enumerate(now.miabs)),
        movable=True,
    )
    return [*marks, relays]


def _links(now: SnapshotPlan, cells_m: dict[str, tuple[float, float]]) -> list[Lines]:
    relays_m = {miab.id: (miab.x_m, miab.y_m) for miab in now.miabs}
    ends = [(ue.serving, ue) for ue in now.ues] + [(miab.donor, miab) for miab in now.miabs]

    def lines(name: str, receivers: list[int], colour: str, width: float, *, dashed: bool = False) -> Lines:
        pairs = [(str(ends[index][0]), ends[index][1]) for index in receivers]
        drawn = tuple(np.array([(cells_m | relays_m)[sender], (end.x_m, end.y_m)]) for sender, end in pairs)
        tips = tuple(f"{sender} to {end.id}: click for its profile and budget" for sender, end in pairs)
        return Lines(name, drawn, colour, width, dashed, tips=tips, links=tuple(receivers))

    served = [index for index, ue in enumerate(now.ues) if ue.serving]
    fed = [len(now.ues) + index for index, miab in enumerate(now.miabs) if miab.donor]
    return [
        lines("Link to a mast", [index for index in served if ends[index][0] not in relays_m], theme.INK, 1),
        lines("Link to the relay", [index for index in served if ends[index][0] in relays_m], theme.VERMILION, 1.5),
        lines("Backhaul", fed, theme.VERMILION, 3, dashed=True),
    ]


def _devices(now: SnapshotPlan, confidence: float, *, relayed: bool) -> list[Points]:
    groups: dict[tuple[str, bool], dict[int, UeService]] = {}
    for index, ue in sorted(enumerate(now.ues), key=lambda pair: pair[1].team):
        demand = ue.demand if relayed else ue.baseline_demand
        fate = fate_of(demand.chance, confidence) if demand else "team" if ue.team else "other"
        groups.setdefault((fate, ue.team), {})[index] = ue
    return [
        Points(
            _FATES[fate][0],
            np.array([(ue.x_m, ue.y_m) for ue in ues.values()]),
            _FATES[fate][1],
            "circle",
            8 if team else 6,
            faces=(MARKS.get(fate, ""),) * len(ues),
            labels=tuple(ue.id for ue in ues.values()) if len(now.ues) <= _MOST_LABELS else (),
            tips=tuple(_rates(ue) for ue in ues.values()),
            links=tuple(ues),
        )
        for (fate, team), ues in groups.items()
    ]


def _rates(ue: UeService) -> str:
    ways = ("up", ue.up_mbps, ue.baseline_up_mbps), ("down", ue.mbps, ue.baseline_mbps)
    lines = (f"{now:.1f} Mbit/s {way}, {before:.1f} with no relay" for way, now, before in ways if now is not None)
    return "\n".join([f"{ue.id}{' (team)' * ue.team}, on {ue.serving}", *lines])
