"""Why a MIAB is off, and how near a plan comes to demands that it cannot meet."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from docking.model.plan import DemandMet, SnapshotPlan, met_percent
from docking.model.settings.groups import PlanSettings
from docking.placement.demand.moves import TIE
from docking.placement.demand.sweep import SpotValues
from docking.survey.cells import listed


def why_idle(plan: SnapshotPlan, values: SpotValues, settings: PlanSettings, *, proven: bool) -> str:
    """Empty if a MIAB is at work. `proven` is whether every spot was scored in full."""
    if any(miab.donor is not None for miab in plan.miabs):
        return ""
    demand = settings.objective == "demand"
    if demand and plan.objective_mbps >= 1 - 1e-9:
        return "No MIAB is needed: the team's needs are met without one."
    gain = float(np.max(values.objective[values.sure & (values.worth > values.least)], initial=0)) - plan.objective_mbps
    if gain > 1e-5 * plan.objective_mbps and settings.movement != "free":
        amount = f"meet {100 * gain:.1f} points more of the needs" if demand else f"add {gain:.1f} Mbit/s"
        return (
            "The MIAB cannot help from where it stands for the sake of the other snapshots. "
            f"Elsewhere it could {amount} in this one."
        )
    if (values.hope[values.sure] > TIE).any():
        why = "wherever it would help, it takes a UE below its floor, stands too near one, or is too faint to be heard"
    elif not values.fed:
        why = "no FIAB reaches any allowed spot, so it would have no backhaul"
    elif settings.relay_channel == "shared":
        why = "on its donor's channel, interference and half duplex cost at least what it gives, on every spot"
    else:
        why = "no spot gives the team more than its direct links do, since a relayed UE still loads its donor"
    return f"The MIAB cannot help: {why}." if proven else f"The search found no way for a MIAB to help: {why}."


def demand_warnings(plans: Sequence[SnapshotPlan], settings: PlanSettings) -> tuple[str, ...]:
    team: list[tuple[str, DemandMet]] = [
        (ue.id, ue.demand) for plan in plans for ue in plan.ues if ue.team and ue.demand
    ]
    if not team:
        return ()
    working = any(miab.donor is not None for plan in plans for miab in plan.miabs)
    if working and min(plan.baseline_objective_mbps for plan in plans) >= 1 - 1e-9:
        return ("The team's needs are met without a MIAB. It only helps the other UEs, or adds spare capacity.",)
    short = sorted({name for name, demand in team if demand.chance < settings.confidence})
    if not short:
        return ()
    name, worst = min((pair for pair in team if pair[0] in short), key=lambda pair: pair[1].met)
    lack = (
        f"have less than a {100 * settings.confidence:g} % chance of getting" if plans[0].range_mbps else "do not get"
    )
    return (
        f"The plan meets {met_percent(fmean(plan.objective_mbps for plan in plans))} of the team's needs on average. "
        f"These UEs {lack} theirs in full: {listed(short)}. "
        f"Furthest off is {name}, with {met_percent(worst.met)}. {worst.limit_words}",
    )
