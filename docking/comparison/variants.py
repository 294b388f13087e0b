"""The usual what-ifs. Each takes a scenario and returns its variant, with the same seed."""

from docking.errors import InputError
from docking.model.faults import check_edit
from docking.model.scenario import Scenario
from docking.model.users import Tracks, UserPosition
from docking.pipeline.checks import check_setting_change
from docking.pipeline.keys import is_simulated

MOST_TIERS = 12


def without_fiab(scenario: Scenario, cell: str | None) -> Scenario:
    """A FIAB is a mast, so every cell at that position goes off."""
    failing = next((site for site in scenario.sites if site.cell == cell), None)
    if failing is None:
        raise InputError("Choose the FIAB that fails.")
    sites = tuple(
        site.replace(enabled=False) if (site.x_m, site.y_m) == (failing.x_m, failing.y_m) else site
        for site in scenario.sites
    )
    if not any(site.enabled for site in sites):
        raise InputError("This is the only FIAB. Without it there is no signal, and nothing to feed a MIAB.")
    return scenario.as_what_if().replace(sites=sites)


def with_tiers(scenario: Scenario, index: int | None, tiers: object) -> Scenario:
    if index is None or not 0 <= index < len(scenario.stacks):
        raise InputError("Choose a stack. If there is none, draw one, or adopt the inferred ones on Obstacles.")
    if not isinstance(tiers, int) or not 0 <= tiers <= MOST_TIERS:
        raise InputError(f"Give the tiers as a whole number from 0, which clears the stack, to {MOST_TIERS}.")
    grown = (scenario.stacks[index].replace(height_m=tiers * scenario.settings.general.tier_m),) if tiers else ()
    variant = scenario.as_what_if().replace(stacks=(*scenario.stacks[:index], *grown, *scenario.stacks[index + 1 :]))
    check_edit(scenario, variant)
    return variant


def with_half_the_survey(scenario: Scenario) -> Scenario:
    """The points that remain are among the original ones."""
    settings = scenario.settings
    if settings.effective().maps.method == "layout":
        raise InputError("The method layout uses no survey. Choose another method first.")
    if is_simulated(scenario):
        variant = scenario.with_settings(share=settings.survey.share / 2)
    else:
        variant = scenario.with_settings(log_share=settings.log.log_share / 2)
    check_setting_change(scenario, variant)
    return variant


def for_another_day(scenario: Scenario) -> Scenario:
    """The same sites and area, waiting for a new log."""
    return scenario.replace(logs=(), as_surveyed=None)


def with_tracks(scenario: Scenario, tracks: Tracks) -> Scenario:
    """The scenario with its UEs fixed to these tracks."""
    users = tuple(
        UserPosition(ue=ue, x_m=x_m, y_m=y_m, snapshot=int(snapshot), team=bool(team))
        for snapshot, positions in zip(tracks.snapshots, tracks.xy_m, strict=True)
        for ue, team, (x_m, y_m) in zip(tracks.ues, tracks.team, positions, strict=True)
    )
    return scenario.replace(users=users)
