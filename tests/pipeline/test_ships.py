"""Each log is calibrated among the ships of its own day, and each day is mapped among its own."""

import datetime

import numpy as np
import pytest

from benchmarks.simulated import FIRST_DAY
from docking.comparison.inventories import earlier_pipeline
from docking.model.cell import Cell
from docking.model.log import Log
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.model.ship import DAY, Ship
from docking.model.stack import Stack
from docking.pipeline.calibrating import SurveyedPort
from docking.pipeline.run import Pipeline
from docking.pipeline.steps import Steps
from docking.survey.extent import layout_grid
from tests.terminals import QUICK, TERMINAL, quick_drive

LATER = TERMINAL.inventories[1].date
STAR = Ship(name="Star", x_m=190, y_m=240, length_m=300, width_m=40, height_m=30, arrives=FIRST_DAY, departs=FIRST_DAY)
MOON = STAR.replace(name="Moon", length_m=180, arrives=LATER, departs=LATER)


def lengths_m(stacks):
    return [stack.length_m for stack in stacks if stack.material == "steel"]


def surveyed_port(scenario):
    return next(each for each in Steps(scenario).calls["calibration"].args if isinstance(each, SurveyedPort))


def test_a_ship_outside_the_area_mirrors_a_mast_into_the_shadow_of_a_wall():
    wall = Stack(x_m=100, y_m=40, length_m=2, width_m=70, height_m=40, material="concrete")
    port = Scenario(area=Region.box(0, 0, 200, 80), sites=(Cell(cell="A", x_m=20, y_m=40),), stacks=(wall,))
    port = port.with_settings(method="layout", propagation="rays", pixel_m=10, steel_loss_db=0, steel_scatter=0.05)
    ship = Ship(x_m=100, y_m=140, length_m=300, width_m=40, height_m=30)
    without, beside = (Pipeline(port.replace(ships=ships)).run("maps").maps for ships in ((), (ship,)))
    assert beside.grid == without.grid
    # The mast's image in the ship's side, which lies along y = 120, stands in open ground at 20, 200.
    image = Pipeline(port.replace(stacks=(), sites=(Cell(cell="A", x_m=20, y_m=200),))).run("maps").maps
    behind = np.s_[0, 3:5, 17:19]
    assert beside.ue.rsrp_dbm[behind].mean() == pytest.approx(image.ue.rsrp_dbm[behind].mean(), abs=2)
    assert beside.ue.rsrp_dbm[behind].mean() > without.ue.rsrp_dbm[behind].mean() + 10


@pytest.mark.parametrize("blocks", [TERMINAL.blocks, ()])
def test_a_ship_does_not_enlarge_a_map_that_is_fitted_to_the_drawing(blocks):
    port = TERMINAL.replace(area=None, blocks=blocks)
    assert layout_grid(port.replace(ships=(STAR.replace(y_m=900),))) == layout_grid(port)


def test_each_log_has_the_ships_of_its_day_and_the_planned_day_its_own():
    second = Log(name="second.csv", digest="2" * 64, inventory_date=FIRST_DAY, day=FIRST_DAY + DAY)
    scenario = QUICK.replace(ships=(STAR, MOON), logs=(*QUICK.logs, second), inventory_date=None)
    assert [lengths_m(yard.buildings) for yard in surveyed_port(scenario).yards] == [[300], []]
    today = Pipeline(scenario)
    assert lengths_m(today.yards[0].buildings) == [180]
    assert lengths_m(earlier_pipeline(today).yards[0].buildings) == [300]
    assert lengths_m(Pipeline(scenario.on_day(FIRST_DAY + DAY)).yards[0].buildings) == []
    assert lengths_m(earlier_pipeline(Pipeline(scenario.on_day(LATER + DAY))).yards[0].buildings) == [300]


def test_logs_with_no_blocks_have_their_ships_too():
    logs = [Log(name=f"{n}.csv", digest=str(n) * 64, day=day) for n, day in enumerate((FIRST_DAY, LATER))]
    scenario = QUICK.replace(blocks=(), inventories=(), ships=(STAR, MOON), logs=logs)
    assert [lengths_m(yard) for yard in surveyed_port(scenario).yards] == [[300], [180]]


def test_only_a_ship_of_a_day_that_matters_makes_a_result_stale():
    def stale(*ships):
        old, new = (Steps(QUICK.replace(ships=each, inventory_date=None)).keys for each in ((STAR,), ships))
        return {step for step in ("calibration", "estimate") if old[step] != new[step]}

    assert stale(STAR.replace(name="Renamed", arrives=FIRST_DAY - DAY)) == set()
    assert stale(STAR, MOON.replace(arrives=LATER + DAY, departs=None)) == set()
    assert stale(STAR, MOON) == {"estimate"}
    assert stale() == {"calibration", "estimate"}


def test_the_samples_do_not_lie_on_the_maps_of_a_day_whose_ship_has_left():
    scenario = QUICK.replace(ships=(STAR,))
    assert Pipeline(scenario).basis.as_surveyed
    assert not Pipeline(scenario.on_day(FIRST_DAY + DAY)).basis.as_surveyed


def test_with_no_blocks_a_ship_that_comes_is_a_change_since_the_survey():
    logged = datetime.date(2026, 3, 2)
    log = Log(name="drive.csv", digest="1" * 64, day=logged)
    port = QUICK.replace(blocks=(), inventories=(), logs=(log,)).with_settings(method="paper", propagation="umi")
    ship = STAR.replace(y_m=100, length_m=150, angle_deg=90, arrives=logged + DAY, departs=None)
    then = Pipeline(port.replace(ships=(ship,)), None, quick_drive).run("maps")
    now = then.on(then.scenario.on_day(logged + DAY))
    assert now.stale_steps()[0] == "adjusted"
    change_db = now.run("maps").maps.ue.rsrp_dbm - then.maps.ue.rsrp_dbm
    assert change_db.max() < 1e-6 and change_db.min() < -10
    codes = {each.code for each in now.warnings}
    assert {"maps.ships_changed", "ships.not_traced"} <= codes and "maps.what_if" not in codes


def test_a_ship_over_the_blocks_is_named():
    ashore = Pipeline(TERMINAL.replace(ships=(STAR, STAR.replace(name="Turned", angle_deg=90))))
    assert [each.fields["names"] for each in ashore.warnings if each.code == "ships.ashore"] == [("Turned",)]
