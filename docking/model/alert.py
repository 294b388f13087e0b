"""A change against the earlier days that the fleet's logs show, and what the planner made of it."""

import datetime
from typing import Literal

from pydantic import AwareDatetime

from docking.model.base import Name, Record

AlertKind = Literal["cell_silent", "cell_weaker", "cell_turned", "device_weaker", "area_changed"]
Decision = Literal["accepted", "dismissed"]
"""The maps follow an accepted alert as the new normal, and ignore a dismissed one. Neither is listed as broken."""
Differences = tuple[tuple[float, float, float], ...]
"""x and y in metres, and the dB that was measured there above what the earlier days led us to expect."""


class Alert(Record):
    day: datetime.date
    """On which it began, in the project's time zone."""
    since: AwareDatetime
    kind: AlertKind
    subject: Name
    """A cell, a device or a block."""
    size: float | None = None
    """dB lost by a cell or device, degrees clockwise, or dB gained in an area. None for a silent cell."""
    size_sd: float | None = None
    ended: AwareDatetime | None = None
    before: Differences = ()
    after: Differences = ()
    """Its evidence, at the places that bear on it."""

    @property
    def key(self) -> str:
        """What a decision is filed under. It stays when a late log moves `since` within the day."""
        return f"{self.day}/{self.kind}/{self.subject}"
