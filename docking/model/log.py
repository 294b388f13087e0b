"""The files that a project keeps, and how they are read."""

import datetime
from typing import Literal

from pydantic import Field

from docking.model.base import Record

SizeUnit = Literal["m", "crs"]
North = Literal["true", "grid"]
DrawingUnit = Literal["mm", "cm", "m", "in", "ft"]


class ReadOptions(Record):
    """The user's answers about one file, where the reader cannot know or has guessed wrong."""

    crs: str | None = None
    is_local: bool = False
    """Its x and y are metres, however much they look like degrees."""
    columns: dict[str, str] = Field(default_factory=dict)
    """Role to header. An empty header means that no column has the role."""
    cells: tuple[str, ...] = ()
    technologies: tuple[str, ...] = ()
    days: tuple[str, ...] = ()
    """ISO dates. Each of these three filters keeps everything while it is empty."""
    date: datetime.date | None = None
    """Of an inventory."""
    order: str | None = Field(None, max_length=100)
    """Of the numbers in an inventory's positions, such as "row,bay,tier"."""
    pattern: str | None = Field(None, max_length=200)
    """Of an inventory's positions, such as "{block}{bay:2}{row:1}{tier:2}"."""
    layers: tuple[str, ...] = ()
    """Of a GIS file, by name or with wildcards. With none, the one that fits is read."""
    size_unit: SizeUnit | None = None
    """Of sizes and heights that name none, beside positions in a CRS. None is metres, with a warning."""
    north: North | None = None
    """What angles count from, beside positions in a CRS. None is true north, with a warning."""
    drawing_unit: DrawingUnit | None = None
    """Of a DXF drawing, in place of what its header says."""


class Remembered(Record):
    """How the last file with some header was read, so that the next needs no question."""

    use: str = Field(pattern="^[a-z_]{1,30}$")
    sorted_as: str | None = Field(None, max_length=30)
    """What its content was taken for, if it came with no word on that."""
    options: ReadOptions = ReadOptions()
    found_order: str | None = Field(None, max_length=100)
    """Of an inventory's positions, as it fitted the blocks."""


class Upload(Record):
    """A user's file that a project keeps as it came."""

    name: str = Field(max_length=255)
    """The file's name as it came: only ever shown, never used as a path."""
    digest: str = Field(pattern="^[0-9a-f]{64}$")
    """SHA-256 of the file, which is kept under that name."""
    options: ReadOptions = ReadOptions()


class Log(Upload):
    """The readings of a drive or a walk."""

    day: datetime.date | None = None
    """When it was recorded. A log with none counts on every day, and saw the first network."""
    inventory_date: datetime.date | None = None
    """Of the inventory that stood while it was recorded. With none, the tiers of that day are inferred."""
