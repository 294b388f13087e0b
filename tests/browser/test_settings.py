from playwright.sync_api import expect

from tests.browser.steps import by_id, set_setting, setting, visit
from tests.ports import SMALL_PORT


def test_a_box_shows_what_was_saved(page, dashboard):
    project = dashboard.add(SMALL_PORT.with_settings(share=0.15, pixel_m=None))
    visit(page, dashboard, "survey", project)
    share, pixel = (setting(page, key) for key in ("share", "pixel_m"))
    expect(by_id(page, {"type": "setting-in-use", "key": "pixel_m"})).to_contain_text("In use:")
    expect(set_setting(page, "pixel_m", "1,000")).to_contain_text("Type 1000 or 1.000. Nothing was changed.")
    expect(pixel).to_have_value("")
    expect(set_setting(page, "pixel_m", "12,5 m")).to_be_empty()
    expect(pixel).to_have_value("12.5")
    set_setting(page, "share", "20%")
    expect(share).to_have_value("20 %")
    saved = dashboard.saved(project).settings
    assert (saved.general.pixel_m, saved.survey.share) == (12.5, 0.2)


def test_bad_input_is_refused_beside_its_control_and_changes_nothing(dashboard):
    tab = dashboard.tab(dashboard.add(SMALL_PORT))
    assert "A team of 9 is larger than the 5" in tab.set("team", "9")
    assert "greater than 0" in tab.set("share", "0")
    assert "too few samples" in tab.set("share", "0.1")
    assert dashboard.saved(tab.project) == SMALL_PORT


def test_a_failed_run_says_why(dashboard):
    tab = dashboard.tab(dashboard.add(SMALL_PORT.replace(sites=())))
    tab.click("run")
    assert "The run failed. There is no fixed site" in tab.wait()


def test_the_geopackage_is_refused_while_the_plan_is_stale(dashboard):
    tab = dashboard.tab(dashboard.add(SMALL_PORT.with_settings(method="paper", seed=21), until="obstacles"))
    answer = tab.click({"type": "export", "name": "results.gpkg"})["sideUpdate"]
    assert "download" not in answer and "no up-to-date plan" in answer["export-problem"]["children"]
