"""A model that is nothing like UMi, plugged in at the seam and looked for everywhere."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from docking.pipeline.preview import preview_coverage
from docking.pipeline.run import Pipeline
from docking.placement.capacity.sharing import evaluate
from docking.placement.capacity.tables import TableBuilder
from docking.placement.explain.link_budget import link_budget
from docking.radio.port import MODELS
from docking.radio.propagation import PathGain
from tests.ports import SMALL_PORT, WORKED_EXAMPLE, measured, walked

ELEMENT_DBM = 36.0206 - 31.0449


@dataclass(frozen=True)
class Toy:
    """60 dB, 0.15 dB a metre, and 3 dB for each stack anywhere in the port."""

    stacks: int = 0
    name, error_db, has_spread = "the toy model", 5.0, False

    def scene(self, layout, fading_seed=None):
        return Toy(len(layout))

    def path_gain(self, cells, xy_m, height_m):
        return PathGain(-60 - 0.15 * cdist([cell.xyz_m[:2] for cell in cells], xy_m) - 3 * self.stacks)

    def access_gain(self, links):
        return PathGain(-60 - 0.15 * cdist(links.devices_m, links.relays_m) - 3 * self.stacks)

    def height_gain(self, cell, xy_m, gain_db, from_m, to_m):
        return PathGain(np.full(len(xy_m), to_m - from_m))


@pytest.fixture(autouse=True)
def toy(monkeypatch):
    monkeypatch.setitem(MODELS, "umi", lambda radio, seed: Toy())


def test_the_maps_and_the_preview_follow_it():
    run, expected_dbm = Pipeline(WORKED_EXAMPLE).run("maps"), ELEMENT_DBM - 60 - 60 - 3
    assert run.maps.ue.rsrp_dbm[0].flat[run.maps.grid.index_of((400, 0))] == pytest.approx(expected_dbm, abs=1e-3)
    assert run.maps.explanation.fields["model"] == "the toy model"
    assert preview_coverage(run, (395, -5, 405, 5), 10, 1).coverage.rsrp_dbm.item() == pytest.approx(
        expected_dbm, abs=1e-3
    )


def test_the_relays_link_follows_it():
    run = Pipeline(WORKED_EXAMPLE).run()
    link = link_budget(run.problem, run.plan.snapshots[0], 0, 0)
    assert (link.sender.cell, link.model) == ("MIAB1", "the toy model")
    assert link.rsrp_dbm == pytest.approx(ELEMENT_DBM - 63 - 0.15 * link.ground_m, abs=1e-3)
    assert link.efficiency == pytest.approx(0.6 * np.log2(1 + 10 ** ((link.rsrp_dbm + 124.23) / 10)), abs=0.01)


def test_what_ifs_and_the_change_of_height_follow_it():
    scenario, rows = walked(SMALL_PORT.with_settings(method="paper"))
    what_if = measured(scenario.as_what_if().replace(stacks=SMALL_PORT.stacks), rows).run("maps")
    np.testing.assert_allclose(what_if.maps.ue.rsrp_dbm - what_if.estimate.ue.rsrp_dbm, -6, atol=1e-6)
    np.testing.assert_allclose(what_if.maps.miab.rsrp_dbm - what_if.maps.ue.rsrp_dbm, 3.5, atol=1e-6)


def test_a_link_may_have_another_level_in_every_draw():
    problem = Pipeline(WORKED_EXAMPLE.with_settings(min_rsrp_dbm=-140)).run().problem
    counts = np.array([10, 12, 15])
    yards = tuple(WORKED_EXAMPLE.stacks * count for count in counts)
    builder = TableBuilder(replace(problem, world=replace(problem.world, yards=yards)))
    tables = builder.tables(builder.spots(problem.grid.index_of([(100, 0)])), 0)
    snr = 10 ** ((ELEMENT_DBM - 60 - 0.15 * 300 - 3 * counts + 124.23) / 10)
    expected_mbps = 29.813 * np.mean(0.6 * np.log2(1 + snr) * (snr >= 0.1))
    assert evaluate(tables, [0, 0, 1, 0]).rates_mbps[0, 0] == pytest.approx(expected_mbps, rel=2e-3)
