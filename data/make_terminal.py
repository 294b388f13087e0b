"""Make the example terminal and its files: `python -m data.make_terminal`. All of it is invented."""

import datetime
import hashlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.simulated import TrueRadio, inventory_of, simulated_drive, stacked
from docking.examples import Example
from docking.export.example_files import inventory_file
from docking.model.base import Ints, generator
from docking.model.block import Block
from docking.model.cell import Cell
from docking.model.inventory import Inventory
from docking.model.log import Log
from docking.model.projection import Projection
from docking.model.region import Region, Zone
from docking.model.samples import Samples
from docking.model.scenario import Scenario
from docking.model.ship import Ship
from docking.model.stack import Stack
from docking.model.users import UserPosition
from docking.radio.tracing.tracer import Tracer

FOLDER = Path(__file__).parent
SEED = 3
SURVEYED, TODAY, NEXT_DAY = (datetime.date(2025, 6, day) for day in (2, 5, 6))
STEEL_LOSS_DB, STEEL_SCATTER = 3.0, 0.2
ERRORS = {"W1": (0, 0), "W2": (0, 15), "G1": (-5, 0), "G2": (0, -12)}
"""Of each cell's gain in dB and azimuth in degrees: what the calibration is to find."""


def blocks() -> tuple[Block, ...]:
    """Three columns of RTG blocks along the quay, and the empties at an angle behind them."""
    rtg = [
        Block(name=f"{column}{line + 1}", x_m=x_m, y_m=first_m - 30 * line, bays=22, rows=6, tiers=5)
        for column, x_m, first_m, lines in (("A", 120, 313, 7), ("B", 290, 313, 7), ("C", 460, 298, 5))
        for line in range(lines)
    ]
    empties = [
        Block(name=f"E{n + 1}", x_m=400 + 48 * n, y_m=88, angle_deg=60, bays=14, rows=9, tiers=7) for n in range(4)
    ]
    return (*rtg, *empties)


def site() -> Scenario:
    masts = (("W", 25, 250, 22, (65, 130)), ("G", 205, 85, 22, (340, 60)))
    sector = {"gain_dbi": 8, "downtilt_deg": 4, "beamwidth_deg": 65, "vertical_beamwidth_deg": 30}
    hull = {"x_m": 280, "y_m": 387, "length_m": 260, "width_m": 30, "height_m": 22}
    devices = (
        ("Stacker", 528, 102, True, "camera vehicle"),
        ("Checker", 502, 57, True, "handheld"),
        ("Truck 3", 515, 79, True, "truck or AGV"),
        ("RTG 12", 120, 268, False, "yard crane, remote"),
        ("Truck 7", 120, 178, False, "truck or AGV"),
        ("Gate clerk", 320, 65, False, "handheld"),
    )
    return Scenario(
        origin=Projection(latitude=51.955, longitude=4.03),
        area=Region.box(0, 0, 600, 410),
        blocks=blocks(),
        sites=tuple(
            Cell(cell=f"{mast}{number}", x_m=x_m, y_m=y_m, height_m=height_m, azimuth_deg=azimuth).replace(**sector)
            for mast, x_m, y_m, height_m, azimuths in masts
            for number, azimuth in enumerate(azimuths, 1)
        ),
        stacks=(
            Stack(name="Shed", x_m=105, y_m=50, length_m=110, width_m=45, height_m=12),
            Stack(name="Office", x_m=275, y_m=30, length_m=40, width_m=18, height_m=10, material="concrete"),
        ),
        ships=(Ship(name="Morning Star", arrives=SURVEYED, departs=TODAY, **hull),),
        zones=(
            Zone(kind="no-go", name="Water", region=Region.box(0, 370, 600, 410)),
            Zone(kind="no-go", name="Apron", region=Region.box(0, 340, 600, 370)),
        ),
        users=tuple(
            UserPosition(ue=ue, x_m=x_m, y_m=y_m, team=team, device=kind) for ue, x_m, y_m, team, kind in devices
        ),
    ).with_settings(
        pixel_m=5,
        movement="parked",
        objective="demand",
        requirement_device="camera vehicle",
        requirement_direction="up",
    )


def restacked(yard: Sequence[Block], tiers: Sequence[Ints], share: float, rng: np.random.Generator) -> list[Ints]:
    return [stacked(block, rng) if rng.random() < share else old for block, old in zip(yard, tiers, strict=True)]


def inventory(yard: Sequence[Block], tiers: Sequence[Ints], date: datetime.date) -> Inventory:
    """Every container is of 40 ft, and so fills two slots."""
    return inventory_of(yard, tiers, date).replace(containers=sum(int(own.sum()) for own in tiers) // 2)


def log_file(drive: Samples) -> str:
    rows = zip(drive.xy_m, drive.cell, drive.rsrp_dbm, strict=True)
    return "x,y,cell,rsrp\n" + "".join(f"{x:.1f},{y:.1f},{drive.cells[cell]},{dbm:.0f}\n" for (x, y), cell, dbm in rows)


def true_radio(scenario: Scenario) -> TrueRadio:
    radio = scenario.settings.radio
    return TrueRadio(Tracer(STEEL_LOSS_DB, STEEL_SCATTER, 4.0, SEED, (radio.ue_height_m, radio.miab_height_m)), ERRORS)


def yards(scenario: Scenario, rng: np.random.Generator) -> dict[datetime.date, list[Ints]]:
    first = [stacked(block, rng) for block in scenario.blocks]
    today = restacked(scenario.blocks, first, 0.5, rng)
    return {SURVEYED: first, TODAY: today, NEXT_DAY: restacked(scenario.blocks, today, 0.25, rng)}


def main() -> None:
    rng, scenario = generator(SEED, "example terminal"), site()
    yard, (first, today, following) = scenario.blocks, yards(scenario, rng).values()
    surveyed = scenario.replace(inventories=(inventory(yard, first, SURVEYED),))
    drive = log_file(simulated_drive(surveyed, true_radio(scenario).port(surveyed), rng, 0.3)).encode()
    log = Log(name="simulated-drive.csv", digest=hashlib.sha256(drive).hexdigest(), inventory_date=SURVEYED)
    example = Example(
        format_version=2,
        name="Container terminal (simulated)",
        summary=(
            f"{len(yard)} blocks behind a quay, a ship about to leave, two masts, and a team among the empties that "
            "lacks its uplink. Every value is simulated."
        ),
        scenario=surveyed.replace(inventories=(*surveyed.inventories, inventory(yard, today, TODAY)), logs=(log,)),
    )
    (FOLDER / "terminal" / log.name).write_bytes(drive)
    (FOLDER / "terminal" / f"inventory-{NEXT_DAY}.csv").write_bytes(inventory_file(yard, following))
    (FOLDER / "terminal.json").write_bytes(example.model_dump_json(exclude_defaults=True, indent=1).encode() + b"\n")


if __name__ == "__main__":
    main()
