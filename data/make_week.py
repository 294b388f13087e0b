"""Make the example week, in the example terminal: `python -m data.make_week`. All of it is invented.

It makes only inputs. The forecasts, scores and alerts are worked out when the example is opened.
"""

import datetime
import gzip
from collections.abc import Callable

import numpy as np

from benchmarks.simulated import simulated_fleet
from data.make_terminal import FOLDER, NEXT_DAY, SEED, SURVEYED, inventory, restacked, site, true_radio, yards
from docking.examples import WEEK, Example
from docking.model.base import Floats, generator
from docking.model.samples import Samples
from docking.model.scenario import Scenario
from docking.radio.antennas import turned
from docking.radio.port import Port

DAYS = [SURVEYED + datetime.timedelta(number) for number in range(1, 6)]
TURNED, TURN_DEG, TURNED_AT_HOUR = "G2", 35, 10
"""On the last day."""
OFFSETS_DB = (-3.5, -2.0, -0.5, 0.5, 2.0, 3.5)
EVERY_S = 20
QUICKLY = {"pixel_m": 10, "tracing_effort": 0.35}
"""So that the whole week is worked through while one waits."""


def week(rng: np.random.Generator) -> Scenario:
    """The example terminal's own days keep their stacks."""
    scenario, inventories = site(), []
    known = yards(scenario, generator(SEED, "example terminal"))
    tiers = known[SURVEYED]
    for day in DAYS:
        tiers = known.get(day) or restacked(scenario.blocks, tiers, 0.2, rng)
        inventories.append(inventory(scenario.blocks, tiers, day))
    ships = tuple(ship.replace(arrives=DAYS[0]) for ship in scenario.ships)
    return scenario.replace(inventories=tuple(inventories), ships=ships).with_settings(**QUICKLY)


def turning(truth: Port) -> Callable[[Floats, Floats, Floats], Floats]:
    cells = tuple(turned(cell, TURN_DEG, 0) if cell.cell == TURNED else cell for cell in truth.transmitters)
    after = Port(cells, truth.stacks, truth.radio, model=truth.model)

    def changed(level_dbm: Floats, xy_m: Floats, hour: Floats) -> Floats:
        turned_dbm = after.at(xy_m, truth.radio.ue_height_m).rsrp_dbm.T
        return np.where(hour[:, None] >= TURNED_AT_HOUR, turned_dbm, level_dbm)

    return changed


def log_file(rows: Samples, scenario: Scenario) -> bytes:
    assert rows.time_s is not None and rows.recording is not None and scenario.origin is not None
    lines = (
        f"{datetime.datetime.fromtimestamp(time_s, datetime.UTC):%Y-%m-%dT%H:%M:%SZ},simulated-{truck + 1},"
        f"{latitude:.5f},{longitude:.5f},{rows.cells[cell]},{dbm:.0f}\n"
        for time_s, truck, (longitude, latitude), cell, dbm in zip(
            rows.time_s, rows.recording, scenario.origin.to_degrees(rows.xy_m), rows.cell, rows.rsrp_dbm, strict=True
        )
        if time_s % EVERY_S == 0
    )
    return ("time,device,latitude,longitude,cell,rsrp\n" + "".join(lines)).encode()


def main() -> None:
    rng = generator(SEED, "example week")
    scenario = week(rng)
    (FOLDER / WEEK).mkdir(exist_ok=True)
    for day in DAYS:
        truth = true_radio(scenario).port(scenario.on_day(day))
        rows = simulated_fleet(scenario, truth, rng, OFFSETS_DB, day, turning(truth) if day == DAYS[-1] else None)
        (FOLDER / WEEK / f"simulated-fleet-{day}.csv.gz").write_bytes(gzip.compress(log_file(rows, scenario), mtime=0))
    summary = (
        f"No drive: {len(OFFSETS_DB)} trucks' routers log for {len(DAYS)} days, and each day's forecast is scored. "
        f"The ship has left by {NEXT_DAY:%A}, and on {DAYS[-1]:%A} a sector turns. Every value is simulated."
    )
    example = Example(format_version=2, name="A week with a fleet (simulated)", summary=summary, scenario=scenario)
    (FOLDER / f"{WEEK}.json").write_bytes(example.model_dump_json(exclude_defaults=True, indent=1).encode() + b"\n")


if __name__ == "__main__":
    main()
