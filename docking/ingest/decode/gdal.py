"""GDAL, kept to the files that it is given.

GDAL picks a driver by a file's content, and some drivers follow references to other files or the network. pyogrio
cannot name the driver, so each read has a process of its own in which only one is registered. That also bounds the
time and memory of a file that expands, and keeps a crash from the server.
"""

import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from docking.ingest.decode.source import WrongContent
from docking.ingest.limits import MAX_GIS_SECONDS, MAX_ROWS, MAX_VALUES, MAX_VERTICES

_WKB_BYTES_PER_VERTEX = 40
"""At most, with an altitude and a point's own header. The exact count follows later."""
_OPTIONS = {
    "LIBKML_EXTERNAL_STYLE": "NO",
    "LIBKML_RESOLVE_STYLE": "NO",
    "LIBKML_READ_GROUND_OVERLAY": "NO",
    "DXF_MERGE_BLOCK_GEOMETRIES": "FALSE",  # what is inserted keeps its own layers and texts
    "SHAPE_RESTORE_SHX": "YES",
    "PROJ_NETWORK": "OFF",
    "OPENBLAS_NUM_THREADS": "1",
}
_OWN_VARIABLES = ("OGR_", "CPL_", "DXF_", "LIBKML_", "SHAPE_", "GDAL_SKIP", "GDAL_CONFIG_FILE")


@dataclass(frozen=True)
class RawLayer:
    name: str
    crs: str | None
    wkb: list[str | None]
    fields: dict[str, list[Any]]


def read_layers(name: str, driver: str, datasets: Sequence[Mapping[str, bytes]]) -> list[list[RawLayer] | None]:
    """Each dataset's layers, or None if it is damaged. A dataset is its files by suffix, with the main one first."""
    from pyogrio import list_drivers

    others = ",".join(other for other in list_drivers() if other != driver)
    inherited = {key: value for key, value in os.environ.items() if not key.startswith(_OWN_VARIABLES)}
    room = {"features": MAX_ROWS, "values": MAX_VALUES, "bytes": MAX_VERTICES * _WKB_BYTES_PER_VERTEX}
    with TemporaryDirectory(prefix="docking-") as folder:
        for number, files in enumerate(datasets):
            for suffix, data in files.items():
                Path(folder, f"file{number}{suffix}").write_bytes(data)
        paths = [str(Path(folder, f"file{number}{next(iter(files))}")) for number, files in enumerate(datasets)]
        command = [sys.executable, "-P", str(Path(__file__).with_name("gdal_process.py")), json.dumps(room), *paths]
        try:
            done = subprocess.run(
                command,
                env=inherited | _OPTIONS | {"OGR_SKIP": others},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=MAX_GIS_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise past_limit(name, f"{MAX_GIS_SECONDS} s of reading") from None
    if done.returncode:
        raise WrongContent(f"{name} is damaged, or needs too much memory to be read. Export only the port's layers.")
    answer = json.loads(done.stdout)
    for limit in answer["passed"]:
        raise past_limit(name, f"{MAX_VERTICES:,} points" if limit == "bytes" else f"{room[limit]:,} {limit}")
    return [layers and [RawLayer(**layer) for layer in layers] for layers in answer["files"]]


def past_limit(name: str, limit: str) -> WrongContent:
    return WrongContent(f"{name} is past the limit of {limit}. Export only the port's layers, or simplify them.")
