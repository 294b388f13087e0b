"""The figures behind docs/paper.md: the paper's claims on the benchmark ports, and what they depend on.

`python -m benchmarks.paper_claims [PART...]` runs the parts named, or all. It is a thinner cut than `docking study`:
more ports with fewer snapshots each, and the LAPACK kriging engine, which agrees with GSTools to 1e-6 dB.
"""

import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from benchmarks.measure import on_all_cores, print_table
from docking.maps.kriging.paper import kriged_maps
from docking.model.base import generator
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.model.settings import PUBLISHED
from docking.obstacles.peaks import tune_peaks
from docking.pipeline.run import Pipeline
from docking.progress import silent
from docking.studies.design import FIAB_COUNTS, PDFS, SHARES, TEAMS, Cell, Run, Setup
from docking.studies.ports import REPORT_SEEDS, benchmark_port
from docking.studies.results import StudyOutcome, StudyResults, collect
from docking.studies.runs import execute_run
from docking.studies.study import define_study
from docking.survey.sampling import choose_pixels, measure
from docking.views.studies.content import middle, share_name, with_range

PAPER_SEEDS, DEFAULT_SEEDS, SOLVER_SEEDS = REPORT_SEEDS[:10], REPORT_SEEDS[:6], REPORT_SEEDS[:4]
_SNAPSHOTS = 2
_PRESETS: dict[str, dict[str, Any]] = {"paper": PUBLISHED | {"kriging_engine": "lapack"}, "auto": {}}
_PORTS: dict[str, Callable[[int], Scenario]] = {
    "the benchmark port": benchmark_port,
    "stacks half as long and wide": partial(benchmark_port, stack_scale=0.5),
    "three stacks": partial(benchmark_port, stacks=3),
    "twenty stacks, 0.7 as long and wide": partial(benchmark_port, stacks=20, stack_scale=0.7),
    "everything 0.6 as large (600 m)": partial(benchmark_port, side_m=600, stack_scale=0.6),
    "everything 1.5 as large (1,500 m)": partial(benchmark_port, side_m=1500, stack_scale=1.5),
    "1,500 m, stacks of the usual size": partial(benchmark_port, side_m=1500),
    "250 m of open ground all round (1,500 m)": lambda seed: benchmark_port(seed).replace(
        area=Region.box(-250, -250, 1250, 1250)
    ),
}


def _findings(name: str, runs: Sequence[Run], port: Scenario | None = None) -> StudyResults:
    results = on_all_cores(execute_run, [run.spec for run in runs])
    return collect(define_study(name, scenario=port), runs, {r["key"]: StudyOutcome.model_validate(r) for r in results})


def _surveys(
    name: str,
    method: str,
    seeds: range,
    cases: Sequence[tuple[float, str]],
    port: Callable[..., Scenario] | None = None,
) -> StudyResults:
    runs = []
    for seed, (share, pdf) in product(seeds, cases):
        labels: dict[str, Cell] = {"method": method, "share": share, "pdf": pdf, "seed": seed}
        setup = Setup((port or benchmark_port)(seed))
        runs.append(setup.run(name, labels, share=share, pdf=pdf, **_PRESETS[method]))
    return _findings(name, runs, port(seeds[0]) if port else None)


def _plans(preset: str, solver: str, seeds: range, **changes: Any) -> StudyResults:
    settings = _PRESETS[preset] | {"solver": solver, "snapshots": _SNAPSHOTS} | changes
    runs = [
        Setup(benchmark_port(seed, fiabs)).run("plans", {"fiabs": fiabs, "team": team}, team=team, **settings)
        for seed, fiabs, team in product(seeds, FIAB_COUNTS, TEAMS)
    ]
    return _findings("gains", runs)


def _table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"{title}\n")
    print_table(header, rows)


def _percent(results: StudyResults, column: str) -> str:
    return with_range(100 * results.numbers(column), "%", 0)


