import numpy as np
import pytest

from docking.model.frame import Frame
from docking.model.site import Site
from docking.model.users import UserPosition
from docking.pipeline.run import Pipeline
from docking.views.plan import charts, facts, words
from docking.views.plan.charts import coverage_views
from docking.views.plan.map import heat_raster, plan_map
from tests.placement.cases import only_at, worked_example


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


def test_coverage_counts_the_pixels_above_the_threshold():
    run = planned(worked_example(zones=only_at(300, 150)))
    before = (run.maps.ue.rsrp_dbm[0] >= -110).mean()
    summary = coverage_views(run.problem, run.plan.snapshots[0], run.maps.ue, "rsrp", -110, run).summary
    assert summary.startswith(f"{100 * before:.1f} % of the area")
    assert float(summary.split(", and ")[1].split(" %")[0]) > 100 * before + 1


def test_names_stay_text_in_figures():
    users = (UserPosition(ue="<b>crane", x_m=400, y_m=0),)
    run = planned(worked_example(sites=(Site(cell="<i>mast", x_m=0, y_m=0),), users=users), miabs=2)
    for figure in (plan_map(run), charts.ue_chart(run.plan.snapshots[0])):
        text = str(figure.to_dict())
        assert "&lt;b&gt;crane" in text and "<b>crane" not in text and "<i>mast" not in text
    assert len(facts.count_table(run.plan).children[1].children) == 3
