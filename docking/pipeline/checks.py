"""What makes a scenario unfit to run, found before any time is spent on it."""

from itertools import compress

import shapely

from docking.errors import InputError
from docking.model.faults import check_edit, faults_of
from docking.model.scenario import Scenario
from docking.pipeline.keys import Stage, is_simulated
from docking.placement.device_tracks import devices_of, given_tracks, usual_device
from docking.radio.channels import narrowed, overlap_in_doubt
from docking.radio.umi import VALID_MHZ
from docking.survey.cells import listed
from docking.survey.extent import layout_grid
from docking.survey.sampling import sample_count


def check_runnable(scenario: Scenario, until: Stage) -> None:
    method = scenario.effective_settings().maps.method
    if not scenario.sites and (is_simulated(scenario) or until == "plan" or method == "inversion"):
        raise InputError("There is no FIAB. Place one on the Site page, or give a table of sites (--sites).")
    if scenario.sites and not scenario.transmitters():
        raise InputError("Every FIAB is switched off. Switch one on.")
    # With logs the layout is only a reference, and a mast on a roof of unknown height is no fault.
    if faults := faults_of(scenario if is_simulated(scenario) else scenario.replace(stacks=())):
        raise InputError(faults[0])
    if until == "plan":
        _check_team(scenario)
        _check_plan(scenario)


def check_setting_change(before: Scenario, after: Scenario) -> None:
    """Refuse a change of settings that is sure to make the next run fail. A fault that was there blocks nothing."""
    check_edit(before, after)
    for check in (_check_team, _check_survey_size, usual_device):
        try:
            check(after)
        except InputError as fault:
            try:
                check(before)
            except InputError:
                continue
            raise fault


def _check_team(scenario: Scenario) -> None:
    walk = scenario.settings.walk
    if not scenario.users and walk.team > walk.ues:
        raise InputError(
            f"A team of {walk.team} is larger than the {walk.ues} UEs. Make the team smaller or add UEs.", "team"
        )


def _check_plan(scenario: Scenario) -> None:
    from docking.placement.solvers.effort import (
        check_exact_counts,  # it brings in the compiler, which is slow to import
    )

    settings = scenario.effective_settings()
    if settings.plan.solver == "exact":
        check_exact_counts(settings.plan.miabs, len({user.ue for user in scenario.users}) or settings.walk.ues)
    devices_of(scenario)
    # An area fitted to a log is not known yet.
    if scenario.users and (scenario.area is not None or is_simulated(scenario)):
        given_tracks(scenario.users, layout_grid(scenario))


def _check_survey_size(scenario: Scenario) -> None:
    if is_simulated(scenario):
        grid = layout_grid(scenario)
        if scenario.effective_settings().maps.method != "layout":
            sample_count(int(grid.inside().sum()), scenario.settings.survey)


def scenario_warnings(scenario: Scenario) -> tuple[str, ...]:
    warnings = []
    if odd := [cell.cell for cell in scenario.transmitters() if not VALID_MHZ[0] <= cell.frequency_mhz <= VALID_MHZ[1]]:
        warnings.append(
            f"The path-loss model holds from 0.5 to 100 GHz, and these cells lie outside that: {listed(odd)}. "
            "Check that their frequency is in MHz."
        )
    warnings += _width_warnings(scenario)
    if scenario.logs and is_simulated(scenario):
        warnings.append("The method is layout, so the measurements are not used.")
    inside, outside = ({user.ue for user in scenario.users if user.team is flag} for flag in (True, False))
    if both := sorted(inside & outside):
        warnings.append(
            f"The team is the same in every snapshot, so UEs marked both in and out of it count as in: {listed(both)}."
        )
    if buried := _buried_users(scenario):
        warnings.append(
            f"These UEs stand inside a stack, so all their links are blocked: {listed(buried)}. Check their positions."
        )
    return tuple(warnings)


def _width_warnings(scenario: Scenario) -> list[str]:
    cells, radio, warnings = scenario.transmitters(), scenario.settings.radio, []
    names, width = [cell.cell for cell in cells], f"the settings' {radio.bandwidth_hz / 1e6:.4g} MHz"
    if tight := list(compress(names, narrowed(cells, radio))):
        warnings.append(
            f"Two carriers of one antenna cannot overlap, so these cells are taken not to, although {width} would, "
            f"and their levels and rates still assume that width: {listed(tight)}. Give their `bandwidth_mhz`."
        )
    if unsure := list(compress(names, overlap_in_doubt(cells, radio))):
        warnings.append(
            f"How far these cells interfere with others depends on their width, which is assumed to be {width}: "
            f"{listed(unsure)}. Give their `bandwidth_mhz`."
        )
    return warnings


def _buried_users(scenario: Scenario) -> list[str]:
    if not (scenario.users and is_simulated(scenario)):
        return []
    tall = [stack.footprint() for stack in scenario.stacks if stack.height_m > scenario.settings.radio.ue_height_m]
    points = shapely.points([(user.x_m, user.y_m) for user in scenario.users])
    buried, _ = shapely.STRtree(tall).query(points, predicate="within")
    return sorted({scenario.users[index].ue for index in buried})
