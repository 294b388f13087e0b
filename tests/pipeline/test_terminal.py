import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

from docking.model.region import Region, Zone
from docking.model.samples import Recording, Samples
from docking.pipeline.preview import preview_coverage
from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline
from docking.projects import codec
from docking.survey.extent import off_lanes
from tests.terminals import SURVEYED, TERMINAL, TRUTH, drive

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def on():
    rows, results = drive(), MemoryResults()
    return lambda scenario: Pipeline(scenario, results, lambda: rows)


def errors_db(run, day=None):
    """On the lanes, against the truth of the day that the run plans on; then the maps' standard deviations."""
    lanes = ~off_lanes(TERMINAL, run.maps.grid)
    truth = TRUTH.port(day or run.scenario).at(run.maps.grid.centres()[lanes.ravel()], 1.5).rsrp_dbm
    return np.maximum(run.maps.ue.rsrp_dbm[:, lanes], -130) - np.maximum(truth, -130), run.maps.ue.sd_db[:, lanes]


def rmse_db(run, day=None):
    return np.sqrt(np.mean(errors_db(run, day)[0] ** 2))


def test_calibration_finds_the_steel_the_turned_sector_and_the_weak_one(on):
    calibration = on(SURVEYED).run("maps").calibration
    fits = {fit.surveyed.cell: fit for fit in calibration.model.cells}
    assert calibration.model.tracer.steel_loss_db == pytest.approx(3.5, abs=1)
    assert fits["M2A"].azimuth_deg[0] == pytest.approx(20, abs=6)
    assert fits["M1B"].gain_db[0] == pytest.approx(-6, abs=2)
    said = " ".join(map(str, calibration.findings))
    # Its table says about 190°, so clockwise of that is west.
    assert re.search(r"M2A points \d+ ± \d° west of its table", said) and re.search(r"M1B is \d ± \d dB weaker", said)
    assert "M1A" not in said
    (aim,) = (each for each in on(SURVEYED).warnings if each.code == "calibration.aim_differs")
    assert aim.fields["cells"] == ("M2A",) and "--what-if" in str(aim)


def test_the_calibrated_maps_beat_the_uncalibrated_and_know_their_error(on):
    calibrated, uncalibrated = on(SURVEYED).run("maps"), on(TERMINAL).run("maps")
    errors, sd_db = errors_db(calibrated)
    assert rmse_db(calibrated) < min(3.5, 0.7 * rmse_db(uncalibrated))
    assert 0.82 < np.mean(abs(errors) < 1.645 * sd_db) < 0.97
    assert (calibrated.maps.method, uncalibrated.maps.method) == ("rays", "layout")
    assert set(calibrated.maps.validation.candidates_db) == {"rays", "paper", "trend"}
    assert uncalibrated.warnings[0].code == "maps.uncalibrated" and uncalibrated.maps.ue.sd_db.min() == 6


def test_a_new_inventory_reuses_the_calibration_and_follows_the_yard(on):
    then, later = on(SURVEYED).run(), on(SURVEYED.replace(inventory_date=None))
    assert later.stale_steps() == ["estimate", "obstacles", "problem", "plan"]
    assert rmse_db(later.run("maps")) < 0.85 * rmse_db(then, later.scenario)


def test_the_relay_and_the_walk_keep_to_the_ground_that_the_blocks_leave(on):
    run = on(SURVEYED).run()
    blocks = shapely.union_all([block.footprint() for block in TERMINAL.blocks])
    spots_m = run.maps.grid.centres()[run.plan.heat.pixels]
    assert shapely.distance(blocks, shapely.points(spots_m)).min() >= 0.98
    assert all(0.98 <= each <= 15 for each in shapely.distance(blocks, shapely.points(run.tracks.xy_m[0])))
    assert run.plan.snapshots[0].range_mbps[0] < run.plan.snapshots[0].range_mbps[1]


def test_what_ifs_and_the_preview_use_the_calibration(on):
    before = on(SURVEYED).run("maps")
    louder = (SURVEYED.sites[0].replace(power_dbm=SURVEYED.transmitters()[0].power_dbm + 3), *SURVEYED.sites[1:])
    after = on(SURVEYED.as_what_if().replace(sites=louder))
    assert "calibration" not in after.stale_steps()
    np.testing.assert_allclose(after.run("maps").maps.ue.rsrp_dbm[0] - before.maps.ue.rsrp_dbm[0], 3, atol=1e-6)
    shown = preview_coverage(before, before.maps.grid.bounds_m, 5, 10**7).coverage
    np.testing.assert_allclose(shown.rsrp_dbm, before.maps.ue.rsrp_dbm, atol=0.01)


