"""One journey in a second engine."""

import json
import shutil

import pytest

from tests.browser.firefox import launched
from tests.placement.cases import worked_example
from tests.ports import ORIGIN
from tests.projects.cases import until

pytestmark = pytest.mark.browser


@pytest.fixture
def firefox(tmp_path):
    if not (path := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("Firefox is not on PATH")
    with launched(path, tmp_path) as running:
        yield running


def pixel_of(firefox, point):
    corner = firefox.value_of("document.querySelector('#site-map').getBoundingClientRect().toJSON()")
    x, y = firefox.value_of(f"dockingSite.editor.surface.pixelOf({point})")
    return corner["x"] + x, corner["y"] + y


def test_in_firefox_a_port_is_planned_a_spot_is_tried_and_the_plan_is_exported(firefox, dashboard, tmp_path):
    project = dashboard.add(worked_example(origin=ORIGIN).with_settings(method="layout", pixel_m=25, seed=31))
    firefox.send("Navigate", url=dashboard.address("site", project))
    firefox.wait_for("#status-text", "Press Run")
    firefox.click("nav a[href^='/plan']")
    firefox.wait_for("#plan-answer .figure", "14.3 → 107.4 Mbit/s")
    firefox.wait_for("#map-key", "with the relay")

    (relay_m,) = firefox.value_of("dockingSite.editor.workspace.sheet.marks.find((mark) => mark.movable).xy_m")
    firefox.drag(pixel_of(firefox, relay_m), pixel_of(firefox, [300, 150]))
    firefox.wait_for("#plan-trial .figure", "14.3 → 94.2 Mbit/s")

    firefox.click("#export-menu > button")
    firefox.click("[id*='placements.geojson']")
    saved = until(lambda: "".join(path.read_text() for path in tmp_path.glob("*.geojson")))
    assert "miab" in {part["properties"]["kind"] for part in json.loads(saved)["features"]}
