"""The step that fits the tracer to a survey, once for every day that follows."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from docking.maps.calibration.calibrate import TIER_MEMBERS, Calibration, calibrate
from docking.maps.calibration.findings import findings_of
from docking.maps.calibration.tiers import TierEnsemble
from docking.maps.kriging.neighbourhoods import nearest_m
from docking.maps.selection.cross_validation import blocked_folds
from docking.model.base import generator
from docking.model.block import Block
from docking.model.samples import Samples, Survey
from docking.model.settings.groups import RadioSettings
from docking.model.stack import Layout, Stack
from docking.model.yard import Yard
from docking.progress import Progress
from docking.radio.port import tracer_of
from docking.radio.tracing.kept import keeping_traces
from docking.survey.cells import Networks
from docking.survey.extent import Lanes

_LEAST_GAP_M = 80.0
"""However dense the drive, tomorrow's restacking changes about this much ground at once."""


@dataclass(frozen=True)
class SurveyedPort:
    """What stood while the logs were recorded, as far as a calibration may see it."""

    blocks: tuple[Block, ...]
    buildings: tuple[Stack, ...]
    yards: tuple[Yard | None, ...]
    """With blocks, for each log. None where no inventory says."""
    networks: Networks
    logs: int
    tier_m: float


@threadpool_limits.wrap(limits=1)  # its matrices are small, and the tracer's threads want the cores
@keeping_traces(None)  # each is of a tracer that is tried once
def calibration_of(
    survey: Survey,
    port: SurveyedPort,
    radio: RadioSettings,
    seed: int,
    progress: Progress,
    earlier: Calibration | None = None,
) -> Calibration:
    """It goes on from an `earlier` one of the same terminal and grid, without that one's logs."""
    whole = replace(survey, samples=_side_by_side(earlier.samples, survey.samples)) if earlier else survey
    rng, tracer = generator(seed, "calibration"), tracer_of(radio, seed)
    unknown = TierEnsemble(port.blocks, port.buildings, port.tier_m, TIER_MEMBERS, rng)
    layouts: list[Layout | TierEnsemble] = [unknown if yard is None else yard for yard in port.yards]
    layouts, folds = layouts or [port.buildings] * port.logs, blocked_folds(whole, _gap_m(port.blocks, whole))
    found = calibrate(
        survey,
        radio,
        tracer,
        port.blocks,
        layouts,
        port.networks,
        folds,
        rng,
        progress,
        earlier.memory if earlier else None,
    )
    steel = bool(port.blocks) or any(stack.material == "steel" for stack in port.buildings)
    return replace(found, findings=findings_of(found, steel=steel))


def _side_by_side(first: Samples, second: Samples) -> Samples:
    columns = ("cell", "xy_m", "height_m", "rsrp_dbm", "sinr_db", "count")
    both: dict[str, Any] = {name: np.concatenate([getattr(first, name), getattr(second, name)]) for name in columns}
    return Samples(second.cells, **both)


def _gap_m(blocks: tuple[Block, ...], survey: Survey) -> float:
    """Held-out squares of this side lie about as far from the other samples as the blocks' lanes lie from the drive.

    Smaller ones would flatter methods that only interpolate along the route, and understate every method's error.
    """
    lanes_m = survey.grid.centres()[~Lanes(blocks).off(survey.grid).ravel()]
    if not blocks or not len(lanes_m):
        return 0.0
    return max(4 * float(np.median(nearest_m(survey.samples.xy_m, lanes_m))), _LEAST_GAP_M)
