"""A small terminal's files, with invented values, and a short way to drop them."""

from docking.editing.starting import new_scenario
from docking.ingest.decode.source import Source
from docking.ingest.importer import import_files
from docking.ingest.shelf import Shelf
from docking.ingest.sorting.file_kinds import sort_files
from tests.ingest.cases import degrees, table

MASTS_M = {"West": (-20, 30), "East": (110, 95)}
CORNERS_M = {"A": (0, 0), "B": (0, 40)}
SITES = table([[cell, str(x), str(y), "20"] for cell, (x, y) in MASTS_M.items()], ["cell", "x", "y", "height"])
BLOCKS = "block,x,y,angle_deg,bays,rows,tiers\nA,0,0,0,10,4,4\nB,0,40,0,10,4,4\n"
LOG = "x,y,cell,rsrp\n0,25,West,-70\n30,25,West,-81\n60,25,East,-92\n"


def on_earth(places_m, header, *rest):
    """A table of names and their latitude and longitude, with the same further values in each row."""
    located = zip(places_m, degrees(list(places_m.values())).tolist(), strict=True)
    return table([[name, f"{north:.8f}", f"{east:.8f}", *rest] for name, (east, north) in located], header.split(","))


SITES_ON_EARTH = on_earth(MASTS_M, "cell,latitude,longitude,height", "20")
BLOCKS_ON_EARTH = on_earth(CORNERS_M, "block,latitude,longitude,angle_deg,bays,rows,tiers", "0", "10", "4", "4")


def containers(**tiers):
    """Each named block is filled that high."""
    slots = [(block, bay, row) for block in tiers for bay in range(1, 20, 2) for row in range(1, 5)]
    rows = [f"{block},{bay},{row},{tier + 1},22G1\n" for block, bay, row in slots for tier in range(tiers[block])]
    return "block,bay,row,tier,iso\n" + "".join(rows)


def sources(files):
    return [Source(name, data.encode() if isinstance(data, str) else data) for name, data in files.items()]


def imported(files, base=None):
    """The result, and each file's outcome by its name."""
    found = sort_files(sources(files))
    data = {entry.file.digest: source.data for entry, source in found}
    entries = [entry.replace(is_forced=True) for entry, _ in found]
    result = import_files(base or new_scenario(), entries, Shelf(data.__getitem__))
    return result, {entry.file.name: outcome for (entry, _), outcome in zip(found, result.outcomes, strict=True)}
