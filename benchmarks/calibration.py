"""The calibration on fleets' logs, beside a ship, and on inputs that are wrong.

`python -m benchmarks.calibration [--tuning] [PART...]` runs some of the parts, or runs on the tuning seeds.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import docking
from benchmarks.measure import field_data, print_table
from benchmarks.simulated import TrueRadio, benchmark_terminal, simulated_drive, simulated_fleet
from benchmarks.terminals import FLOOR_DBM, told
from docking.ingest.readers.joined import joined_samples
from docking.maps.result import Z_90, RadioMaps
from docking.model.base import Floats, generator
from docking.model.samples import Recording, Samples
from docking.model.scenario import Scenario
from docking.pipeline.run import Pipeline
from docking.studies.ports import REPORT_SEEDS, TUNING_SEEDS
from docking.survey.extent import layout_grid, off_lanes

_HEADER = ["RMSE, dB", "bias, dB", "in the 90 % interval"]


def lane_scores(maps: RadioMaps, xy_m: Floats, true_dbm: Floats) -> list[float]:
    """Of every cell on these lanes, where the truth is known: the RMSE, the bias and the share in the interval."""
    flat, pixels, known = maps.ue.reshaped(-1), maps.grid.index_of(xy_m), np.isfinite(true_dbm)
    level_dbm, sd_db, true_dbm = flat.rsrp_dbm[:, pixels][known], flat.sd_db[:, pixels][known], true_dbm[known]
    errors_db = np.maximum(level_dbm, FLOOR_DBM) - np.maximum(true_dbm, FLOOR_DBM)
    held = (abs(errors_db) <= Z_90 * sd_db)[np.maximum(level_dbm, true_dbm) > FLOOR_DBM]
    return [float(np.sqrt(np.mean(errors_db**2))), float(errors_db.mean()), float(held.mean())]


def worded(scores: list[float]) -> list[str]:
    return [f"{scores[0]:.2f}", f"{scores[1]:+.1f}", f"{100 * scores[2]:.0f} %"]


def _deviations(run: Pipeline, physics: TrueRadio, turned_deg: dict[str, float]) -> list[float]:
    """How many of its own standard deviations each reported value lies from the truth."""
    if not run.calibration.holds:
        return []
    model, true, (loss_sd, scatter_sd) = run.calibration.model, physics.tracer, run.calibration.steel_sd
    found = [
        (model.tracer.steel_loss_db - true.steel_loss_db) / loss_sd,
        (model.tracer.steel_scatter - true.steel_scatter) / scatter_sd,
    ]
    for fit in model.cells:
        gain_db, azimuth_deg = physics.errors[fit.surveyed.cell]
        truths = gain_db, azimuth_deg + turned_deg.get(fit.surveyed.cell, 0.0), 0.0
        pairs = zip((fit.gain_db, fit.azimuth_deg, fit.tilt_deg), truths, strict=True)
        found += [(value - truth) / sd for (value, sd), truth in pairs]
    return found


def _cases(terminal: Scenario, physics: TrueRadio) -> dict[str, Callable[[], tuple[Scenario, Samples]]]:
    given, port, rng = told(terminal, "inventory"), physics.port(terminal), generator(physics.tracer.seed, "logs")
    offsets_db, drive = rng.normal(0, 3, 8), simulated_drive(terminal, port, rng)
    shifts = [simulated_fleet(terminal, port, rng, offsets_db - offsets_db.mean()) for _ in range(5)]
    copies = [replace(drive, recordings=(Recording(str(n)),), recording=0 * drive.cell) for n in range(40)]
    moved = tuple(site.replace(x_m=site.x_m + 20 * site.cell.startswith("M1")) for site in given.sites)
    first, second, *others = given.sites
    swapped = first.replace(azimuth_deg=second.azimuth_deg), second.replace(azimuth_deg=first.azimuth_deg), *others
    return {
        "a drive": lambda: (given, drive),
        "that drive, copied for 40 devices": lambda: (given, joined_samples(copies)),
        "eight trucks' serving cells, one shift": lambda: (given, shifts[0]),
        "five shifts": lambda: (given, joined_samples(shifts)),
        "one shift that names no cell": lambda: (given, replace(shifts[0], cells=("",), cell=0 * shifts[0].cell)),
        "a drive with swapped feeders": lambda: (given.replace(sites=swapped), drive),
        "with 10 dB of noise": lambda: (given, simulated_drive(terminal, port, rng, noise_db=10)),
        "with a mast listed 20 m off": lambda: (given.replace(sites=moved), drive),
        "with its cells shuffled": lambda: (given, replace(drive, cell=rng.permutation(drive.cell))),
    }


def simulated_table(seeds: range) -> None:
    scores, deviations, codes = dict[str, list](), dict[str, list[float]](), dict[str, list[str]]()
    for seed, kind in zip(seeds, ("rtg", "low") * len(seeds), strict=False):
        terminal = benchmark_terminal(seed, kind)
        physics, grid = TrueRadio.drawn(terminal), layout_grid(terminal)
        lanes_m = grid.centres()[~off_lanes(terminal, grid).ravel()]
        true_dbm = physics.port(terminal).at(lanes_m, terminal.settings.radio.ue_height_m).rsrp_dbm
        for name, case in _cases(terminal, physics).items():
            scenario, rows = case()
            run = Pipeline(scenario, None, lambda rows=rows: rows).run("maps")
            pairs = zip(terminal.sites, scenario.sites, strict=True)
            turned_deg = {true.cell: (true.azimuth_deg - own.azimuth_deg + 180) % 360 - 180 for true, own in pairs}
            scores.setdefault(name, []).append(lane_scores(run.maps, lanes_m, true_dbm))
            deviations.setdefault(name, []).extend(own := _deviations(run, physics, turned_deg))
            codes.setdefault(name, []).extend(each.code for each in run.maps.warnings)
            print(seed, kind, name, np.round(scores[name][-1], 2), np.round(own, 1), file=sys.stderr, flush=True)
    table = [
        [
            name,
            *worded(np.mean(own, axis=0)),
            f"{np.sum(np.abs(deviations[name]) > 3)} of {len(deviations[name])}",
            *map(codes[name].count, ("maps.tracing_lost", "calibration.swapped_feeders")),
        ]
        for name, own in scores.items()
    ]
    print(f"Every cell on all lanes, as means of {len(seeds)} terminals. The truth is this tracer's.\n")
    print_table(["log", *_HEADER, "fitted values over 3 sd off", "fits that failed", "swaps named"], table)


def other_code_table(terminals: Path) -> None:
    def row(name: str, folder: Path, log: str, later: bool = False, **files: object) -> list[str]:
        day = "_day3" * later
        given = {kind: folder / f"{kind}.csv" for kind in ("sites", "blocks")} | {"measurements": folder / log}
        given |= {"inventory": folder / f"inventory{day}.csv"} | {"surveyed_inventory": folder / "inventory.csv"}
        if not later:
            del given["surveyed_inventory"]
        maps = docking.run(**given, **files, area=(0, 0, 600, 400), pixel_m=5, until="maps")._pipeline.maps
        truth = pd.read_csv(folder / f"truth{day}.csv")
        true_dbm = truth[[f"rsrp_{cell.cell}" for cell in maps.transmitters]].to_numpy().T
        return [name, *worded(lane_scores(maps, truth[["x", "y"]].to_numpy(), true_dbm))]

    working, ships = terminals / "working", terminals / "working/ships.csv"
    table = [
        row("rtg: a fleet's shift", terminals / "rtg", "fleet.csv.gz"),
        row("rtg: three days on", terminals / "rtg", "fleet.csv.gz", later=True),
        row("working: a drive beside a ship", working, "drive.csv", ships=ships),
        row("working: the ship has left", working, "drive.csv", later=True, surveyed_ships=ships, ships=()),
        row("working: beside the ship, untold", working, "drive.csv"),
        row("working: it has left, untold", working, "drive.csv", later=True),
    ]
    print_table(["yards made by other code", *_HEADER], table)


def main(parts: tuple[str, ...] = (), seeds: range = REPORT_SEEDS[20:24]) -> None:
    if "simulated" not in parts and (field := field_data()):
        other_code_table(field.parent / "terminals")
    if "other" not in parts:
        simulated_table(seeds)


if __name__ == "__main__":
    main(tuple(sys.argv[1:]), TUNING_SEEDS[5:7] if "--tuning" in sys.argv else REPORT_SEEDS[20:24])
