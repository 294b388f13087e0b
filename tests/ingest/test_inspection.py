import json
import subprocess
import sys

from docking.ingest.readers.dispatch import inspect_file

_INSPECT_AND_LIST_MODULES = """
import sys
from docking.cli import main
try:
    main(["inspect", sys.argv[1], "--json"])
finally:
    print(*sys.modules, file=sys.stderr)
"""


def test_the_command_prints_the_agreed_keys_and_loads_no_heavy_library(tmp_path):
    (tmp_path / "log.csv").write_text("PCI;Lat;Lon;RSRP\n101;51,95;4,03;-80\nb;51,96;4,04;-91\nb;0;0;-70\n")
    done = subprocess.run(
        [sys.executable, "-c", _INSPECT_AND_LIST_MODULES, tmp_path / "log.csv"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert (
        json.loads(done.stdout).items()
        >= {
            "kind": "measurements",
            "rows_read": 3,
            "rows_used": 2,
            "dropped": {"no position": 1},
            "columns": {"latitude": "Lat", "longitude": "Lon", "rsrp": "RSRP", "cell": "PCI"},
            "cells": ["101", "b"],
            "rsrp_median": -85.5,
            "bounds": [4.03, 51.95, 4.04, 51.96],
            "warnings": [],
            "notices": [],
        }.items()
    )
    assert {"numba", "scipy", "gstools", "dash", "pandas"}.isdisjoint(done.stderr.split())


def test_the_text_says_the_same_and_cannot_steer_a_terminal(tmp_path):
    (tmp_path / "log.csv").write_text("x,y,rsrp,cell,speed\n0,0,-80,\x1b[2J,1\n1,1,0,A,1\n")
    text = inspect_file(tmp_path / "log.csv").as_text()
    assert "1 of 2 rows used" in text and "1: no level" in text and "speed" in text
    assert "\x1b" not in text