def _p90s(results: StudyResults) -> list[str]:
    return [with_range(results.numbers(f"{metric}_p90_db"), "dB") for metric in ("sinr", "attenuation")]


def _errors(found: StudyResults, label: str) -> None:
    def p90(column: str = "p90_db", **labels: Cell) -> list[str]:
        return [with_range(found.where(metric=m, **labels).numbers(column), "dB") for m in ("sinr", "attenuation")]

    cases = product(found.levels("share")[::-1], found.levels("pdf"))
    rows = [[share_name(share), pdf, *p90(share=share, pdf=pdf)] for share, pdf in cases]
    _table(f"{label}: p90 error on unvisited free pixels", ["share", "PDF", "SINR", "attenuation"], rows)
    counted = {"unvisited and free": "p90_db", "all free": "p90_free_pixels_db", "all": "p90_all_pixels_db"}
    ways = product(counted.items(), found.levels("pdf"))
    rows = [[words, pdf, *p90(column, share=0.15, pdf=pdf)] for (words, column), pdf in ways]
    _table(f"{label}: p90 at 15 %, by which pixels count", ["pixels", "PDF", "SINR", "attenuation"], rows)


def _rates(found: StudyResults, label: str) -> None:
    columns = ("true_positive_rate", "true_positive_rate_vs_full", "false_positive_rate", "iou", "links_right")
    rows = [
        [share_name(share), pdf, *(_percent(runs, column) for column in columns)]
        for share, pdf in product(found.levels("share")[::-1], found.levels("pdf"))
        if (runs := found.where(share=share, pdf=pdf)).rows
    ]
    header = [
        "share",
        "PDF",
        "true positives",
        "the same against a full survey",
        "false positives",
        "IoU",
        "links right",
    ]
    _table(f"{label}. An empty yard judges {_percent(found, 'empty_yard_links_right')} of links right", header, rows)


def _gains(found: StudyResults, label: str) -> None:
    columns = [column for column in ("promised_mbps", "delivered_mbps", "optimum_mbps") if found.levels(column)]
    rows = []
    for fiabs, team in product(FIAB_COUNTS, TEAMS):
        runs = found.where(fiabs=fiabs, team=team)
        gains = runs.numbers("gain_percent")
        rates = (f"{runs.numbers(column).mean():.1f}" for column in columns)
        rows.append(
            [fiabs, team, middle(gains, "%", 0), f"{np.percentile(gains, 90):,.0f} %", f"{gains.max():,.0f} %", *rates]
        )
    header = ["FIABs", "team", "median gain", "p90", "peak", *columns]
    _table(f"{label}, {_SNAPSHOTS} snapshots each", header, rows)


def _solvers(by_solver: dict[str, StudyResults]) -> None:
    rows = []
    for name, found in by_solver.items():
        gaps, seconds = found.numbers("gap_percent"), with_range(found.numbers("snapshot_s"), "s", 3)
        rows.append(
            [name, seconds, f"{(gaps == 0).sum()} of {len(gaps)}", f"{gaps.mean():.2f} %", f"{gaps.max():.1f} %"]
        )
    _table("Solvers", ["solver", "CPU time a snapshot", "at the optimum", "mean gap", "worst gap"], rows)


def _reference_case(seed: int) -> dict[str, float]:
    """The paper's reference case in more detail than a study keeps."""
    run = Pipeline(benchmark_port(seed).with_settings(**_PRESETS["paper"])).run("maps")
    truth, settings, rng, figures = run.truth, run.settings, generator(seed, "survey"), {}
    for metric in ("sinr", "attenuation"):
        figures[f"{metric}: variogram range, m"] = run.maps.layers[metric].variogram.length_m
        figures[f"{metric}: largest variance, dB²"] = run.maps.layers[metric].variance.max()
    # The paper draws its samples from all pixels, where we keep to those that a person can walk on.
    anywhere = choose_pixels(truth.grid, np.zeros_like(truth.occupied), settings.survey, rng)
    entered = kriged_maps(measure(truth, anywhere, both_heights=False), settings.radio, settings.maps, rng, silent)
    for survey, maps in (("free ground", run.maps), ("also inside stacks", entered)):
        raster, tier_m = maps.layers["attenuation"].combined, settings.general.tier_m
        tuning = tune_peaks(raster, truth.grid, truth.port.stacks, tier_m)
        for words, rates in (("untuned", tuning.trials[0]), ("tuned", tuning.scores)):
            figures[f"{survey}, {words}: true positives, %"] = 100 * rates.true_positive_rate
            figures[f"{survey}, {words}: false positives, %"] = 100 * rates.false_positive_rate
        figures[f"{survey}: ports where the tuning accepts"] = tuning.accepted
    return figures


