"""Windows of a city's LTE network: its buildings, ten cells and their levels.

The data is that of the 2019 Huawei Cup (github.com/lervisnh/huawei_CUP_2019). It has no licence, and is not included:
`DOCKING_CITY_DATA` names its folder `train_set`.
"""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from docking.model.base import Bools
from docking.model.cell import Cell
from docking.model.log import Log
from docking.model.region import Region
from docking.model.samples import Samples
from docking.model.scenario import Scenario
from docking.model.stack import Stack
from docking.radio.budget import split_db

TUNING = (411_000, 3_396_000), (411_000, 3_395_200), (408_000, 3_394_400), (407_000, 3_397_600)
REPORTING = (413_000, 3_388_000), (411_000, 3_388_800), (410_000, 3_385_600), (410_000, 3_388_000)
"""South-western corners. The two sets lie over 4 km apart."""
SIZE_M, CELLS = (1000, 800), 10
_STEP_M, _SQUARE_M, _MASTS_WITHIN_M = 5, 100, 1500


@dataclass(frozen=True)
class Window:
    scenario: Scenario
    """In metres from its corner, with its buildings as known concrete stacks."""
    rows: Samples
    """Outdoors."""

    @property
    def held_out(self) -> Bools:
        """The rows on the black squares of a chequerboard."""
        return (self.rows.xy_m // _SQUARE_M).sum(axis=1) % 2 == 1


def city_data() -> Path | None:
    folder = os.environ.get("DOCKING_CITY_DATA")
    if not folder:
        print("Skipped the city: DOCKING_CITY_DATA names no folder.\n")
    return Path(folder) if folder else None


@cache
def _masts_m(folder: Path) -> dict[Path, list[float]]:
    def first_row(file: Path) -> list[float]:
        with file.open() as lines:
            next(lines)
            return [float(value) for value in next(lines).split(",")[1:3]]

    return {file: first_row(file) for file in sorted(folder.glob("*.csv"))}


def window_at(folder: Path, corner_m: tuple[int, int]) -> Window:
    """With the ten cells inside it that have the most rows. Their antennas are assumed: 15 dBi, 65° by 10°."""
    middle_m = np.add(corner_m, np.divide(SIZE_M, 2))
    near = [file for file, at_m in _masts_m(folder).items() if abs(at_m - middle_m).max() < _MASTS_WITHIN_M]
    table = pd.concat(map(pd.read_csv, near))
    table[["X", "Y"]] -= corner_m
    table[["Cell X", "Cell Y"]] -= corner_m
    table = table[table.X.between(0, SIZE_M[0] - 1) & table.Y.between(0, SIZE_M[1] - 1)]
    inside = table["Cell X"].between(0, SIZE_M[0]) & table["Cell Y"].between(0, SIZE_M[1])
    outdoors = table[inside & (table["Building Height"] == 0) & (table.Height > 0)]
    chosen = outdoors["Cell Index"].value_counts().index[:CELLS].sort_values()
    logged = outdoors[outdoors["Cell Index"].isin(chosen)]
    scenario = Scenario(
        area=Region.box(0, 0, *SIZE_M), stacks=_buildings(table), logs=(Log(name="city.csv", digest="0" * 64),)
    )
    sites = tuple(_cell(own.iloc[0], scenario) for _, own in logged.groupby("Cell Index"))
    unknown = np.full(len(logged), np.nan)
    rows = Samples(
        tuple(site.cell for site in sites),
        np.searchsorted(chosen, logged["Cell Index"]),
        logged[["X", "Y"]].to_numpy(float) + _STEP_M / 2,
        unknown,
        logged.RSRP.to_numpy(float),
        unknown,
        np.ones(len(logged), dtype=np.int64),
    )
    return Window(scenario.replace(sites=sites).with_settings(pixel_m=10), rows)


def _cell(row: pd.Series, scenario: Scenario) -> Cell:
    cell = Cell(
        cell=str(int(row["Cell Index"])),
        x_m=row["Cell X"] + _STEP_M / 2,
        y_m=row["Cell Y"] + _STEP_M / 2,
        height_m=row.Height,
        gain_dbi=15,
        frequency_mhz=row["Frequency Band"],
        azimuth_deg=row.Azimuth,
        downtilt_deg=row["Electrical Downtilt"] + row["Mechanical Downtilt"],
        beamwidth_deg=65,
        vertical_beamwidth_deg=10,
    )
    radio = scenario.settings.radio
    return cell.replace(power_dbm=row["RS Power"] + split_db(cell.transmitter(radio), radio))


def _buildings(table: pd.DataFrame) -> tuple[Stack, ...]:
    """Heights are known only where some cell was logged, so the buildings have holes."""
    built = table[table["Building Height"] > 0].drop_duplicates(["X", "Y"])
    return tuple(
        Stack.from_polygon(part, height_m, material="concrete", known=True)
        for height_m, own in built.groupby("Building Height")
        for part in shapely.get_parts(
            shapely.union_all(shapely.box(own.X, own.Y, own.X + _STEP_M, own.Y + _STEP_M)).simplify(0.1)
        )
    )
