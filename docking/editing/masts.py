"""A mast is the cells that stand together. They move as one, and new ones are named and aimed after the others."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, pairwise
from string import ascii_uppercase

from docking.editing.things import free_names, picked
from docking.errors import InputError
from docking.model.cell import SAME_MAST_M, Cell, cell_key
from docking.model.scenario import Scenario

_SECTOR_GAIN_DBI = 8.0
"""Of the 65° antenna that a sector has until it is given another: TR 38.901, table 7.3-1."""


def _together(one: Cell, other: Cell) -> bool:
    return math.hypot(one.x_m - other.x_m, one.y_m - other.y_m) < SAME_MAST_M


def whole_masts(scenario: Scenario, indices: Iterable[int]) -> tuple[int, ...]:
    """These cells, and all others on their masts."""
    chosen = picked(scenario, "sites", indices).values()
    return tuple(index for index, site in enumerate(scenario.sites) if any(_together(site, each) for each in chosen))


def _taken_names(scenario: Scenario) -> list[str]:
    # A cell that a what-if deleted keeps its name, or a new one would inherit its measurements.
    return [site.cell for site in (*scenario.sites, *scenario.surveyed_sites())]


def free_mast_names(scenario: Scenario) -> Iterator[str]:
    """M1 is not free while its sector M1-2 is left."""
    return free_names("M", (name.partition("-")[0] for name in _taken_names(scenario)))


def _sector_name(beside: str, taken: Iterable[str]) -> str:
    """M1 is followed by M1-2, West_2 by West_3, and East B by East C."""
    beside, names = beside[:190], list[str]()
    if lettered := re.fullmatch(r"(.*[-_/ \d])([A-Z])", beside):
        names = [lettered[1] + letter for letter in ascii_uppercase if letter > lettered[2]]
    numbered = re.fullmatch(r"(.*[-_/])(\d{1,2})", beside)
    stem, last = (numbered[1], int(numbered[2])) if numbered else (f"{beside}-", 1)
    keys = {cell_key(name) for name in taken}
    numbers = (f"{stem}{number}" for number in count(last + 1))
    return next(name for series in (names, numbers) for name in series if cell_key(name) not in keys)


def renamed_copies(scenario: Scenario, copies: Sequence[Cell]) -> list[Cell]:
    """A new name for each mast among them, and its sectors named after it."""
    masts, named = free_mast_names(scenario), list[Cell]()
    for copy in copies:
        beside = [site.cell for site in named if _together(site, copy)]
        named.append(copy.replace(cell=_sector_name(beside[-1], beside) if beside else next(masts)))
    return named


def _towards_yard_deg(scenario: Scenario, site: Cell) -> float:
    """To the nearest 5°. North, where nothing is drawn yet."""
    standing = scenario.blocks or scenario.stacks
    east_m, north_m = sum(each.x_m - site.x_m for each in standing), sum(each.y_m - site.y_m for each in standing)
    return 5 * round(math.degrees(math.atan2(east_m, north_m)) / 5) % 360


def _free_azimuth_deg(azimuths_deg: Sequence[float]) -> float:
    """The next of three that are 120° apart, or else the middle of the widest gap."""
    taken = sorted({round(azimuth % 360, 6) for azimuth in azimuths_deg})
    trio = [round((azimuths_deg[0] + turn) % 360, 6) for turn in (0, 120, 240)]
    if set(taken) < set(trio):
        return next(azimuth for azimuth in trio if azimuth not in taken)
    start, end = max(pairwise([*taken, taken[0] + 360]), key=lambda gap: gap[1] - gap[0])
    return round((start + end) / 2) % 360


def with_sector(scenario: Scenario, indices: Iterable[int]) -> list[Cell]:
    """All cells, after the mast of these has gained a sector. An omnidirectional cell becomes its first."""
    sites, on_mast = list(scenario.sites), whole_masts(scenario, sorted(indices)[:1])
    if not on_mast:
        raise InputError("Select a mast first.")
    sectors = [sites[index] for index in on_mast if sites[index].azimuth_deg is not None]
    if not sectors:
        omni = sites[on_mast[0]]
        gain_dbi = omni.gain_dbi if omni.gain_dbi or omni.pattern else _SECTOR_GAIN_DBI
        sites[on_mast[0]] = omni.replace(azimuth_deg=_towards_yard_deg(scenario, omni), gain_dbi=gain_dbi)
        return sites
    name = _sector_name(sectors[-1].cell, _taken_names(scenario))
    azimuth_deg = _free_azimuth_deg([sector.azimuth_deg or 0.0 for sector in sectors])
    sites.insert(on_mast[-1] + 1, sectors[-1].replace(cell=name, azimuth_deg=azimuth_deg, enabled=True))
    return sites
