"""A field log as a scenario refers to it."""

import datetime

from pydantic import Field

from docking.model.base import Record


class ReadOptions(Record):
    """The user's answers about one file, where the reader cannot know or has guessed wrong."""

    crs: str | None = None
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


class Log(Record):
    name: str = Field(max_length=255)
    """The file's name as it came: only ever shown, never used as a path."""
    digest: str = Field(pattern="^[0-9a-f]{64}$")
    """SHA-256 of the file, which is kept under that name."""
    options: ReadOptions = ReadOptions()
    inventory_date: datetime.date | None = None
    """Of the inventory that stood while it was recorded. With none, the tiers of that day are inferred."""
