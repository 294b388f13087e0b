"""Small projects and waiting, for the tests of storage and serving."""

import time

import psutil

from docking.model.cell import Cell
from docking.model.projection import Projection
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.model.stack import Stack


def small_port(**settings):
    """Two FIABs and a stack. The paper's methods plan it in a moment."""
    scenario = Scenario(
        origin=Projection(latitude=41.18, longitude=-8.7),
        area=Region.box(0, 0, 300, 300),
        sites=(Cell(cell="A", x_m=20, y_m=30), Cell(cell="B", x_m=280, y_m=260)),
        stacks=(Stack(x_m=150, y_m=150, length_m=90, width_m=30, angle_deg=20, height_m=13),),
    )
    return scenario.with_settings(**{"method": "paper", "share": 0.4, "snapshots": 2, **settings})


def slow_port(seed):
    """Its job lasts for minutes, and so until the test ends it."""
    return small_port(method="inversion", pixel_m=3, inversion_effort=20, seed=seed)


def renamed(name):
    return lambda project: project.replace(name=name)


def until(condition, seconds=120):
    """The condition's first true value. The limit is there to end a hang, not to measure speed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def files_under(folder):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.name != ".lock"
    }
