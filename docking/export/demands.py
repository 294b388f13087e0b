"""The requirement's maps, the work areas and the remedies, for files and for summary.json."""

from dataclasses import asdict
from typing import Any

import numpy as np

from docking.comparison.work_areas import work_area_results
from docking.export.tables import columns_of, csv_of, position_columns
from docking.model.base import Floats
from docking.model.grid import Grid
from docking.model.requirement import RATES_NOTE, VERDICTS
from docking.pipeline.remedies.result import Remedies
from docking.pipeline.requirement import relay_snapshot, requirement_map, requirement_map_with_relay
from docking.pipeline.state import PipelineState

RATE_METRICS = ("down_mbps", "up_mbps", "requirement")
RELAYED_METRICS = tuple(f"{metric}_with_miab" for metric in RATE_METRICS)


def rate_bands(state: PipelineState, grid: Grid) -> dict[str, Floats]:
    """Rates at the requirement's height, NaN outside the area. `requirement` is 0, 1 or 2: fail, unsure or pass."""
    bands: dict[str, Any] = {}
    for names, judged in ((RATE_METRICS, requirement_map(state)), (RELAYED_METRICS, requirement_map_with_relay(state))):
        if judged is not None:
            bands |= dict(zip(names, (judged.down_mbps, judged.up_mbps, judged.verdicts), strict=True))
    inside = grid.inside()
    return {name: np.where(inside, raster, np.nan) for name, raster in bands.items()}


def rates_csv(state: PipelineState, grid: Grid) -> bytes:
    inside, judged = grid.inside(), requirement_map(state)
    assert judged is not None
    columns = {
        name: np.array(VERDICTS)[raster[inside].astype(int)].tolist()
        if name.startswith("requirement")
        else raster[inside].round(3)
        for name, raster in rate_bands(state, grid).items()
    }
    places = position_columns(grid.centres()[inside.ravel()].round(4), state.scenario.origin)
    return csv_of({**places, "counted": judged.counted[inside].tolist(), **columns})


def remedies_csv(remedies: Remedies) -> bytes:
    records = _remedy_records(remedies)
    return csv_of(columns_of(records, records[0]))


def _remedy_records(remedies: Remedies) -> list[dict[str, Any]]:
    nothing = remedies.of("nothing")
    assert nothing is not None and nothing.score is not None
    return [
        {
            "rank": None if remedy.score is None else rank,
            "remedy": remedy.kind,
            "title": remedy.title,
            "objective": remedies.objective,
            "score": remedy.score,
            "gain": None if remedy.score is None else remedy.score - nothing.score,
            "unit": remedies.unit,
            "passing_share": remedy.passing_share,
            "change": remedy.change,
        }
        for rank, remedy in enumerate((*remedies.ranked, *remedies.unranked), start=1)
    ]


def demand_summary(state: PipelineState) -> dict[str, Any]:
    remedies = state.remedies
    areas = [
        {**asdict(result), "places": len(result.places), "worst": asdict(result.worst)}
        for result in work_area_results(state)
    ]
    return {
        "requirement": _requirement(state),
        "work_areas": areas,
        "remedies": remedies and {"verdict": remedies.verdict, "ranking": _remedy_records(remedies)},
    }


def _requirement(state: PipelineState) -> dict[str, Any] | None:
    without, relayed, plan = requirement_map(state), requirement_map_with_relay(state), state.plan
    if without is None:
        return None
    with_miab = None
    if plan and relayed:
        snapshot = plan.snapshots[relay_snapshot(plan)].snapshot
        with_miab = {**relayed.shares, "snapshot": snapshot, "relay_channel": plan.relay_channel}
    return {
        **asdict(without.requirement),
        "ground": "lanes" if state.scenario.blocks else "open ground",
        "without_miab": without.shares,
        "with_miab": with_miab,
        "note": RATES_NOTE,
    }
