"""Small ports and logs for tests."""

import numpy as np

from docking.model.cell import Cell
from docking.model.log import Log
from docking.model.projection import Projection
from docking.model.region import Region
from docking.model.samples import Samples
from docking.model.scenario import Scenario
from docking.model.stack import Stack
from docking.model.users import UserPosition
from docking.pipeline.run import Pipeline
from docking.radio.port import Port
from docking.radio.sight import StackIndex

ORIGIN = Projection(latitude=51.95, longitude=4.03)

WORKED_EXAMPLE = Scenario(
    origin=ORIGIN,
    area=Region.box(-12.5, -112.5, 487.5, 237.5),
    sites=(Cell(cell="F", x_m=0, y_m=0),),
    stacks=(Stack(x_m=200, y_m=0, length_m=60, width_m=30, height_m=12.95),),
    users=(UserPosition(ue="1", x_m=400, y_m=0, team=True), UserPosition(ue="2", x_m=100, y_m=100, team=False)),
).with_settings(method="layout")
"""By hand: without a MIAB the UEs get 14.25 and 110.40 Mbit/s, and each would get twice that alone."""

SMALL_PORT = Scenario(
    origin=ORIGIN,
    area=Region.box(0, 0, 500, 500),
    sites=(Cell(cell="West", x_m=40, y_m=240), Cell(cell="South", x_m=260, y_m=30)),
    stacks=(
        Stack(x_m=200, y_m=260, length_m=100, width_m=40, angle_deg=90, height_m=12.95),
        Stack(x_m=330, y_m=170, length_m=100, width_m=40, height_m=5.18),
    ),
).with_settings(share=0.4, pdf="uniform", snapshots=2, inversion_effort=0.2)


def rows_at(xy_m, rsrp_dbm, cells=("A",), cell=0, height_m=np.nan, sinr_db=np.nan):
    xy_m = np.array(xy_m, dtype=float)
    cell, height_m, rsrp_dbm, sinr_db, count = (
        np.broadcast_to(values, len(xy_m)).copy() for values in (cell, height_m, rsrp_dbm, sinr_db, 1)
    )
    return Samples(
        tuple(cells), cell, xy_m, height_m.astype(float), rsrp_dbm.astype(float), sinr_db.astype(float), count
    )


def walked(scenario, offset_db=0.0):
    """The scenario as a field log of every free point on a 35 m lattice, with the stacks left unknown."""
    lattice = np.stack(np.meshgrid(*[np.arange(12.5, 500, 35)] * 2), axis=-1).reshape(-1, 2)
    xy_m = lattice[~StackIndex(scenario.stacks).covers(lattice)]
    levels = Port(scenario.transmitters(), scenario.stacks, scenario.settings.radio).at(xy_m, 1.5).rsrp_dbm
    cells = [site.cell for site in scenario.sites]
    rows = rows_at(
        np.tile(xy_m, (len(cells), 1)), levels.ravel() + offset_db, cells, np.arange(len(cells)).repeat(len(xy_m))
    )
    digest = f"{abs(hash(rows.rsrp_dbm.sum())):064x}"
    return scenario.replace(stacks=(), logs=(Log(name="walk.csv", digest=digest),)), rows


def measured(scenario, rows, results=None):
    return Pipeline(scenario, results, lambda: rows)
