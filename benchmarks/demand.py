"""Plans for demands: against a brute force, in terminals whose truth is hidden, and their speed.

`python -m benchmarks.demand [--tuning] [brute] [terminals] [speed]` runs some parts, or runs on the tuning seeds.
"""

import sys
import time
from dataclasses import replace

import numpy as np

from benchmarks.demand_reference import best_met_in
from benchmarks.measure import print_table
from benchmarks.simulated import KINDS, TrueRadio, benchmark_terminal, simulated_drive
from benchmarks.terminals import told
from docking.model.base import generator
from docking.model.scenario import Scenario
from docking.model.users import UserPosition
from docking.pipeline.devices import at_devices
from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline
from docking.placement.explain.chosen_spot import SpotTrials
from docking.placement.planner import with_delivery, without_relay
from docking.placement.problem import World
from docking.radio.sight import StackIndex
from docking.studies.ports import REPORT_SEEDS, TUNING_SEEDS, benchmark_port
from docking.survey.extent import layout_grid, off_lanes

_TEAMS = 3


def devices(places_m, rng, heights_m=(1.5, 3.0), up_mbps=(1, 6), down_mbps=1.0) -> tuple[UserPosition, ...]:
    return tuple(
        UserPosition(
            ue=f"UE{number}",
            x_m=x_m,
            y_m=y_m,
            height_m=rng.choice(heights_m),
            needs_down_mbps=down_mbps,
            needs_up_mbps=rng.uniform(*up_mbps),
        )
        for number, (x_m, y_m) in enumerate(places_m, 1)
    )


def known_port(seed: int, fiabs: int, **settings: object) -> Scenario:
    """One of the paper's benchmark ports, with ten devices whose needs grow with the FIABs, so that some go unmet."""
    port, rng = benchmark_port(seed, fiabs), generator(seed, "devices")
    places_m = rng.uniform(0, 1000, (100, 2))
    users = devices(places_m[~StackIndex(port.stacks).covers(places_m)][:10], rng, (1.5, 3.0, 20.0), (fiabs, 6 * fiabs))
    return port.replace(users=users).with_settings(method="layout", objective="demand", **settings)


def brute(seeds: range) -> None:
    table = []
    for channel in ("separate", "shared"):
        for fiabs in (1, 2, 4):
            rows = []
            for seed in seeds[:3]:
                port = known_port(seed, fiabs, relay_channel=channel)
                plan = Pipeline(port).run().plan
                rows.append([*best_met_in(port, 25, channel == "shared"), plan.by_count_mbps[0], plan.objective_mbps])
            rows = np.array(rows)
            means = (f"{mean:.4f}" for mean in rows.mean(axis=0)[[0, 1, 3]])
            table.append([channel, fiabs, *means, f"{abs(rows[:, :2] - rows[:, 2:]).max():.1e}"])
    print_table(["channel", "FIABs", "no relay", "brute force", "plan", "largest difference"], table)


class Surveyed:
    """A benchmark terminal with one mast, as the planner is told of it and as it is."""

    def __init__(self, seed: int, kind: str) -> None:
        terminal = benchmark_terminal(seed, kind)
        terminal = terminal.replace(sites=terminal.sites[:2]).with_settings(objective="demand")
        self.grid, self.physics = layout_grid(terminal), TrueRadio.drawn(terminal)
        self.truth, self.scenario = self.physics.port(terminal), told(terminal, "inventory")
        self.drive, self.results = simulated_drive(terminal, self.truth, generator(seed, "drive")), MemoryResults()
        self.lanes_m = self.grid.centres()[~off_lanes(terminal, self.grid).ravel()]

    def run(self, users: tuple[UserPosition, ...], until: str = "plan", **settings: object) -> Pipeline:
        scenario = self.scenario.replace(users=users).with_settings(**settings)
        return Pipeline(scenario, self.results, lambda: self.drive).run(until)

    def scores(self, rng: np.random.Generator) -> list[float]:
        """For a new team: the mean `met` with no relay, as promised, as delivered, and at best."""
        run = self.run(devices(rng.choice(self.lanes_m, 10, replace=False), rng))
        radio, truth = run.problem.radio, self.truth
        backhaul = truth.at(self.grid.centres(), radio.miab_height_m).reshaped(*self.grid.shape)
        world = World(truth.transmitters, backhaul, at_devices(truth, run.tracks, radio), (truth.stacks,), self.physics)
        (now,) = with_delivery(run.plan, run.problem, world, rng).snapshots
        (without,) = without_relay(replace(run.problem, world=world))
        return [without.objective_mbps, now.objective_mbps, now.delivered_mbps, now.optimum_mbps]


