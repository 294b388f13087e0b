"""The inversion's accuracy: on the benchmark ports through method auto, on hard logs, and on a real campus."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from benchmarks.measure import field_data, on_all_cores, print_table, timed
from benchmarks.other_physics import with_other_physics
from docking.ingest.loading import load_inputs
from docking.maps.kriging.paper import kriged_maps
from docking.maps.result import Z_90
from docking.maps.selection.choice import choose_maps
from docking.model.base import Floats, generator
from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.samples import Survey
from docking.model.scenario import Scenario
from docking.model.settings import Settings
from docking.obstacles.inversion.result import Inversion
from docking.obstacles.inversion.search import invert, refit
from docking.obstacles.scores import classify, links_judged_right
from docking.radio.port import Port, Truth, ground_truth
from docking.radio.sight import StackIndex
from docking.studies.ports import REPORT_SEEDS, benchmark_port
from docking.survey.field import field_survey
from docking.survey.sampling import simulate_survey

_SEEDS = REPORT_SEEDS[:10]
_FEW_SEEDS = _SEEDS[:5]
_TARGETS = {
    # FIABs, share, physics: IoU, links, RMSE ratio, p90 SINR error
    (4, 0.15, "UMi"): ("0.60", "96 %", "0.60", "2"),
    (4, 0.05, "UMi"): ("0.40", "92 %", "0.75", "4"),
    (1, 0.15, "UMi"): ("0.22", "87 %", "0.75", "2"),
    (4, 0.15, "other physics"): ("0.45", "95 %", "0.85", "none"),
}
_HARD_LOGS = ("4 m of GPS error", "serving cell only", "undeclared sectors", "no stacks", "no stacks, fading")
_NEAR_ROUTES_M = 50.0


def surveyed(scenario: Scenario, pixel_m: float = 25.0, physics: str = "UMi") -> tuple[Truth, Survey]:
    settings = scenario.settings
    port = Port(scenario.transmitters(), scenario.stacks, settings.radio, settings.general.seed)
    truth = ground_truth(port, Grid.over(scenario.area, pixel_m))
    if physics != "UMi":
        truth = with_other_physics(truth)
    return truth, simulate_survey(truth, settings.survey, generator(port.seed, "survey"))


def inverted(survey: Survey, settings: Settings) -> Inversion:
    rng = generator(settings.general.seed, "inversion")
    return invert(survey, settings.radio, settings.inversion, (), settings.general.tier_m, rng)


def footprint_scores(found: Inversion, truth: Truth) -> tuple[float, float]:
    """IoU, and the percentage of links judged right."""
    stacks, rng = truth.port.stacks, generator(truth.port.seed, "links")
    links = links_judged_right(found.stacks, stacks, truth.grid, truth.port.radio, rng)
    return classify(found.stacks, stacks, truth.grid).iou or 0.0, 100 * links


def _auto(case: tuple[int, float, str, bool, int]) -> dict[str, float]:
    fiabs, share, physics, fading, seed = case
    scenario = benchmark_port(seed, fiabs).with_settings(share=share, survey_heights="ue", fading=fading)
    (truth, survey), settings = surveyed(scenario, physics=physics), scenario.settings
    found, rng = inverted(survey, settings), generator(seed, "maps")
    plain = kriged_maps(survey, settings.radio, settings.maps, rng)
    given = settings.radio, settings.inversion, (), settings.general.tier_m, rng
    maps = choose_maps(survey, settings.radio, settings.maps, plain, found.trend, lambda part: refit(part, *given), rng)

    unsampled = ~truth.occupied
    unsampled.flat[truth.grid.index_of(survey.samples.xy_m)] = False
    errors_db, plain_errors_db = ((each.ue.rsrp_dbm - truth.ue.rsrp_dbm)[:, unsampled] for each in (maps, plain))
    sinr_errors_db = (maps.ue.of_serving(maps.ue.sinr_db) - truth.ue.of_serving(truth.ue.sinr_db))[unsampled]
    built = StackIndex(scenario.stacks).covers(found.grid.centres()).reshape(found.grid.shape)
    iou, links = footprint_scores(found, truth)
    return {
        "iou": iou,
        "links": links,
        "ratio": _rms(errors_db) / _rms(plain_errors_db),
        "p90": np.quantile(np.abs(sinr_errors_db), 0.9),
        "held": 100 * np.mean(np.abs(errors_db) <= Z_90 * maps.ue.sd_db[:, unsampled]),
        "hidden_expected": found.occupancy[found.unseen].sum(),
        "hidden_built": built[found.unseen].sum(),
    }


def _rms(errors_db: Floats) -> float:
    return float(np.sqrt(np.mean(errors_db**2)))


def _target_table() -> None:
    rows = []
    for (fiabs, share, physics), (iou, links, ratio, p90) in _TARGETS.items():
        runs = on_all_cores(_auto, [(fiabs, share, physics, False, seed) for seed in _SEEDS])
        median = {name: np.median([run[name] for run in runs]) for name in runs[0]}
        rows.append(
            (
                f"{fiabs} FIAB{'s' * (fiabs > 1)}, {100 * share:.0f} %, {physics}",
                f"{median['iou']:.2f} ({iou})",
                f"{median['links']:.1f} % ({links})",
                f"{median['ratio']:.2f} ({ratio})",
                f"{median['p90']:.1f} ({p90})",
                f"{sum(run['hidden_expected'] for run in runs) / sum(run['hidden_built'] for run in runs):.2f}",
            )
        )
    print(f"Method auto, medians of {len(_SEEDS)} ports, targets in brackets. The last column is a ratio of sums.\n")
    header = ("footprint IoU", "links judged right", "RMSE over plain kriging's", "p90 SINR error, dB")
    print_table(("port", *header, "unseen ground: expected over true built area"), rows)


def _fading_table() -> None:
    runs = on_all_cores(_auto, [(4, 0.15, "UMi", True, seed) for seed in _FEW_SEEDS])
    held, iou = (np.median([run[name] for run in runs]) for name in ("held", "iou"))
    header = (f"with fading, median of {len(runs)} ports", "unseen values in the 90 % interval", "footprint IoU")
    print_table(header, [("4 FIABs, 15 %", f"{held:.1f} % (85 to 95 %)", f"{iou:.2f}")])


def _without_holes(survey: Survey, settings: Settings) -> Inversion:
    return inverted(replace(survey, along_routes=True), settings)


def _with_and_without_holes(case: tuple[int, int]) -> tuple[float, float]:
    fiabs, seed = case
    scenario = benchmark_port(seed, fiabs).with_settings(share=0.15, survey_heights="ue")
    truth, survey = surveyed(scenario)
    hinted, bare = inverted(survey, scenario.settings), _without_holes(survey, scenario.settings)
    return footprint_scores(hinted, truth)[0], footprint_scores(bare, truth)[0]


def _holes_table() -> None:
    """A simulated survey leaves a hole at each stack, which is a hint that a walked route does not give."""
    rows = []
    for fiabs in (4, 1):
        ious = np.array(on_all_cores(_with_and_without_holes, [(fiabs, seed) for seed in _SEEDS]))
        rows.append((fiabs, *(f"{np.median(iou):.2f} ({iou.min():.2f} to {iou.max():.2f})" for iou in ious.T)))
    print_table((f"FIABs; 15 %, median of {len(_SEEDS)} ports", "footprint IoU", "with no hint from holes"), rows)


def _hard(case: tuple[str, int]) -> tuple[float, ...]:
    name, seed = case
    scenario = told = benchmark_port(seed).with_settings(survey_heights="ue", fading="fading" in name)
    if name.startswith("no stacks"):
        scenario = scenario.replace(stacks=())
    if name == "undeclared sectors":
        inward_deg = [float(np.degrees(np.arctan2(500 - site.x_m, 500 - site.y_m))) for site in told.sites]
        sites = [site.replace(azimuth_deg=aim, gain_dbi=14) for site, aim in zip(told.sites, inward_deg, strict=True)]
        scenario = scenario.replace(sites=tuple(sites))
    truth, survey = surveyed(scenario)
    samples, pixel = survey.samples, truth.grid.index_of(survey.samples.xy_m)
    if name == "4 m of GPS error":
        samples = replace(samples, xy_m=samples.xy_m + generator(seed, "gps").normal(0, 4, (truth.grid.size, 2))[pixel])
    if name == "serving cell only":
        samples = samples.take(truth.ue.serving.ravel()[pixel] == samples.cell)
    found = inverted(replace(survey, samples=samples, transmitters=told.transmitters()), scenario.settings)
    return len(found.stacks), *footprint_scores(found, truth)


def _hard_table() -> None:
    rows = []
    for name in _HARD_LOGS:
        counts, ious, links = np.transpose(on_all_cores(_hard, [(name, seed) for seed in _FEW_SEEDS]))
        iou = "none" if name.startswith("no stacks") else f"{np.median(ious):.2f}"
        rows.append((name, f"{counts.min():.0f} to {counts.max():.0f}", iou, f"{np.median(links):.1f} %"))
    print_table(
        (f"4 FIABs, 15 %, {len(_FEW_SEEDS)} ports", "stacks found", "footprint IoU", "links judged right"), rows
    )


def _duke_table() -> None:
    if (folder := field_data()) is None:
        return
    loaded = load_inputs(
        Scenario().with_settings(pixel_m=10),
        measurements=[folder / "duke" / "Duke_CBRS.csv"],
        sites=folder / "duke" / "sites.csv",
        layout=folder / "duke" / "buildings_osm.geojson",
    )
    survey = field_survey(loaded.rows, loaded.scenario)
    seconds, found = timed(lambda: inverted(survey, loaded.scenario.settings))
    points_m = Grid.over(Region.box(*survey.grid.bounds_m), 5).centres()
    off_route_m = KDTree(survey.samples.xy_m).query(points_m)[0]
    points_m, off_route_m = points_m[off_route_m <= _NEAR_ROUTES_M], off_route_m[off_route_m <= _NEAR_ROUTES_M]
    built = StackIndex(loaded.scenario.stacks).covers(points_m)
    guesses = {f"inversion, {seconds:.0f} s": StackIndex(found.stacks).covers(points_m)}
    bare = _without_holes(survey, loaded.scenario.settings)
    guesses["inversion with no hint from holes"] = StackIndex(bare.stacks).covers(points_m)
    guesses |= {f"routes only: all ground over {m} m from one": off_route_m > m for m in (10, 20, 30)}
    print(f"Duke campus, within {_NEAR_ROUTES_M:.0f} m of a route, where {100 * built.mean():.0f} % is built on.\n")
    print_table(
        ("guess", "built area found", "precision", "IoU"),
        [
            (
                name,
                f"{100 * hit / built.sum():.0f} %",
                f"{100 * hit / max(guess.sum(), 1):.0f} %",
                f"{hit / either:.2f}",
            )
            for name, guess in guesses.items()
            for hit, either in [((guess & built).sum(), (guess | built).sum())]
        ],
    )


def main() -> None:
    _target_table()
    _fading_table()
    _holes_table()
    _hard_table()
    _duke_table()
