"""What a planner should know before trusting the inferred stacks."""

from collections.abc import Sequence

from docking.model.base import Bools
from docking.model.samples import Survey
from docking.model.site import Transmitter
from docking.model.stack import Layout
from docking.obstacles.inversion.ground import Terrain
from docking.obstacles.inversion.likelihood import Fit
from docking.radio.sight import Yard
from docking.survey.cells import listed

_NOISY_DB = 5.0
_MUCH_UNSEEN = 0.4
_MANY_BURIED = 0.05


def warnings_of(
    survey: Survey, terrain: Terrain, fitted: Sequence[Transmitter], fit: Fit, stacks: Layout, unseen: Bools
) -> tuple[str, ...]:
    warnings, grid = [], survey.grid
    unseen_share = unseen.ravel()[terrain.grid.index_of(grid.centres()[grid.inside().ravel()])].mean()
    if unseen_share > _MUCH_UNSEEN:
        warnings.append(
            f"No ray has seen {100 * unseen_share:.0f} % of the area, so stacks may stand there that are not drawn. "
            "Measure there, or mark the stacks that you know."
        )
    if stacks and fit.clear_sd_db > _NOISY_DB:
        warnings.append(
            f"The readings scatter by {fit.clear_sd_db:.1f} dB about the fitted model, which can hide or mimic a "
            "shadow. Take the inferred stacks as hints, and check the sites' positions and heights."
        )
    if aimed := [cell for cell, given in zip(fitted, survey.transmitters, strict=True) if cell != given]:
        warnings.append(
            "These cells have no azimuth but behave as sectors, and were fitted so: "
            f"{listed([f'{cell.cell} at {cell.azimuth_deg:.0f}°' for cell in aimed])}. Add their azimuths."
        )
    buried = Yard(terrain.known).covers(survey.samples.xy_m, survey.samples.height_m).mean()
    if buried > _MANY_BURIED:
        warnings.append(
            f"{100 * buried:.0f} % of the samples lie inside stacks marked as known. "
            "Check that those stacks stood there on the day of the survey."
        )
    return tuple(warnings)
