import numpy as np
import pytest

from docking.errors import InputError
from docking.model.users import UserPosition
from docking.pipeline.devices import at_devices
from docking.pipeline.run import Pipeline
from docking.projects import codec
from docking.radio.tracing.tracer import TracedScene
from tests.placement.cases import only_at, worked_example

CRANE = UserPosition(ue="crane", x_m=400, y_m=0, device="Yard  Crane, remote")
USERS = (CRANE, UserPosition(ue="clerk", x_m=400, y_m=0), CRANE.replace(ue="low", height_m=3, needs_up_mbps=4))


def scenario_of(users=USERS, **settings):
    return worked_example(users=users, zones=only_at(300, 150)).with_settings(method="layout", pixel_m=25, **settings)


def test_a_device_has_its_own_values_then_its_type_s_then_the_usual_ones():
    tracks = Pipeline(scenario_of(ue_height_m=2)).run().tracks
    assert (tracks.height_m.tolist(), tracks.needs_up_mbps.tolist()) == ([20, 2, 3], [20, 0.2, 4])
    assert Pipeline(scenario_of(default_device="camera vehicle")).run().tracks.needs_up_mbps.tolist() == [20, 8, 4]


@pytest.mark.parametrize("objective", ["total", "demand"])
def test_a_crane_sees_over_the_stack(objective):
    run = Pipeline(scenario_of(objective=objective)).run()
    # The line from 10 m up to 20 m clears 12.95 m at x = 170, so the crane has UMi's loss in line of sight.
    clear_dbm = 36.02 - 31.04 - (32.4 + 21 * np.log10(np.hypot(400, 10)) + 20 * np.log10(3.6192))
    assert run.problem.world.direct.rsrp_dbm[0, 0] == pytest.approx([clear_dbm, -121.18, -121.18 + 0.45], abs=0.02)
    assert [ue.height_m for ue in run.plan.snapshots[0].ues] == [20, 1.5, 3]
    assert codec.decode(bytearray(b"".join(codec.encode(run.plan)))) == run.plan


@pytest.mark.parametrize(
    ("users", "settings", "said"),
    [
        ((CRANE.replace(device="drone"),), {}, "UE 'crane' names the device type 'drone'.*handheld"),
        ((CRANE.replace(height_m=9, snapshot=1), CRANE.replace(height_m=8, snapshot=2)), {}, "two heights, 9.0 and 8"),
        (USERS, {"default_device": "drone"}, "default_device names the device type 'drone'"),
        (USERS, {"tdd_pattern": "DDXU"}, "Write slots as D, S and U"),
        (USERS, {"tdd_pattern": "UU"}, "time for both directions"),
        (USERS, {"special_up_symbols": 5}, "14 symbols"),
        (USERS, {"relay_channel": "shared", "solver": "exact"}, "cannot plan for relay_channel=shared"),
    ],
)
def test_what_cannot_be_is_refused(users, settings, said):
    with pytest.raises(InputError, match=said):
        Pipeline(scenario_of(users, **settings)).run()


def test_devices_and_the_frame_leave_the_maps_fresh():
    run = Pipeline(scenario_of()).run()
    types = tuple(each.replace(height_m=7) for each in run.scenario.device_types)
    assert run.on(run.scenario.replace(device_types=types)).stale() == ("plan",)
    assert run.on(run.scenario.with_settings(tdd_pattern="DSUUU", objective="demand")).stale() == ("plan",)


def test_as_published_sets_the_new_settings_aside():
    settings = scenario_of(as_published=True, objective="demand", relay_channel="shared", tdd_pattern="DSUUU")
    plan = settings.effective_settings().plan
    assert plan.steered_downlink and plan.plan_shares == (1, 0)


def test_one_trace_serves_every_new_height_and_only_a_moved_device_is_traced_again(monkeypatch):
    run = Pipeline(scenario_of(propagation="rays", tracing_effort=0.02, objective="demand", seed=77)).run("maps")
    traced, trace = [], TracedScene._trace
    monkeypatch.setattr(
        TracedScene, "_trace", lambda scene, cells, *rest: traced.append(cells[0].xyz_m) or trace(scene, cells, *rest)
    )
    run.run()
    assert sorted(traced) == [(0, 0, 10), (400, 0, 1.5), (400, 0, 3), (400, 0, 20)]
    together = at_devices(run.maps.source, run.tracks, run.settings.radio).rsrp_dbm[0, 0, 0]
    traced.clear()
    run.on(run.scenario.replace(users=(CRANE.replace(y_m=25), *USERS[1:]))).run()
    assert traced == [(400, 25, 20)]
    assert together == pytest.approx(run.maps.at(np.array([400, 0]), 20).rsrp_dbm[0, 0], abs=1)
