"""What plans made from a 15 % survey deliver in the true port."""

from collections.abc import Sequence

import numpy as np

from benchmarks.measure import on_all_cores, print_table
from docking.model.base import Floats
from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline
from docking.studies.ports import REPORT_SEEDS, benchmark_port

_PORTS = 12
_WAYS: dict[str, dict[str, object]] = {
    "paper's maps and cuboids, solved exactly": {"method": "paper", "doubt": False},
    "default, but without doubt": {"doubt": False},
    "default": {},
}


def outcomes(case: tuple[int, int]) -> Floats:
    """`[way, snapshot]` of promised, delivered, optimum, and whether the range held what was delivered."""
    scenario, results, rows = benchmark_port(*case), MemoryResults(), []
    for changes in _WAYS.values():
        plan = Pipeline(scenario.with_settings(**changes), results).run().plan
        assert plan is not None and plan.optimum_proven
        for snapshot in plan.snapshots:
            low, high = snapshot.range_mbps or (np.nan, np.nan)
            held = low - 1e-6 <= (snapshot.delivered_mbps or 0) <= high + 1e-6 if snapshot.range_mbps else np.nan
            rows.append((snapshot.objective_mbps, snapshot.delivered_mbps, snapshot.optimum_mbps, held))
    return np.array(rows, dtype=float).reshape(len(_WAYS), -1, 4)


def main(seeds: Sequence[int] = REPORT_SEEDS[:_PORTS]) -> None:
    print(f"{len(seeds)} ports, 15 % Gaussian at both heights, 5 UEs, a team of 2, 10 snapshots.\n")
    rows = []
    for fiabs, label, target in ((2, "2 FIABs", "0.97"), (1, "1 FIAB", "0.87")):
        found = np.concatenate(on_all_cores(outcomes, [(seed, fiabs) for seed in seeds]), axis=1)
        promised, delivered, optimum, held = np.moveaxis(found, 2, 0)
        share = np.minimum(np.divide(delivered, optimum, out=np.ones_like(optimum), where=optimum > 0), 1).mean(axis=1)
        ratio = promised.sum(axis=1) / delivered.sum(axis=1)
        rows += [
            [f"delivered share of the optimum, {label}", *(f"{value:.3f}" for value in share), f"at least {target}"],
            [f"promised over delivered, {label}", *(f"{value:.3f}" for value in ratio), "0.92 to 1.08"],
            [f"delivered inside the range, {label}", "", "", f"{100 * held[-1].mean():.0f} %", "at least 80 %"],
        ]
    print_table(["", *_WAYS, "target"], rows)