def test_stored_maps_answer_at_any_height(on):
    maps = on(SURVEYED).run("maps").maps
    stored = codec.decode(bytearray(b"".join(codec.encode(maps))))
    xy_m = maps.grid.centres()[~off_lanes(TERMINAL, maps.grid).ravel()][::7]
    errors = stored.at(xy_m, 20).rsrp_dbm - TRUTH.port(TERMINAL).at(xy_m, 20).rsrp_dbm
    assert np.sqrt(np.mean(errors**2)) < 3


def test_tracing_can_be_cancelled_between_masts():
    def cancel(share, step):
        if "mast 2 of 2" in step:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Pipeline(TERMINAL).run("maps", cancel)


def test_two_phones_on_two_days_get_an_offset_each():
    parts = drive(), drive(TERMINAL.replace(inventory_date=None), seed=1, offset_db=8)
    columns = (np.concatenate(pair) for pair in zip(*(list(vars(part).values())[1:7] for part in parts), strict=True))
    which = np.repeat([0, 1], [len(part) for part in parts])
    rows = Samples(parts[0].cells, *columns, (Recording("quiet", 0), Recording("loud", 1)), which)
    later = SURVEYED.logs[0].replace(digest="2" * 64, inventory_date=TERMINAL.inventories[1].date)
    calibration = Pipeline(SURVEYED.replace(logs=(*SURVEYED.logs, later)), None, lambda: rows).run("maps").calibration
    offsets_db = {device: offset for device, (offset, _) in calibration.device_offsets_db.items()}
    assert offsets_db == pytest.approx({"quiet": -4, "loud": 4}, abs=0.6)
    assert any(str(finding).startswith("loud reads 4 ±") for finding in calibration.findings)


def test_tiers_are_inferred_from_the_survey_with_their_uncertainty(on):
    unknown = SURVEYED.replace(inventories=(), logs=(SURVEYED.logs[0].replace(inventory_date=None),))
    inferred, guessed = on(unknown).run("obstacles"), on(unknown.replace(logs=())).run("obstacles")
    true_m = TERMINAL.yard(TERMINAL.inventories[0]).heights_m
    found_m, prior_m = (np.array([yard.heights_m for yard in run.obstacles.yards]) for run in (inferred, guessed))
    assert inferred.obstacles.method == "tiers"
    assert np.std(found_m.mean(axis=0) - true_m) < 0.95 * np.std(prior_m.mean(axis=0) - true_m)
    assert 0.5 < found_m.std(axis=0).mean() / np.std(found_m.mean(axis=0) - true_m) < 1.2
    assert rmse_db(inferred, TERMINAL) < 0.8 * rmse_db(guessed, TERMINAL)


def test_blocks_in_the_wrong_place_lose_the_cross_validation():
    # The log is of open ground, where no block stands at all.
    open_ground = replace(TRUTH.port(TERMINAL), stacks=())
    rows = drive()
    rows = replace(rows, rsrp_dbm=open_ground.at(rows.xy_m, 1.5).rsrp_dbm[rows.cell, np.arange(len(rows))])
    run = Pipeline(SURVEYED, None, lambda: rows).run("maps")
    assert run.maps.method != "rays" and run.maps.warnings[0].code == "maps.tracing_lost"


def test_with_a_survey_alone_the_relay_stays_on_the_routes_and_its_links_carry_the_spread(on):
    alone = SURVEYED.replace(blocks=(), inventories=()).with_settings(inversion_effort=0.1)
    run = on(alone).run()
    driven = set(run.maps.grid.index_of(run.survey.samples.xy_m).tolist())
    assert set(run.plan.heat.pixels.tolist()) <= driven and any("--blocks" in str(text) for text in run.warnings)
    assert run.problem.world.model.error_db > 4
    vouched = on(alone.replace(zones=(Zone(kind="allowed", region=Region.box(0, 0, 380, 200)),))).run()
    assert not set(vouched.plan.heat.pixels.tolist()) <= driven
