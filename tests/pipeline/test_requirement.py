import csv
import io
import math

import numpy as np
import pytest

from docking.api import Result
from docking.errors import InputError
from docking.model.coverage import Coverage
from docking.model.plan import MiabPlacement
from docking.model.requirement import FAIL, PASS, UNSURE, requirement_of
from docking.pipeline.requirement import judge_coverage, requirement_map
from docking.pipeline.run import Pipeline
from tests.ports import WORKED_EXAMPLE

UP_MHZ = (1 + 2 / 14) / 5 * 106 * 0.36
RELAY = MiabPlacement("MIAB1", 300, 150, 5, "F", 0)


def up_mbps(snr_db, overhead=0.0267):
    snr = 10 ** (min(snr_db, 22) / 10)
    band = min(1, 10 * snr)
    return UP_MHZ * (1 - overhead) * band * 0.4 * math.log2(1 + snr / band)


@pytest.fixture(scope="module")
def pipeline():
    return Pipeline(WORKED_EXAMPLE.with_settings(requirement_direction="up", requirement_mbps=8)).run()


def test_the_maps_hold_the_worked_examples_links(pipeline):
    ue1, ue2 = pipeline.maps.grid.index_of([(400, 0), (100, 100)])
    without, relayed = requirement_map(pipeline), requirement_map(pipeline, [RELAY])
    assert without.up_mbps.flat[[ue1, ue2]] == pytest.approx([up_mbps(-12.97), up_mbps(24.43)], abs=0.01)
    assert without.down_mbps.flat[ue1] == pytest.approx(2 * 14.25 * (3 + 10 / 14) / 5, abs=0.02)
    assert relayed.up_mbps.flat[ue1] == pytest.approx(up_mbps(17.09), abs=0.01)
    assert (without.verdicts.flat[ue1], relayed.verdicts.flat[ue1]) == (FAIL, PASS)
    assert relayed.share() > without.share()


def test_on_its_donors_channel_the_relay_takes_turns(pipeline):
    ue1 = pipeline.maps.grid.index_of([(400, 0)])[0]
    access, backhaul = up_mbps(17.09), up_mbps(29.59, overhead=0.0532)
    shared = requirement_map(pipeline, [RELAY], "shared")
    assert shared.up_mbps.flat[ue1] == pytest.approx(1 / (1 / access + 1 / backhaul), abs=0.01)


def test_a_place_passes_or_fails_only_with_the_confidence(pipeline):
    # The level at which the uplink carries just 8 Mbit/s. At 90 %, a margin of 1.28 sd decides.
    snr_db = 10 * math.log10(2 ** (8 / (0.4 * UP_MHZ * (1 - 0.0267))) - 1)
    noise_dbm = -174 + 5 + 10 * math.log10(106 * 360e3)
    just_dbm = snr_db + 3 + noise_dbm - 23 + 36.0206 - 10 * math.log10(12 * 106)
    rsrp_dbm = just_dbm + 5 * np.array([[-1.3, -1.26, 1.26, 1.3]])
    judged = judge_coverage(
        pipeline, Coverage(rsrp_dbm, 0 * rsrp_dbm, np.full((1, 4), 5.0)), pipeline.maps.transmitters
    )
    assert judged.verdicts.tolist() == [FAIL, UNSURE, UNSURE, PASS]


def test_a_crane_is_judged_at_its_own_height(pipeline):
    crane = pipeline.on(
        WORKED_EXAMPLE.with_settings(requirement_device="Yard crane, remote", requirement_direction="up")
    )
    behind_the_stack = pipeline.maps.grid.index_of([(275, 0)])[0]
    assert requirement_of(crane.scenario).words == "yard crane, remote at 20 m gets 20 Mbit/s up, with 90 % confidence"
    assert not crane.stale()
    assert (
        requirement_map(crane).up_mbps.flat[behind_the_stack]
        > 2 * requirement_map(pipeline).up_mbps.flat[behind_the_stack]
    )


def test_an_unknown_type_is_refused_before_the_run():
    with pytest.raises(InputError, match=r"'drone', which is unknown.*handheld"):
        Pipeline(WORKED_EXAMPLE.with_settings(requirement_device="drone")).run("maps")


def test_the_files_agree_with_the_summary(pipeline):
    result = Result(pipeline, (), None)
    rows = [row for row in csv.DictReader(io.StringIO(result.export("rates.csv").decode())) if row["counted"] == "1"]
    summary = result.summary["requirement"]
    assert np.mean([float(row["up_mbps"]) >= 8 for row in rows]) == summary["without_miab"]["pass"]
    assert np.mean([row["requirement_with_miab"] == "pass" for row in rows]) == summary["with_miab"]["pass"]
    x_m, y_m, mbps = result.map("up_mbps")
    assert mbps[y_m == 0, x_m == 400] == pytest.approx(up_mbps(-12.97), abs=0.01)
