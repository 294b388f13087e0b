"""What makes a scenario unfit to run, found before any time is spent on it."""

from collections import Counter

from docking.errors import InputError
from docking.model.scenario import Scenario
from docking.model.site import cell_key
from docking.pipeline.keys import Stage, is_simulated
from docking.radio.pathloss import VALID_MHZ
from docking.radio.sight import Yard
from docking.survey.cells import listed


def check_runnable(scenario: Scenario, until: Stage) -> None:
    method = scenario.settings.effective().maps.method
    if not scenario.sites and (is_simulated(scenario) or until == "plan" or method == "inversion"):
        raise InputError("There is no FIAB. Place one on the Site page, or give a table of sites (--sites).")
    if scenario.sites and not scenario.transmitters():
        raise InputError("Every FIAB is switched off. Switch one on.")
    names = Counter(cell_key(site.cell) for site in scenario.sites)
    if twice := [site.cell for site in scenario.sites if names[cell_key(site.cell)] > 1]:
        raise InputError(f"Sites share a cell name: {listed(twice)}. Give each cell a name of its own.")
    if is_simulated(scenario):
        _check_masts_stand_free(scenario)
    if until == "plan":
        check_team(scenario)


def check_team(scenario: Scenario) -> None:
    walk = scenario.settings.walk
    if not scenario.users and walk.team > walk.ues:
        raise InputError(
            f"A team of {walk.team} is larger than the {walk.ues} UEs. Make the team smaller or add UEs.", "team"
        )


def _check_masts_stand_free(scenario: Scenario) -> None:
    yard = Yard(scenario.stacks)
    for cell in scenario.transmitters():
        if yard.covers((cell.x_m, cell.y_m), cell.height_m):
            raise InputError(
                f"FIAB {cell.cell} stands inside a stack at x = {cell.x_m:g} m, y = {cell.y_m:g} m. "
                "Move it, or raise it above the stack."
            )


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
