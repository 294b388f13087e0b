"""Everything that the user says about a port."""

from pydantic import Field

from docking.model.base import Record
from docking.model.frame import Frame
from docking.model.limits import MAX_SITES, MAX_STACKS, MAX_USER_POSITIONS, MAX_ZONES
from docking.model.log import Log
from docking.model.region import Region, Zone
from docking.model.settings import Settings
from docking.model.site import Site, Transmitter
from docking.model.stack import Layout
from docking.model.users import UserPosition


class AsSurveyed(Record):
    """The sites and stacks on the day of the survey."""

    sites: tuple[Site, ...] = Field(max_length=MAX_SITES)
    stacks: Layout = Field(max_length=MAX_STACKS)


class Scenario(Record):
    """The inputs of the pipeline. It may be incomplete while it is edited; the pipeline says what is missing."""

    origin: Frame | None = None
    area: Region | None = None
    """None fits the area to the data."""
    sites: tuple[Site, ...] = Field((), max_length=MAX_SITES)
    stacks: Layout = Field((), max_length=MAX_STACKS)
    """With no logs, the truth that the survey is simulated in. With logs, only the truth to score against."""
    zones: tuple[Zone, ...] = Field((), max_length=MAX_ZONES)
    users: tuple[UserPosition, ...] = Field((), max_length=MAX_USER_POSITIONS)
    """None given means a random walk."""
    logs: tuple[Log, ...] = ()
    as_surveyed: AsSurveyed | None = None
    """Set in a what-if on logs: how `sites` and `stacks` differ from it is modelled and added to the maps."""
    settings: Settings = Settings()

    def transmitters(self) -> tuple[Transmitter, ...]:
        """The cells that are switched on."""
        return tuple(site.transmitter(self.settings.radio) for site in self.sites if site.enabled)

    def with_settings(self, **changes: object) -> "Scenario":
        return self.replace(settings=self.settings.changed(**changes))
