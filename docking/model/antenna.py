"""An antenna's measured pattern, as a Planet MSI file gives it."""

from typing import Annotated

from pydantic import Field

from docking.model.base import Name, Record

_Cut = Annotated[tuple[Annotated[float, Field(ge=-20, le=200)], ...], Field(min_length=360, max_length=360)]


class AntennaPattern(Record):
    """Two cuts of losses below the peak gain, one value a degree."""

    name: Name
    horizontal_db: _Cut
    """Clockwise from the antenna's axis, seen from above."""
    vertical_db: _Cut
    """From the horizon ahead, with 90 straight down."""
