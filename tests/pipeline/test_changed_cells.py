"""A cell that is changed after a log, by a what-if or from a day on, shows in the maps and leaves the fit alone."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from docking.model.samples import Recording, Samples
from docking.model.scenario import EarlierNetwork
from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline
from docking.radio.port import Port
from docking.survey.extent import off_lanes
from docking.survey.field import field_survey
from tests.ports import SMALL_PORT, walked
from tests.terminals import QUICK, TRUTH, drive, quick_drive

BEFORE, CHANGE, AFTER = (datetime.date(2026, 3, day) for day in (1, 2, 3))
SECTORS = SMALL_PORT.replace(
    sites=(SMALL_PORT.sites[0].replace(azimuth_deg=90, downtilt_deg=2, vertical_beamwidth_deg=10), SMALL_PORT.sites[1])
).with_settings(method="paper")
CHANGES = {
    "turned": lambda site: {"azimuth_deg": site.azimuth_deg + 50},
    "tilted": lambda site: {"downtilt_deg": site.downtilt_deg + 45},
    "moved": lambda site: {"x_m": site.x_m + 12, "y_m": site.y_m + 60},
    "weaker": lambda site: {"power_dbm": 20},
}


def changed(scenario, change):
    first, *others = scenario.sites
    return (first.replace(**CHANGES[change](first)), *others)


def dated(scenario, change, *days):
    """The change holds from its day on, and each of these days has a log."""
    logs = tuple(scenario.logs[0].replace(digest=f"{day.day:064}", day=day) for day in days)
    earlier = EarlierNetwork(changed_on=CHANGE, sites=scenario.sites)
    return scenario.replace(sites=changed(scenario, change), earlier_networks=(earlier,), logs=logs)


def joined(*parts):
    columns = (np.concatenate(pair) for pair in zip(*(list(vars(part).values())[1:7] for part in parts), strict=True))
    which = np.repeat([0, 1], [len(part) for part in parts])
    return Samples(parts[0].cells, *columns, (Recording("phone", 0), Recording("phone", 1)), which)


@pytest.fixture(scope="module")
def results():
    return MemoryResults()


def assert_follows(before, after, truth):
    """The first cell's map changes as the truth does, on the ground where it is heard."""
    grid = before.maps.grid
    old, new = (truth(run.scenario).at(grid.centres(), 1.5).rsrp_dbm[0].reshape(grid.shape) for run in (before, after))
    heard = ~off_lanes(before.scenario, grid) & (np.minimum(old, new) > -115)
    true_db, mapped_db = (new - old)[heard], (after.maps.ue.rsrp_dbm[0] - before.maps.ue.rsrp_dbm[0])[heard]
    assert np.mean(abs(true_db)) > 3
    assert np.mean(abs(mapped_db - true_db)) < 0.5 * np.mean(abs(true_db))


@pytest.mark.parametrize("change", CHANGES)
def test_a_what_if_shows_in_traced_maps_under_the_same_calibration(results, change):
    before = Pipeline(QUICK, results, quick_drive).run("maps")
    after = before.on(QUICK.as_what_if().replace(sites=changed(QUICK, change))).run("maps")
    assert after.calibration is before.calibration and after.maps.method == "rays"
    assert_follows(before, after, TRUTH.port)


@pytest.mark.parametrize("change", CHANGES)
def test_a_what_if_shows_in_kriged_maps(results, change):
    scenario, rows = walked(SECTORS.replace(stacks=()))
    before = Pipeline(scenario, results, lambda: rows).run("maps")
    after = before.on(scenario.as_what_if().replace(sites=changed(scenario, change))).run("maps")
    assert after.kriged is before.kriged
    assert_follows(before, after, lambda each: Port(each.transmitters(), (), each.settings.radio))


def test_a_dated_turn_with_no_later_log_keeps_the_calibration(results):
    before = Pipeline(QUICK.replace(logs=dated(QUICK, "turned", BEFORE).logs), results, quick_drive).run("maps")
    after = before.on(dated(QUICK, "turned", BEFORE)).run("maps")
    assert after.calibration is before.calibration
    assert_follows(before, after, TRUTH.port)
    assert {"maps.network_changed", "maps.what_if"} & {each.code for each in after.warnings} == {"maps.network_changed"}


def test_each_log_is_calibrated_against_the_aim_of_its_own_day(results):
    scenario = dated(QUICK, "turned", BEFORE, AFTER)
    rows = joined(quick_drive(), drive(scenario, seed=1, share=0.15))
    after = Pipeline(scenario, results, lambda: rows).run("maps")
    fits = {fit.surveyed.cell: fit.azimuth_deg[0] for fit in after.calibration.model.cells}
    # The turned sector points as its table says on both days, and M2A is 20° off on both.
    assert (fits["M1A"], fits["M2A"]) == pytest.approx((0, 20), abs=7)
    assert_follows(Pipeline(QUICK, results, quick_drive).run("maps"), after, TRUTH.port)
    assert "maps.network_changed" not in [each.code for each in after.warnings]


def test_an_earlier_log_is_kriged_as_the_turned_sector_would_have_given_it():
    scenario, earlier = walked(SECTORS)
    later = walked(SECTORS.replace(sites=changed(SECTORS, "turned")))[1]
    both = field_survey(joined(earlier, later), dated(scenario, "turned", BEFORE, AFTER))
    alone = field_survey(later, dated(scenario, "turned", AFTER))
    assert abs(later.rsrp_dbm - earlier.rsrp_dbm).max() > 10
    np.testing.assert_allclose(both.samples.rsrp_dbm, alone.samples.rsrp_dbm, atol=1e-6)


def test_the_rows_of_a_mast_that_has_since_moved_are_left_out():
    scenario, earlier = walked(SECTORS)
    later = replace(earlier, rsrp_dbm=earlier.rsrp_dbm - 10)
    survey = field_survey(joined(earlier, later), dated(scenario, "moved", BEFORE, AFTER))
    (said,) = survey.warnings
    assert (said.code, said.fields) == ("log.cells_moved", {"rows": len(earlier) // 2, "cells": ("West",)})
    assert survey.samples.count.sum() == 1.5 * len(earlier)
