import numpy as np
import pytest

from docking.model.frame import Frame
from docking.model.site import Site
from docking.model.users import UserPosition
from docking.pipeline.run import Pipeline
from docking.views.plan import charts, facts, words
from docking.views.plan.coverage import coverage_views
from docking.views.plan.map import heat_raster, plan_map
from docking.views.report import plan_report
from tests.placement.cases import only_at, worked_example
from tests.views.cases import with_demands


def planned(scenario, **settings):
    return Pipeline(scenario.with_settings(method="layout", pixel_m=25, **settings)).run()


def test_the_order_names_the_place_the_donor_and_the_gain():
    run = planned(worked_example(zones=only_at(300, 150)))
    (now,) = run.plan.snapshots
    assert words.order(now.miabs[0], now, run.maps.transmitters, None) == (
        "Send MIAB1 to x 300 m, y 150 m, 335 m north-east of F, with its antenna at 5 m. "
        "Its backhaul comes from F, and it relays 1."
    )
    assert words.promise(now, "total") == "The team gets 94.2 Mbit/s downlink, against 14.3 without a MIAB: +561 %."
    assert words.place(0, 0, Frame(latitude=-33.9, longitude=-70.5)).startswith("33.90000° S, 70.50000° W")
    assert words.gain(12.5, 0) == "+12.5 Mbit/s"


def test_the_heat_map_is_blank_under_the_stack_and_true_beside_it():
    run = planned(worked_example())
    heat, grid = heat_raster(run.plan, 0, 0), run.maps.grid
    assert np.isnan(heat.flat[grid.index_of((200, 0))])
    assert heat.flat[grid.index_of((300, 150))] == pytest.approx(94.21, abs=0.005)


def test_a_gain_names_its_channel_and_the_other_case():
    run = planned(worked_example(zones=only_at(300, 150)))
    shared = planned(worked_example(zones=only_at(300, 150)), relay_channel="shared")
    assert words.channels(run.plan, 0) == (
        "That is with the MIAB on a second channel of its own. "
        f"Planned on its donor's channel, it would be {shared.plan.objective_mbps:.1f} Mbit/s."
    )
    assert "with the MIAB on a second channel of its own (" in coverage_views(run, 0).summary


@pytest.mark.parametrize(
    ("needs", "figure", "said"),
    [
        (((2, 8), (5, 20)), "0 → 1 of 2", "1 of 2 may fall short. 2 gets 83 % of its uplink, held back by a busy cell"),
        (((2, 8), (5, 5)), "1 → 2 of 2", "the whole team gets what it needs; without it, only 1 of 2"),
        (((1, 0.1), (1, 1)), "2 → 2 of 2", "No relay is needed"),
    ],
)
def test_a_plan_for_demands_leads_with_who_gets_them_and_never_calls_a_share_a_rate(needs, figure, said):
    run = Pipeline(with_demands(needs)).run()
    lead = str(facts.plan_tiles(run.plan, run.settings.plan))
    assert figure in lead and said in lead
    report = plan_report(run, "Port").partition("<body>")[2]
    assert figure in report and "one MIMO layer" in report
    assert "downlink Mbit/s" not in report and "ptimal" not in report


def test_names_stay_text_in_figures():
    users = (UserPosition(ue="<b>crane", x_m=400, y_m=0),)
    run = planned(worked_example(sites=(Site(cell="<i>mast", x_m=0, y_m=0),), users=users), miabs=2)
    for figure in (plan_map(run), charts.ue_chart(run.plan.snapshots[0])):
        text = str(figure.to_dict())
        assert "&lt;b&gt;crane" in text and "<b>crane" not in text and "<i>mast" not in text
    assert len(facts.count_table(run.plan).children[1].children) == 3
