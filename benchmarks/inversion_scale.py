"""The inversion's cost: against the number of samples, and in yards of 100 and 500 stacks."""

from benchmarks.inversion import footprint_scores, inverted, surveyed
from benchmarks.measure import alone, peak_mb, print_table, timed
from docking.model.base import generator
from docking.model.cell import Cell
from docking.model.scenario import Scenario
from docking.obstacles.inversion.search import refit
from docking.radio.sight import StackIndex
from docking.studies.ports import REPORT_SEEDS, benchmark_port

_SEED = REPORT_SEEDS[0]


def _terminal() -> Scenario:
    """2 km square, with a FIAB at each corner and four on 25 m masts among the stacks."""
    port = benchmark_port(_SEED, side_m=2000, stacks=500, stack_scale=0.35)
    spots_m = ((700, 700), (1300, 700), (700, 1300), (1300, 1300))
    inner = [Cell(cell=f"F{number}", x_m=x, y_m=y, height_m=25) for number, (x, y) in enumerate(spots_m, 5)]
    return port.replace(sites=(*port.sites, *inner))


def _case(name: str) -> tuple[Scenario, float]:
    """The port, and its pixel size."""
    if name == "500 stacks, 8 FIABs, both heights":
        return _terminal(), 5.0
    if name == "100 stacks, both heights":
        return benchmark_port(_SEED, stacks=100, stack_scale=0.35), 10.0
    return benchmark_port(_SEED).with_settings(survey_heights="ue"), 25.0 if name == "10 stacks" else 25 / 10**0.5


def _cost(name: str) -> tuple[object, ...]:
    warm = benchmark_port(_SEED).with_settings(inversion_effort=0.05)
    inverted(surveyed(warm)[1], warm.settings).trend.predict(warm.stacks[0].rings_m()[0], 1.5)  # loads the kernels
    scenario, pixel_m = _case(name)
    (truth, survey), settings = surveyed(scenario, pixel_m), scenario.settings
    seconds, found = timed(lambda: inverted(survey, settings))
    given = settings.radio, settings.inversion, (), settings.general.tier_m, generator(_SEED, "refit")
    refit_seconds, _ = timed(lambda: refit(survey, *given))
    map_seconds, _ = timed(lambda: found.trend.predict(truth.grid.centres(), settings.radio.ue_height_m))
    iou, links = footprint_scores(found, truth)
    built = StackIndex(scenario.stacks).covers(found.grid.centres()).sum()
    return (
        *(name, f"{len(survey.samples):,}", seconds, f"{refit_seconds:.1f}"),
        *(f"{map_seconds:.2f} for {truth.grid.size:,}", f"{peak_mb():.0f}"),
        *(f"{iou:.2f}", f"{links:.1f} %", f"{found.occupancy.sum() / built:.2f}"),
    )


def main() -> None:
    names = ("10 stacks", "10 stacks, ten times the samples", "100 stacks, both heights")
    rows = [alone(_cost, name) for name in (*names, "500 stacks, 8 FIABs, both heights")]
    print("CPU seconds on one core. Targets: under 8 s for the first row, and at most ten times that for the second.\n")
    print_table(
        (
            *("yard", "samples", "invert, s", "refit, s", "trend, s for pixels", "peak MB"),
            *("footprint IoU", "links judged right", "expected over true built area"),
        ),
        [(*row[:2], f"{row[2]:.1f} ({row[2] / rows[0][2]:.1f} x)", *row[3:]) for row in rows],
    )
