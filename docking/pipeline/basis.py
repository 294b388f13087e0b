"""What a run rests on, decided once."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from docking.model.scenario import Scenario
from docking.model.ship import Ship, as_stacks

YardSource = Literal["layout", "inventory", "inferred", "drawn", "guessed"]


@dataclass(frozen=True)
class Basis:
    yard: YardSource
    """With no blocks, the layout. Their tiers are an inventory's, inferred from the logs, as drawn, or guessed."""
    evidence: Literal["logs", "simulated", "none"]
    """What the maps are made from or checked by: field logs, a survey simulated in the yard, or nothing."""
    traced: bool
    """Whether the tracer and the yard take the place of kriging and of the search for stacks."""
    edited: bool
    """Whether a what-if has changed a cell or a stack since the logs."""
    as_surveyed: bool
    """Whether the cells, the ships and all that stands are as they were during every log."""

    @property
    def simulated(self) -> bool:
        """Whether the yard is taken as the truth, since no log is used."""
        return self.evidence != "logs"

    @property
    def searched(self) -> bool:
        """Whether the stacks are searched for in the survey, and not given."""
        return self.evidence != "none" and not self.traced

    @property
    def by_slots(self) -> bool:
        """Whether the plan goes by the tiers in the blocks' slots."""
        return self.yard != "layout" and not self.searched


def basis_of(scenario: Scenario) -> Basis:
    settings, inventory = scenario.effective_settings(), scenario.inventory()
    method, by_rays = settings.maps.method, settings.radio.propagation == "rays"
    if method == "layout" or not scenario.is_measured():
        traced = by_rays and method == "layout" and bool(scenario.blocks)
        evidence: Literal["simulated", "none"] = "none" if method == "layout" else "simulated"
        return Basis(_yard(scenario, calibrated=False), evidence, traced, edited=False, as_surveyed=True)

    traced, cells = by_rays and method == "auto" and bool(scenario.surveyed_sites()), scenario.transmitters()
    restacked = scenario.as_surveyed is not None and _geometries_differ(scenario)
    unedited = scenario.as_surveyed.sites if scenario.as_surveyed else scenario.sites
    edited = restacked or cells != tuple(site.transmitter(settings.radio) for site in unedited if site.enabled)
    same_day = not scenario.goes_by_fleet() and all(
        scenario.inventory_on(log.inventory_date) == inventory
        and _hulls(scenario.ships_during(log)) == _hulls(scenario.planned_ships())
        and cells == tuple(site.transmitter(settings.radio) for site in scenario.sites_seen_on(log.day))
        for log in scenario.logs
    )
    return Basis(_yard(scenario, calibrated=traced), "logs", traced, edited, same_day and not restacked)


def _yard(scenario: Scenario, *, calibrated: bool) -> YardSource:
    if not scenario.blocks:
        return "layout"
    if scenario.inventories:
        return "inventory"
    return "inferred" if calibrated else "drawn" if scenario.goes_by_fullness() else "guessed"


def _hulls(ships: Iterable[Ship]) -> list[tuple[object, ...]]:
    return [stack.geometry for stack in as_stacks(ships)]


def _geometries_differ(scenario: Scenario) -> bool:
    return [stack.geometry for stack in scenario.surveyed_stacks()] != [stack.geometry for stack in scenario.stacks]
