import json

from playwright.sync_api import expect

from docking.ingest.readers.throughput import TEMPLATE
from docking.model.throughput import ThroughputTest
from tests.browser.steps import quiet, serious_accessibility_faults, traces, visit
from tests.ports import WORKED_EXAMPLE


def test_a_table_and_an_iperf_report_are_set_against_the_prediction(page, dashboard):
    visit(page, dashboard, "check", dashboard.add(WORKED_EXAMPLE, until="plan"))
    iperf = {"start": {"test_start": {"reverse": 1}}, "end": {"sum_received": {"bits_per_second": 2e8}}}
    files = {"tests.csv": TEMPLATE, "crane.json": json.dumps(iperf)}
    page.locator("#check-upload input").set_input_files(
        [{"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in files.items()]
    )
    expect(page.locator("#check-tiles")).to_contain_text("2 of 3")
    quiet(page)  # the table is drawn anew
    position = page.get_by_label("Position of crane", exact=True)
    position.fill("by the gate")
    position.press("Enter")
    expect(page.locator("#check-edit-message")).to_contain_text("is no position")
    quiet(page)
    position.fill("100, 100")
    position.press("Enter")
    # Alone, the worked example's second UE gets twice its 110.40 Mbit/s.
    expect(page.locator("#check-results tr", has_text="crane")).to_contain_text("220.8")
    assert traces(page, "check-figure") == ["Without the relay", "With the relay", "A perfect match"]
    assert serious_accessibility_faults(page) == []

    remove = page.get_by_role("button", name="Remove")
    remove.first.hover()
    for count in (1, 2):  # a double click, with the table drawn anew between its halves
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        quiet(page)
    expect(remove).to_have_count(2)


def test_a_second_click_on_the_table_as_it_was_removes_no_other_test(dashboard):
    project, tests = dashboard.add(WORKED_EXAMPLE), tuple(ThroughputTest(mbps=mbps) for mbps in (1, 2, 3))
    tab = dashboard.tab(dashboard.store.edit(project.id, lambda old: old.replace(throughput=tests), "other", 0))
    for _ in range(2):
        tab.click({"type": "check-remove", "row": 0, "of": 3})
    assert dashboard.store.open(project.id).throughput == tests[1:]
