"""What differs between the inputs of two scenarios."""

from collections.abc import Iterator
from typing import NamedTuple

from docking.model.faults import stack_label
from docking.model.scenario import Scenario
from docking.model.settings import DECLARATIONS
from docking.model.settings.declare import as_typed, unit_of
from docking.model.site import Site, cell_key
from docking.model.stack import Stack

_ABSENT = "none"


class Difference(NamedTuple):
    what: str
    before: str
    after: str


def differences(before: Scenario, after: Scenario) -> list[Difference]:
    return [found for find in (_sites, _stacks, _settings, _the_rest) for found in find(before, after)]


def _sites(before: Scenario, after: Scenario) -> Iterator[Difference]:
    old, new = ({cell_key(site.cell): site for site in scenario.sites} for scenario in (before, after))
    for key, site in (old | new).items():
        if old.get(key) != new.get(key):
            yield _changed_parts(f"FIAB {site.cell}", _site_parts(old.get(key)), _site_parts(new.get(key)))


def _site_parts(site: Site | None) -> list[str]:
    if site is None:
        return []
    values = (
        ("height", site.height_m, " m"),
        ("power", site.power_dbm, " dBm"),
        ("gain", site.gain_dbi, " dBi"),
        ("frequency", site.frequency_mhz, " MHz"),
        ("azimuth", site.azimuth_deg, "°"),
    )
    given = [f"{name} {value:g}{unit}" for name, value, unit in values if value is not None]
    return ["on" if site.enabled else "off", f"at {site.x_m:.1f}, {site.y_m:.1f} m", *given]


def _stacks(before: Scenario, after: Scenario) -> Iterator[Difference]:
    def only_in(scenario: Scenario, other: Scenario) -> dict[object, tuple[str, list[str]]]:
        """By name or else by place, so that an edited stack is one row and not two."""
        shared = {(stack.geometry, stack.known) for stack in other.stacks}
        found: dict[object, tuple[str, list[str]]] = {}
        for index, stack in enumerate(scenario.stacks):
            if (stack.geometry, stack.known) not in shared:
                key = stack.name or (stack.x_m, stack.y_m)
                parts = _stack_parts(stack, scenario.settings.general.tier_m)
                found[(key, index) if key in found else key] = stack_label(scenario, index), parts
        return found

    old, new = only_in(before, after), only_in(after, before)
    for key, (label, _) in (old | new).items():
        parts = (side[key][1] if key in side else [] for side in (old, new))
        yield _changed_parts(label[0].upper() + label[1:], *parts)


def _stack_parts(stack: Stack, tier_m: float) -> list[str]:
    return [
        f"at {stack.x_m:.1f}, {stack.y_m:.1f} m",
        f"{stack.length_m:.1f} x {stack.width_m:.1f} m",
        f"turned {stack.angle_deg:.0f}°",
        f"{stack.tiers(tier_m)} tiers ({stack.height_m:.1f} m)",
        "known" if stack.known else "not marked as known",
    ]


def _changed_parts(what: str, old: list[str], new: list[str]) -> Difference:
    if not (old and new):
        return Difference(what, "; ".join(old) or _ABSENT, "; ".join(new) or _ABSENT)
    before, after = ("; ".join(part for part in own if part not in other) for own, other in ((old, new), (new, old)))
    return Difference(what, before or "as it was", after or ("the default" if before else "changed slightly"))


def _settings(before: Scenario, after: Scenario) -> Iterator[Difference]:
    old, new = before.settings.flat(), after.settings.flat()
    for key, declared in DECLARATIONS.items():
        if old[key] != new[key]:
            title = f"{declared.title} ({unit})" if (unit := unit_of(declared)) else str(declared.title)
            yield Difference(title, as_typed(old[key]) or "empty", as_typed(new[key]) or "empty")


def _the_rest(before: Scenario, after: Scenario) -> Iterator[Difference]:
    old, new = _in_words(before), _in_words(after)
    for what, (value, words) in old.items():
        if value != new[what][0]:
            yield Difference(what, words, new[what][1] + (", but changed" if words == new[what][1] else ""))


def _in_words(scenario: Scenario) -> dict[str, tuple[object, str]]:
    origin, area, ues = scenario.origin, scenario.area, len({user.ue for user in scenario.users})
    return {
        "Survey": (scenario.logs, ", ".join(log.name for log in scenario.logs) or "simulated"),
        "UEs": (scenario.users, f"{ues} at given positions" if ues else "a random walk"),
        "Zones": (scenario.zones, str(len(scenario.zones))),
        "Area": (area, f"{area.shape().area / 1e4:.1f} ha" if area else "fitted to the data"),
        "Origin": (origin, f"{origin.latitude:.5f}, {origin.longitude:.5f}" if origin else _ABSENT),
    }
