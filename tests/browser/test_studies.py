import csv
import shutil

import pytest
from playwright.sync_api import expect

from docking.studies.store import StudyStore
from docking.studies.study import define_study
from tests.browser.steps import RUN_TIMEOUT_MS, download, serious_accessibility_faults, traces, visit
from tests.studies.cases import OWN_PORT, made_up_runs


def test_a_study_of_an_own_layout_is_refused_started_cancelled_resumed_read_and_deleted(page, dashboard, tmp_path):
    visit(page, dashboard, "studies", dashboard.add(OWN_PORT.replace(stacks=())))
    page.locator("#studies-seeds").fill("many")
    expect(page.locator("#studies-message")).to_contain_text("whole number")
    page.locator("#studies-seeds").fill("2")
    expect(page.locator("#studies-forecast")).to_contain_text("60 runs")
    expect(page.locator("#studies-port option[value=own]")).to_have_count(0)
    expect(page.locator("#studies-summary")).to_contain_text("No study yet")

    visit(page, dashboard, "studies", dashboard.add(OWN_PORT, "<b>Pier</b> 4"))
    page.locator("#studies-port").select_option("own")
    page.locator("#studies-quick").check()
    expect(page.locator("#studies-forecast")).to_contain_text("30 runs: about")
    page.locator("#studies-start").click()
    expect(page.locator("#studies-step")).to_contain_text("of 30 runs done")
    page.locator("#studies-cancel").click()
    expect(page.locator("#studies-summary")).to_contain_text("of 30 runs saved")
    expect(page.locator("#studies-csv")).to_be_disabled()
    expect(page.locator("#studies-shown")).to_contain_text("Kriging, quick: <b>Pier</b> 4, 1 seed")

    # All runs but one are made up, to keep the test short. The job does that one for real.
    study_store, id = StudyStore(dashboard.store.folder / "studies"), page.locator("#studies-shown").input_value()
    assert study_store.open(id).study == define_study("kriging", True, OWN_PORT)
    shutil.rmtree(dashboard.store.folder / "studies" / id / "runs", ignore_errors=True)  # any done before the cancel
    left = {"method": "paper", "share": 0.15, "pdf": "exponential"}

    def all_but_one(specs):
        yield from made_up_runs([spec for spec in specs if not left.items() <= spec["changes"].items()])
        raise InterruptedError

    with pytest.raises(InterruptedError):
        study_store.run(id, lambda *_: None, all_but_one)
    page.reload()
    expect(page.locator("#studies-summary")).to_contain_text("29 of 30 runs saved")
    page.locator("#studies-resume").click()
    expect(page.locator("#studies-tiles")).to_contain_text("4.0 dB", timeout=RUN_TIMEOUT_MS)
    assert len(traces(page, "studies-figure-0-0")) == 30

    page.locator("#studies-error").fill("3,5")
    expect(page.locator("#studies-answer")).to_contain_text("10 %: 100 points")
    page.locator("#studies-error").fill("lots")
    expect(page.locator("#studies-error-message")).to_contain_text("cannot be 'lots'. Type a number")
    assert serious_accessibility_faults(page) == []

    rows = csv.DictReader(download(page, page.locator("#studies-csv")).decode().splitlines())
    assert [row["points"] for row in rows if row["maps"] and row["share"] == "0.15"] == ["38", "38"]
    report = download(page, page.locator("#studies-report"))

    page.once("dialog", lambda dialog: dialog.accept())
    page.locator("#studies-delete-button").click()
    expect(page.locator("#studies-summary")).to_contain_text("No study yet")
    assert study_store.entries() == {}

    alone = page.context.new_page()
    alone.set_content(report.decode())
    expect(alone.locator("#figure-0 .scatterlayer .trace")).to_have_count(30)
