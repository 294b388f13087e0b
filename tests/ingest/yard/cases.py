"""A small terminal with invented names, and short ways to read its files."""

import datetime

import numpy as np

from docking.ingest.decode.source import Source
from docking.ingest.importer import import_files
from docking.ingest.inspection import Context
from docking.ingest.loading import notices_of
from docking.ingest.readers.dispatch import read_file
from docking.ingest.shelf import Shelf, upload_of
from docking.ingest.sorting.file_kinds import FileUse
from docking.model.block import Block
from docking.model.inventory import Inventory
from docking.model.log import ReadOptions

BLOCKS = (
    Block(name="A2", x_m=0, y_m=0, bays=12, rows=6, tiers=5),
    Block(name="C13", x_m=0, y_m=40, bays=32, rows=6, tiers=5),
    Block(name="1A", x_m=0, y_m=80, bays=12, rows=6, tiers=5),
)
COLUMNS = "block,bay,row,tier,iso\n"
_KEPT = {}
"""Every file so far by its digest, since a scenario's logs are read again."""


def day(number):
    return datetime.date(2025, 6, number)


def inventory(number, tiers=1, name="", blocks=BLOCKS):
    """Every slot is as high as `tiers` says."""
    full = {block.name: np.broadcast_to(tiers, (block.bays, block.rows)) for block in blocks}
    return Inventory.of(day(number), name, {block: (each, 2.591 * each) for block, each in full.items()})


def read(content, blocks=BLOCKS, name="yard.csv", kind="inventory", **options):
    data = content.encode() if isinstance(content, str) else content
    return read_file(Source(name, data), kind, ReadOptions(**options), Context(blocks=blocks))


def stacks_of(stored, blocks=BLOCKS):
    """Each stack's height by its block, and its slot and row counted from 0."""
    heights_m = stored.in_blocks(blocks)[1]
    return {
        (block.name, int(bay), int(row)): float(own[bay, row])
        for block, own in zip(blocks, heights_m, strict=True)
        for bay, row in np.argwhere(own)
    }


def stacks(content, blocks=BLOCKS, **options):
    (stored,) = read(content, blocks, **options).projected(None)
    return stacks_of(stored, blocks)


def upload(scenario, kind, files, forced=True, **options):
    """`files` are texts by their names."""
    sources = [Source(name, text.encode()) for name, text in files.items()]
    entries = [FileUse(file=upload_of(each, ReadOptions(**options)), use=kind, is_forced=forced) for each in sources]
    _KEPT.update({entry.file.digest: source.data for entry, source in zip(entries, sources, strict=True)})
    return import_files(scenario, entries, Shelf(_KEPT.__getitem__))


def codes(result):
    return [each.code for each in notices_of(result)]