def kriging() -> None:
    found = _surveys("kriging", "paper", PAPER_SEEDS, list(product(SHARES["kriging"], PDFS)))
    _errors(found, f"As published, {len(PAPER_SEEDS)} ports")


def obstacles() -> None:
    cases = [*product(SHARES["obstacles"][:-1], PDFS), (1.0, "uniform")]
    _rates(_surveys("obstacles", "paper", PAPER_SEEDS, cases), f"As published, {len(PAPER_SEEDS)} ports")


def reference() -> None:
    cases = on_all_cores(_reference_case, PAPER_SEEDS)
    columns = {name: np.array([case[name] for case in cases]) for name in cases[0]}
    rows = [[name, row.sum() if row.dtype == bool else with_range(row, "", 0)] for name, row in columns.items()]
    _table(f"As published at 15 % Gaussian, {len(cases)} ports", ["figure", "value"], rows)


def ports() -> None:
    rows = []
    for words, port in _PORTS.items():
        found = _surveys("obstacles", "paper", DEFAULT_SEEDS, [(0.15, "gaussian")], port)
        rows.append(
            [words, *_p90s(found), _percent(found, "true_positive_rate"), _percent(found, "false_positive_rate")]
        )
    header = ["port", "SINR p90", "attenuation p90", "true positives", "false positives"]
    _table(f"As published at 15 % Gaussian, {len(DEFAULT_SEEDS)} ports of each kind", header, rows)


def gains() -> None:
    _gains(_plans("paper", "ga-fast", PAPER_SEEDS), f"As published with GA1, {len(PAPER_SEEDS)} ports")


def solvers() -> None:
    modes = {"GA0": "ga", "GA1": "ga-fast"}
    _solvers(
        {f"{name}, {len(SOLVER_SEEDS)} ports": _plans("paper", mode, SOLVER_SEEDS) for name, mode in modes.items()}
    )


def rules() -> None:
    """With the layout known and an exact solver, so that only the rule for the backhaul differs."""
    for rule in ("constraint", "cap"):
        found = _plans("paper", "exact", PAPER_SEEDS, backhaul=rule, method="layout")
        _gains(found, f"Known layout, exact solver, backhaul rule {rule}, {len(PAPER_SEEDS)} ports")


def default() -> None:
    label = f"Our default, {len(DEFAULT_SEEDS)} ports"
    found = _surveys("obstacles", "auto", DEFAULT_SEEDS, [(share, "gaussian") for share in (0.01, 0.05, 0.15)])
    rows = [[share_name(share), *_p90s(found.where(share=share))] for share in found.levels("share")[::-1]]
    _table(f"{label}, Gaussian: p90 error on unvisited free pixels", ["share", "SINR", "attenuation"], rows)
    _rates(found, label)
    planned = _plans("auto", "auto", DEFAULT_SEEDS)
    _gains(planned, label)
    _solvers({"our default": planned})


PARTS = {part.__name__: part for part in (kriging, obstacles, reference, ports, gains, solvers, rules, default)}


def main(parts: Sequence[str] = ()) -> None:
    print("A cell is the median over the ports, with the lowest and the highest in brackets.\n")
    for name in parts or PARTS:
        PARTS[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
