import re

import numpy as np
import pytest

from docking.studies.results import Row
from docking.studies.runner import run_study
from docking.views.figures import cdf_steps
from docking.views.studies.overview import PRESENTATIONS, write_study_report
from tests.studies.cases import made_up_runs


def body_of(results, folder):
    return write_study_report(results, folder).read_text(encoding="utf-8").partition("</head>")[2]


@pytest.mark.parametrize(
    ("name", "figures", "cells"),
    [
        ("kriging", 2, ["4.0 dB", "2.0 dB", "10 %: 100 points, 200 per km² (met in 1 of 1 run)"]),
        ("obstacles", 4, ["15.0 %", "More than 15 %, which gives 4.0 dB"]),
        ("gains", 3, ["60 %, peak 900 %", "80.0 Mbit/s (80 %)"]),
        ("solvers", 2, ["200 ms", "2.0 s", "18 of 27", "6.00 %"]),
    ],
)
def test_a_report_holds_its_figures_and_the_right_numbers(tmp_path, name, figures, cells):
    body = body_of(run_study(name, tmp_path, quick=True, map_runs=made_up_runs), tmp_path)
    assert body.count("Plotly.newPlot") == figures
    assert set(cells) <= set(re.findall("<td>(.*?)</td>", body))
    assert "http" not in body


def test_each_method_has_its_own_panel(tmp_path):
    results = run_study("kriging", tmp_path, quick=True, map_runs=made_up_runs)
    traces = next(PRESENTATIONS["kriging"].sections(results)).figures[0].data
    assert len(traces) == 30
    assert {trace.xaxis: trace.x[-1] for trace in traces if trace.name == "15 % Gaussian"} == {"x": 4, "x2": 2}


@pytest.mark.parametrize("name", PRESENTATIONS)
def test_runs_that_could_not_be_made_are_named_as_text(tmp_path, name):
    results = run_study(name, tmp_path, quick=True, map_runs=made_up_runs)
    labels = ("method", "share", "pdf", "solver", "fiabs", "team")
    refused = [
        Row(values={key: row.values[key] for key in labels if key in row.values} | {"problem": "<b>Quay</b> is off."})
        for row in results.rows
    ]
    body = body_of(results.replace(rows=refused), tmp_path)
    assert "could not be made. &lt;b&gt;Quay" in body
    assert "nan" not in " ".join(re.findall("<td>(.*?)</td>", body))


def test_a_cdf_steps_up_at_each_value_and_stays_true_when_thinned():
    values, percents = cdf_steps(np.array([3.0, 1, 2, 2]))
    assert (values.tolist(), percents.tolist()) == ([1, 1, 2, 2, 3], [0, 25, 50, 75, 100])
    values, percents = cdf_steps(np.arange(10_000, 0, -1) / 100)
    assert len(values) < 300
    np.testing.assert_allclose(percents[1:], values[1:])
