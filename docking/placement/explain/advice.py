"""What a planner asks next: where else, and why not."""

from collections.abc import Sequence

import numpy as np

from docking.model.base import Floats, Ints
from docking.model.plan import HeatMap, RunnerUp, SnapshotPlan
from docking.model.settings.groups import PlanSettings
from docking.placement.capacity.sharing import Tables, evaluate, split
from docking.placement.problem import Problem
from docking.survey.cells import listed

_RUNNERS_UP = 3
_ROUNDING = 1 + 1e-5


def runners_up(problem: Problem, heat: HeatMap, snapshot: int, plan: SnapshotPlan) -> tuple[RunnerUp, ...]:
    """For each MIAB, the best other spots where it helps, well apart from each other. Of equals, the nearest."""
    grid, found = problem.grid, []
    rows, columns = np.divmod(heat.pixels, grid.columns)
    x_m, y_m = grid.x_m[columns], grid.y_m[rows]
    apart_m = grid.pixel_m * max(2.5, max(grid.shape) / 12)
    for miab, mbps in zip(plan.miabs, heat.mbps, strict=True):
        mbps = mbps.mean(axis=0) if problem.settings.movement == "parked" else mbps[snapshot]
        if np.isnan(mbps).all():
            continue
        open_spots, last_m = mbps > np.nanmin(mbps) * _ROUNDING, (miab.x_m, miab.y_m)
        if not open_spots.any() and miab.donor is not None:  # it helps as much everywhere
            open_spots = np.isfinite(mbps)
        for _ in range(_RUNNERS_UP):
            open_spots &= np.hypot(x_m - last_m[0], y_m - last_m[1]) >= apart_m
            if not open_spots.any():
                break
            best = open_spots & (mbps * _ROUNDING >= mbps[open_spots].max())
            spot = np.argmin(np.where(best, np.hypot(x_m - miab.x_m, y_m - miab.y_m), np.inf))
            last_m = float(x_m[spot]), float(y_m[spot])
            found.append(RunnerUp(miab.id, *last_m, float(mbps[spot])))
    return tuple(found)


def floor_warnings(tables: Sequence[Tables], plans: Sequence[SnapshotPlan], problem: Problem) -> tuple[str, ...]:
    """The floor holds for expected rates. Name those whom the plan moves to a link that may well carry less."""
    cells = [cell.cell for cell in problem.world.transmitters]
    at_risk = {
        ue.id
        for table, plan in zip(tables, plans, strict=True)
        for ue, strongest, floor_mbps in zip(plan.ues, table.strongest, table.floors_mbps, strict=True)
        if ue.range_mbps and ue.range_mbps[0] < floor_mbps and ue.serving != cells[strongest]
    }
    if not at_risk:
        return ()
    return (
        "These UEs are moved off their strongest FIAB, and have at least a 1 in 10 chance of falling below the floor: "
        f"{listed(sorted(at_risk))}. Raise the floor, or measure where they stand.",
    )


def idle_reason(tables: Tables, genes: Ints, heat_mbps: Floats, settings: PlanSettings, *, proven: bool) -> str:
    """Why no MIAB is at work in this snapshot; empty if one is. `proven` is whether none could be."""
    servers = split(tables, genes)[2]
    if (servers >= len(tables.direct_mbps)).any():
        return ""
    scores = evaluate(tables, genes)
    now_mbps, elsewhere_mbps = scores.objective_mbps[0], np.nanmax(heat_mbps)
    if elsewhere_mbps > now_mbps * _ROUNDING:
        gain = f"Elsewhere it could add {elsewhere_mbps - now_mbps:.1f} Mbit/s"
        if settings.movement == "free":
            return f"The genetic search found no spot that helps. {gain}: the auto solver finds that."
        return f"The MIAB cannot help from where it stands for the sake of the other snapshots. {gain} in this one."

    members = np.flatnonzero(tables.team)
    if tables.weakest:
        members = members[scores.rates_mbps[0, members] <= now_mbps * _ROUNDING]
    who = "the weakest member" if tables.weakest else "the team"
    own_mbps, mean_backhaul_mbps = (
        tables.direct_mbps[servers[members], members],
        tables.mean_backhaul_mbps[servers[members]],
    )
    loads = np.bincount(servers)[servers[members], None]
    relayed_mbps = np.minimum(tables.access_mbps[members], mean_backhaul_mbps / loads).max(axis=1)
    could_gain = relayed_mbps > scores.rates_mbps[0, members] * _ROUNDING
    if not tables.mean_backhaul_mbps.max() > 0:
        why = "no FIAB reaches any allowed spot, so it would have no backhaul"
    elif (own_mbps >= tables.mean_backhaul_mbps.max()).all():
        why = f"the direct links of {who} are already as good as any backhaul, and a relayed UE still loads its donor"
    elif not tables.capped and could_gain.any():
        why = "the constraint rule forbids a MIAB whose access links can carry more than its backhaul. Try the cap rule"
    elif tables.weakest and len(members) > 1:
        why = "several members are equally weak, and no spot lifts them all"
    elif could_gain.any():
        why = f"the spots that would serve {who} better are too near, or too faint to be heard"
    else:
        why = f"no allowed spot has both a backhaul and an access link that beat the direct links of {who}"
    return f"The MIAB cannot help: {why}." if proven else f"The search found no way for a MIAB to help: {why}."
