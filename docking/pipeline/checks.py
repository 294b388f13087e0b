"""What makes a scenario unfit to run, found before any time is spent on it."""

from contextlib import suppress
from itertools import compress

import shapely

from docking.errors import InputError
from docking.model.faults import check_edit, faults_of
from docking.model.requirement import requirement_of
from docking.model.scenario import Scenario
from docking.pipeline.keys import Stage, is_simulated
from docking.placement.device_tracks import devices_of, given_tracks, usual_device
from docking.radio.channels import most_blocks, narrowed, overlap_in_doubt, widest_mhz
from docking.radio.umi import VALID_HEIGHTS_M, VALID_MHZ, WIDEST_SHARE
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
    requirement_of(scenario)
    if until == "plan":
        _check_team(scenario)
        _check_plan(scenario)


def check_setting_change(before: Scenario, after: Scenario) -> None:
    """Refuse a change of settings that is sure to make the next run fail. A fault that was there blocks nothing."""
    check_edit(before, after)
    for check in (_check_team, _check_survey_size, usual_device, requirement_of):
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
    if not (scenario.users or scenario.work_areas) and walk.team > walk.ues:
        raise InputError(
            f"A team of {walk.team} is larger than the {walk.ues} UEs. Make the team smaller or add UEs.", "team"
        )


def _check_plan(scenario: Scenario) -> None:
    # It brings in the compiler, which is slow to import.
    from docking.placement.solvers.effort import check_exact_counts, check_solver

    settings, users = scenario.effective_settings(), scenario.planned_users()
    check_solver(settings.plan)
    if settings.plan.solver == "exact":
        check_exact_counts(settings.plan.miabs, len({user.ue for user in users}) or settings.walk.ues)
    devices_of(scenario)
    # An area fitted to a log is not known yet.
    if users and (scenario.area is not None or is_simulated(scenario)):
        given_tracks(users, layout_grid(scenario))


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
    if scenario.effective_settings().radio.propagation != "rays":
        warnings += _umi_warnings(scenario)
    warnings += [*_channel_warnings(scenario), *_overlap_warnings(scenario)]
    if scenario.logs and is_simulated(scenario):
        warnings.append("The method is layout, so the measurements are not used.")
    if scenario.work_areas and scenario.settings.plan.movement == "route":
        warnings.append(
            "A device may be anywhere in its work area at any time, so the MIABs are parked, not on a route."
        )
    if scenario.work_areas and scenario.settings.general.as_published:
        warnings.append("As published, the MIAB moves with every snapshot, so no one spot holds across a work area.")
    inside, outside = ({user.ue for user in scenario.users if user.team is flag} for flag in (True, False))
    if both := sorted(inside & outside):
        warnings.append(
            f"The team is the same in every snapshot, so UEs marked both in and out of it count as in: {listed(both)}."
        )
    if buried := _buried_users(scenario):
        warnings.append(
            f"These UEs stand inside a stack, so all their links are blocked: {listed(buried)}. Check their positions."
        )
    if among := _users_among_containers(scenario):
        warnings.append(
            f"These devices stand inside a block, below its top, so their rates are a guess: {listed(among)}. "
            "Move them into a lane."
        )
    return tuple(warnings)


def _channels_mhz(scenario: Scenario) -> list[tuple[str, float, float]]:
    """Each cell's name, frequency and width, and the MIAB's."""
    radio = scenario.settings.radio
    width_mhz = radio.bandwidth_hz / 1e6
    cells = [(cell.cell, cell.frequency_mhz, cell.bandwidth_mhz or width_mhz) for cell in scenario.transmitters()]
    return [*cells, ("the MIAB", radio.frequency_mhz, width_mhz)]


def _umi_warnings(scenario: Scenario) -> list[str]:
    radio, warnings, (low_m, high_m) = scenario.settings.radio, [], VALID_HEIGHTS_M
    heights_m = [("the UEs", radio.ue_height_m), ("the MIAB", radio.miab_height_m)]
    heights_m += [(cell.cell, cell.height_m) for cell in scenario.transmitters()]
    with suppress(InputError):  # `check_runnable` names a device type that is unknown
        devices = {"the UEs": usual_device(scenario), **devices_of(scenario)}
        heights_m += [(ue, device.height_m) for ue, device in devices.items() if device.height_m != radio.ue_height_m]
    if odd := [f"{name} at {height_m:g} m" for name, height_m in heights_m if not low_m <= height_m <= high_m]:
        warnings.append(
            f"The UMi path-loss model is made for masts of 10 m and devices from {low_m:g} to {high_m:g} m, and these "
            f"lie outside that: {listed(odd)}. Check the heights, or set `propagation` to rays."
        )
    if wide := [name for name, mhz, width_mhz in _channels_mhz(scenario) if width_mhz > WIDEST_SHARE * mhz]:
        warnings.append(
            "The UMi path-loss model holds for channels up to a tenth of their frequency, and these are wider: "
            f"{listed(wide)}. Check the frequency, and `bandwidth_mhz` or `resource_blocks`."
        )
    return warnings


def _channel_warnings(scenario: Scenario) -> list[str]:
    radio, warnings = scenario.settings.radio, []
    if radio.resource_blocks > most_blocks(radio):
        warnings.append(
            f"No NR or LTE channel has room for {radio.resource_blocks} resource blocks at numerology "
            f"{radio.numerology}, where the most is {most_blocks(radio)}. Change `resource_blocks` or `numerology`."
        )
    # The narrowest channel, LTE's of 1.4 MHz, fills 1.08 MHz.
    if odd := [
        f"{name} with {width_mhz:.4g} MHz"
        for name, mhz, width_mhz in _channels_mhz(scenario)
        if not 1.08 <= width_mhz <= widest_mhz(mhz)
    ]:
        warnings.append(
            "NR and LTE channels are 1.4 to 100 MHz wide below 7.125 GHz, up to 400 MHz below 52.6 GHz and up to "
            f"2000 MHz above, and these fit none: {listed(odd)}. Check `bandwidth_mhz` or `resource_blocks`."
        )
    return warnings


def _overlap_warnings(scenario: Scenario) -> list[str]:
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


def _users_among_containers(scenario: Scenario) -> list[str]:
    if not scenario.users or (inventory := scenario.inventory()) is None or not scenario.blocks:
        return []
    tops_m = [heights_m.max() for heights_m in inventory.in_blocks(scenario.blocks)[1]]
    points = shapely.points([(user.x_m, user.y_m) for user in scenario.users])
    inside = shapely.STRtree([block.footprint() for block in scenario.blocks]).query(points, predicate="within")
    with suppress(InputError):  # `check_runnable` names a device type that is unknown
        devices, names = devices_of(scenario), [user.ue for user in scenario.users]
        return sorted({names[user] for user, block in inside.T if devices[names[user]].height_m < tops_m[block]})
    return []


def _buried_users(scenario: Scenario) -> list[str]:
    if not (scenario.users and is_simulated(scenario)):
        return []
    tall = [stack.footprint() for stack in scenario.stacks if stack.height_m > scenario.settings.radio.ue_height_m]
    points = shapely.points([(user.x_m, user.y_m) for user in scenario.users])
    buried, _ = shapely.STRtree(tall).query(points, predicate="within")
    return sorted({scenario.users[index].ue for index in buried})
