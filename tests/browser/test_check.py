import json

from playwright.sync_api import expect

from docking.ingest.readers.throughput import TEMPLATE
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
    expect(page.locator("#check-table tr", has_text="crane")).to_contain_text("220.8")
    assert traces(page, "check-figure") == ["Measured", "Predicted"]
    assert serious_accessibility_faults(page) == []