def terminals(seeds: range) -> None:
    table = []
    for index, seed in enumerate(seeds):
        kind, rng = list(KINDS)[index % len(KINDS)], generator(seed, "devices")
        terminal = Surveyed(seed, kind)
        table.append([terminal.scores(rng) for _ in range(_TEAMS)])
        print(seed, kind, np.round(table[-1], 2).tolist(), file=sys.stderr, flush=True)
    without, promised, delivered, best = np.reshape(table, (-1, 4)).T
    print(f"Mean `met` in {len(seeds)} terminals, with {_TEAMS} teams in each.\n")
    figures = {
        "no relay": without.mean(),
        "promised": promised.mean(),
        "delivered": delivered.mean(),
        "best possible": best.mean(),
        "gap closed": (delivered - without).sum() / (best - without).sum(),
        "mean miss of a promise": abs(promised - delivered).mean(),
        "largest miss": abs(promised - delivered).max(),
    }
    worse = f"{(delivered < without - 1e-9).sum()} of {len(best)}"
    print_table([*figures, "worse than no relay"], [[*(f"{value:.3f}" for value in figures.values()), worse]])


def _clocked(work) -> tuple[list[float], object]:
    started = time.perf_counter(), time.process_time()
    result = work()
    return [time.perf_counter() - started[0], time.process_time() - started[1]], result


def speed(seeds: range) -> None:
    terminal, rng = Surveyed(seeds[0], "rtg"), generator(seeds[0], "devices")
    users = devices(rng.choice(terminal.lanes_m, 10, replace=False), rng)
    run = terminal.run(users)
    trials, spots_m = SpotTrials(run.problem, run.plan), terminal.grid.centres()[rng.choice(run.plan.heat.pixels, 30)]
    spot_s = np.median([_clocked(lambda xy_m=xy_m: trials.at(0, tuple(xy_m)))[0] for xy_m in spots_m], axis=0)
    moves = [(users[0].replace(x_m=x_m, y_m=y_m), *users[1:]) for x_m, y_m in rng.choice(terminal.lanes_m, 5)]
    move_s = np.median([_clocked(lambda moved=moved: terminal.run(moved))[0] for moved in moves], axis=0)
    crowd = devices(rng.choice(terminal.lanes_m, 200, replace=False), rng, up_mbps=(0.05, 0.3), down_mbps=0.5)
    crowd_s, run = _clocked(lambda: terminal.run(crowd, miabs=3))
    rows = {"one spot, ten devices": spot_s, "one device moved": move_s, "200 devices, three relays": crowd_s}
    print_table(["in a traced terminal", "s", "CPU s"], [[name, *np.round(s, 3)] for name, s in rows.items()])
    print("Mean `met` of the 200 by the number of relays:", np.round(run.plan.by_count_mbps, 3))


PARTS = {"brute": brute, "terminals": terminals, "speed": speed}


def main(parts: list[str] | None = None, seeds: range = REPORT_SEEDS[:9]) -> None:
    for part in parts or PARTS:
        PARTS[part](seeds)


if __name__ == "__main__":
    main([word for word in sys.argv if word in PARTS], TUNING_SEEDS[:3] if "--tuning" in sys.argv else REPORT_SEEDS[:9])
