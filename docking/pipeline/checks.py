"""What makes a scenario unfit to run, found before any time is spent on it."""

from docking.errors import InputError
from docking.model.editing.checks import check_edit, faults_of
from docking.model.scenario import Scenario
from docking.pipeline.keys import Stage, is_simulated
from docking.radio.pathloss import VALID_MHZ
from docking.survey.cells import listed
from docking.survey.extent import layout_grid
from docking.survey.sampling import sample_count


def check_runnable(scenario: Scenario, until: Stage) -> None:
    method = scenario.settings.effective().maps.method
    if not scenario.sites and (is_simulated(scenario) or until == "plan" or method == "inversion"):
        raise InputError("There is no FIAB. Place one on the Site page, or give a table of sites (--sites).")
    if scenario.sites and not scenario.transmitters():
        raise InputError("Every FIAB is switched off. Switch one on.")
    # With logs the layout is only a reference, and a mast on a roof of unknown height is no fault.
    if faults := faults_of(scenario if is_simulated(scenario) else scenario.replace(stacks=())):
        raise InputError(faults[0])
    if until == "plan":
        _check_team(scenario)


def check_setting_change(before: Scenario, after: Scenario) -> None:
    """Refuse a change of settings that is sure to make the next run fail. A fault that was there blocks nothing."""
    check_edit(before, after)
    for check in (_check_team, _check_survey_size):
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


def _check_survey_size(scenario: Scenario) -> None:
    if is_simulated(scenario):
        grid = layout_grid(scenario)
        if scenario.settings.effective().maps.method != "layout":
            sample_count(grid, scenario.settings.survey)


def scenario_warnings(scenario: Scenario) -> tuple[str, ...]:
    warnings = []
    if odd := [cell.cell for cell in scenario.transmitters() if not VALID_MHZ[0] <= cell.frequency_mhz <= VALID_MHZ[1]]:
        warnings.append(
            f"The path-loss model holds from 0.5 to 100 GHz, and these cells lie outside that: {listed(odd)}. "
            "Check that their frequency is in MHz."
        )
    if scenario.logs and is_simulated(scenario):
        warnings.append("The method is layout, so the measurements are not used.")
    return tuple(warnings)
