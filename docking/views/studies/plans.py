"""The gains and solvers studies."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import plotly.graph_objects as go
from dash.development.base_component import Component

from docking.model.base import Floats
from docking.studies.design import METHODS, SOLVERS, TEAMS
from docking.studies.results import StudyResults
from docking.views.components import table, tile
from docking.views.studies.content import METHOD_NAMES, SOLVER_NAMES, Distribution, Section, cdf_figure, middle
from docking.views.wording import counted

_PAPER_GAINS = {
    (1, 1): "median over 100 %",
    (1, 2): "median about 95 %",
    (1, 5): "under 30 %",
    (2, 1): "under 15 %",
    (2, 2): "10–40 %",
    (2, 5): "25–45 %",
    (4, 1): "near 0 %",
    (4, 2): "median over 50 %",
}
_PAPER_TIMES = {"ga": "up to 100 s", "ga-fast": "5–15 s"}
_PAPER_PEAK_PERCENT = 150.0
_SOLVER_HEADS = [
    SOLVER_NAMES[solver] if method == "auto" else f"{METHOD_NAMES[method]}, {SOLVER_NAMES[solver]}"
    for method, solver in SOLVERS
]


def gains_headlines(results: StudyResults) -> list[Component]:
    gains = [
        tile(
            f"Median gain, {METHOD_NAMES[method].lower()}",
            middle(results.where(method=method, fiabs=1, team=1).numbers("gain_percent"), "%", 0),
            "one fixed site, team of 1; the paper has over 100 %",
        )
        for method in METHODS
    ]
    kept = [
        tile(f"Delivered, {METHOD_NAMES[method].lower()}", _kept(results.where(method=method)), "of the promise")
        for method in METHODS
    ]
    return gains + kept


def gains_sections(results: StudyResults) -> Iterator[Section]:
    fiab_counts = np.unique(results.numbers("fiabs")).astype(int).tolist()
    cases = list(product(fiab_counts, TEAMS))

    def solved(fiabs: int, team: int) -> Iterator[StudyResults]:
        return (results.where(fiabs=fiabs, team=team, solver=solver) for _, solver in SOLVERS)

    figures = [_gain_figure(results.where(fiabs=fiabs), counted(fiabs, "fixed site")) for fiabs in fiab_counts]
    rows = [
        [str(fiabs), str(team), _PAPER_GAINS.get((fiabs, team), "not given")]
        + [_median_and_peak(runs.numbers("gain_percent")) for runs in solved(fiabs, team)]
        for fiabs, team in cases
    ]
    undefined = int(results.numbers("snapshots_without_baseline").sum())
    yield Section(
        "Gain from one relay",
        "The team's total downlink rate with the relay, over the best without, on the estimated maps. A cell of the "
        "table is the median over all snapshots, and the peak. On the left, the solid lines are GA0. A weak baseline "
        "gives gains beyond the axis, and our default's floor for others lowers its baseline: compare the two "
        "presets by what they deliver."
        + (f" Left out, since the baseline is 0: {counted(undefined, 'snapshot')}." if undefined else ""),
        figures,
        table(["Fixed sites", "Team", "The paper", *_SOLVER_HEADS], rows),
    )
    rows = [[str(fiabs), str(team), *map(_delivered, solved(fiabs, team))] for fiabs, team in cases]
    yield Section(
        "What the plans deliver",
        "The team's mean downlink rate when the same plans are scored in the true port, and its share of what was "
        "promised. The two presets have different rules for the backhaul and for devices outside the team.",
        [],
        table(["Fixed sites", "Team", *_SOLVER_HEADS], rows),
    )


def solvers_headlines(results: StudyResults) -> list[Component]:
    return [
        tile(
            f"{SOLVER_NAMES[solver]}, time a snapshot",
            _seconds(results.where(solver=solver).numbers("snapshot_s"), 50),
            f"median; the paper has {_PAPER_TIMES[solver]}" if solver in _PAPER_TIMES else "median",
        )
        for _, solver in SOLVERS
    ]


def solvers_sections(results: StudyResults) -> Iterator[Section]:
    def curves(name: str) -> Iterator[Distribution]:
        for colour, (method, solver) in enumerate(SOLVERS):
            yield Distribution(method, SOLVER_NAMES[solver], results.where(solver=solver).numbers(name), colour, 0)

    times = [
        [head, _PAPER_TIMES.get(solver, "not given"), *(_seconds(curve.values, rank) for rank in (50, 90, 100))]
        for head, (_, solver), curve in zip(_SOLVER_HEADS, SOLVERS, curves("snapshot_s"), strict=True)
    ]
    marks = {"paper's GA1": 10.0, "paper's GA0": 100.0}
    ticks: dict[str, Any] = {"dtick": 1, "tickformat": "~g"}
    yield Section(
        "Time a snapshot",
        "Processor time of the solver alone, on the machine that ran the study. It leaves out the maps and the link "
        "tables, which all snapshots share.",
        [
            cdf_figure(
                curves("snapshot_s"), "Time (s)", "Snapshots (%)", marks=marks, type="log", range=[-3.8, 3.2], **ticks
            )
        ],
        table(["Solver", "The paper", "Median", "p90", "Longest"], times),
    )
    worst = results.numbers("gap_percent").max(initial=1)
    gaps = [
        [head, f"{(gap == 0).sum():,} of {len(gap):,}", f"{gap.mean():.2f} %", f"{gap.max():.2f} %"]
        for head, curve in zip(_SOLVER_HEADS, curves("gap_percent"), strict=True)
        if len(gap := curve.values)
    ]
    yield Section(
        "Gap to the optimum",
        "How far the team's rate falls short of the best plan on the same maps and under the same rules. Where the "
        "port is too large to prove the optimum, it is measured from an upper bound and is overstated.",
        [cdf_figure(curves("gap_percent"), "Gap (%)", "Snapshots (%)", marks={}, range=[-0.02 * worst, 1.05 * worst])],
        table(["Solver", "Snapshots at the optimum", "Mean gap", "Worst gap"], gaps),
    )


def _gain_figure(results: StudyResults, title: str) -> go.Figure:
    curves = [
        Distribution(
            method,
            f"Team of {team}" + (", GA1" if solver == "ga-fast" else ""),
            results.where(solver=solver, team=team).numbers("gain_percent"),
            colour,
            dash=int(solver == "ga-fast"),
        )
        for (method, solver), (colour, team) in product(SOLVERS, enumerate(TEAMS))
    ]
    # A baseline near 0 gives a gain without bound, so the axis follows the bulk of each curve.
    bulk = [float(np.percentile(curve.values, 75)) for curve in curves if len(curve.values)]
    widest = max([_PAPER_PEAK_PERCENT, *bulk])
    marks, limits = {"paper's peak": _PAPER_PEAK_PERCENT}, [-0.02 * widest, 1.3 * widest]
    return cdf_figure(curves, "Promised gain (%)", "Snapshots (%)", title=title, marks=marks, range=limits)


def _median_and_peak(gains: Floats) -> str:
    return f"{middle(gains, '%', 0)}, peak {gains.max():,.0f} %" if len(gains) else "n/a"


def _kept(results: StudyResults) -> str:
    promised = results.numbers("promised_mbps").sum()
    return f"{100 * results.numbers('delivered_mbps').sum() / promised:.0f} %" if promised else "n/a"


def _delivered(results: StudyResults) -> str:
    rates = results.numbers("delivered_mbps")
    return f"{rates.mean():,.1f} Mbit/s ({_kept(results)})" if len(rates) else "n/a"


def _seconds(times: Floats, percentile: float) -> str:
    if not len(times):
        return "n/a"
    seconds = np.percentile(times, percentile)
    return f"{seconds:.1f} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"
