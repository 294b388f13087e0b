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
    """With no logs, the truth that the survey is simulated in. With logs, a reference, but for `known` ones."""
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

    def surveyed_sites(self) -> tuple[Site, ...]:
        """The sites that the logs were measured under."""
        return self.sites if self.as_surveyed is None else self.as_surveyed.sites

    def surveyed_stacks(self) -> Layout:
        return self.stacks if self.as_surveyed is None else self.as_surveyed.stacks

    def as_what_if(self) -> "Scenario":
        """Take the present sites and stacks as those of the survey, so that later edits are what-ifs."""
        if not self.logs or self.as_surveyed is not None:
            return self
        # The defaults are written out, so that a later change to one of them is a what-if too.
        resolved = (site.transmitter(self.settings.radio) for site in self.sites)
        sites = tuple(
            site.replace(height_m=cell.height_m, power_dbm=cell.power_dbm, frequency_mhz=cell.frequency_mhz)
            for site, cell in zip(self.sites, resolved, strict=True)
        )
        return self.replace(as_surveyed=AsSurveyed(sites=sites, stacks=self.stacks))

    def with_settings(self, /, **changes: object) -> "Scenario":
        return self.replace(settings=self.settings.changed(**changes))
