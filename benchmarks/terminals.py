"""Maps and plans in the benchmark terminals, by what the estimator is told.

`python -m benchmarks.terminals [--tuning] [ROW...]` runs some of the rows, or runs on the tuning seeds.
"""

import sys
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from benchmarks.measure import print_table
from benchmarks.simulated import FIRST_DAY, KINDS, TrueRadio, benchmark_terminal, simulated_drive
from docking.maps.result import Z_90
from docking.model.base import generator
from docking.model.log import Log
from docking.model.scenario import Scenario
from docking.model.users import UserPosition
from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline
from docking.placement.planner import plan_miabs, with_delivery
from docking.placement.problem import World
from docking.radio.port import mapped
from docking.studies.ports import REPORT_SEEDS, TUNING_SEEDS
from docking.survey.extent import layout_grid, off_lanes

FLOOR_DBM, UNSEEN_M = -130.0, 8.0
ROWS = {
    "inventory": "inventory, survey",
    "later": "the same survey three days on, new inventory",
    "blocks": "blocks, survey",
    "survey": "survey alone",
    "uncalibrated": "inventory alone",
}
_TEAMS = 4
"""Plans vary far more than maps, so each terminal is planned for this many teams."""


def told(terminal: Scenario, row: str) -> Scenario:
    """What the estimator may see. The drive was on the first day."""
    log = Log(name="drive.csv", digest="0" * 64, inventory_date=FIRST_DAY if row in ("inventory", "later") else None)
    return terminal.replace(
        logs=() if row == "uncalibrated" else (log,),
        blocks=() if row == "survey" else terminal.blocks,
        inventories=() if row in ("blocks", "survey") else terminal.inventories,
        inventory_date=None if row == "later" else FIRST_DAY,
    )


def map_scores(maps, drive_m, xy_m, true_dbm) -> tuple[float, float]:
    """The RMSE on unseen ground, and the share of its values above the floor that the 90 % intervals hold."""
    unseen = KDTree(drive_m).query(xy_m)[0] > UNSEEN_M
    pixels, flat, true_dbm = maps.grid.index_of(xy_m[unseen]), maps.ue.reshaped(-1), true_dbm[:, unseen]
    level_dbm, reach_db = flat.rsrp_dbm[:, pixels], Z_90 * flat.sd_db[:, pixels]
    errors_db = np.maximum(level_dbm, FLOOR_DBM) - np.maximum(true_dbm, FLOOR_DBM)
    held = abs(errors_db) <= reach_db
    return float(np.sqrt(np.mean(errors_db**2))), float(held[np.maximum(level_dbm, true_dbm) > FLOOR_DBM].mean())


def _devices(lanes_m, sinr_db, rng) -> tuple[UserPosition, ...]:
    """A team of two, within 60 m of each other in the poorest fifth of the lanes, and three others anywhere."""
    poor_m = lanes_m[sinr_db <= np.quantile(sinr_db, 0.2)]
    first_m = rng.choice(poor_m)
    places_m = [first_m, rng.choice(poor_m[np.linalg.norm(poor_m - first_m, axis=1) <= 60]), *rng.choice(lanes_m, 3)]
    return tuple(UserPosition(ue=f"UE{n}", x_m=x, y_m=y, team=n <= 2) for n, (x, y) in enumerate(places_m, 1))


def score(seed: int, kind: str, rows: list[str]) -> dict[str, list[float]]:
    """For each row: RMSE, intervals, then the promised, delivered, optimal and relay-free rates over the teams."""
    terminal, results, scores = benchmark_terminal(seed, kind), MemoryResults(), {}
    radio, grid, physics = terminal.settings.radio, layout_grid(terminal), TrueRadio.drawn(terminal)
    drive = simulated_drive(terminal, physics.port(terminal), generator(seed, "drive"))
    lanes = ~off_lanes(terminal, grid).ravel()
    lanes_m = grid.centres()[lanes]
    for row in rows:
        truth = physics.port(terminal.replace(inventory_date=None) if row == "later" else terminal)
        ue, miab = mapped(truth, grid, radio, lambda *_: None)
        ue, rng, rates_mbps = ue.reshaped(-1), generator(seed, "devices"), []
        for _ in range(_TEAMS):
            users = _devices(lanes_m, ue.of_serving(ue.sinr_db)[lanes], rng)
            run = Pipeline(told(terminal, row).replace(users=users), results, lambda: drive).run()
            direct = truth.at(run.tracks.xy_m[0], radio.ue_height_m).reshaped(1, -1)
            world = World(truth.transmitters, miab, direct, (truth.stacks,), physics)
            # The optimum keeps clear of the blocks, whether or not the estimator knew of them.
            (now,) = with_delivery(run.plan, replace(run.problem, blocks=terminal.blocks), world, rng).snapshots
            idle = plan_miabs(replace(run.problem, world=world, blocks=terminal.blocks), rng).by_count_mbps[0]
            # A plan beats the optimum only by breaking a floor in the truth, which earns it no credit.
            best_mbps = max(now.optimum_mbps, now.delivered_mbps)
            rates_mbps.append([now.objective_mbps, now.delivered_mbps, best_mbps, idle])
        scores[row] = [*map_scores(run.maps, drive.xy_m, lanes_m, ue.rsrp_dbm[:, lanes]), *np.mean(rates_mbps, axis=0)]
        print(seed, kind, row, np.round(scores[row], 2), file=sys.stderr, flush=True)
    return scores


def main(rows: list[str] | None = None, seeds: range = REPORT_SEEDS[:6]) -> None:
    rows = rows or list(ROWS)
    terminals = [score(seed, list(KINDS)[index % len(KINDS)], rows) for index, seed in enumerate(seeds)]
    table = []
    for row in rows:
        rmse_db, held, promised, delivered, optimum, idle = np.transpose([each[row] for each in terminals])
        shares = [f"{np.mean(each):.2f}" for each in (delivered / optimum, promised / delivered, idle / optimum)]
        intervals = f"{100 * held.mean():.0f} % ({100 * held.min():.0f} to {100 * held.max():.0f})"
        table.append([ROWS[row], f"{rmse_db.mean():.1f}", intervals, *shares])
    print(f"Means of {len(seeds)} terminals, with {_TEAMS} teams in each.\n")
    print_table(
        [
            "told",
            "RMSE, dB",
            "in the 90 % interval",
            "delivered / optimum",
            "promised / delivered",
            "no relay / optimum",
        ],
        table,
    )


if __name__ == "__main__":
    main(
        [word for word in sys.argv[1:] if word in ROWS],
        TUNING_SEEDS[:6] if "--tuning" in sys.argv else REPORT_SEEDS[:6],
    )
