"""Use an installed Docking as its user would. `.ci/install-check` runs this, with no checkout in reach.

The arguments are a folder to work in, and options for `docking run`.
"""

import json
import os
import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from urllib.parse import urlsplit

import docking
from docking.examples import EXAMPLES
from docking.views.shell import ROUTES, address
from tests.projects.cases import small_port
from tests.web.services import Services
from tests.web.tab import Tab

COMMAND = Path(sys.executable).with_name("docking")
PASSWORD = "three cranes"


def state_of(*folders):
    return {path: path.lstat().st_mtime_ns for folder in folders for path in Path(folder).rglob("*")}


def check_names():
    assert Path(docking.__file__).is_relative_to(sys.prefix)
    names = {file.parts[0] for file in metadata.files("docking")} - {".."}  # the command, in bin
    assert {name for name in names if not name.endswith(".dist-info")} == {"docking"}


def check_run(services, options):
    out = services.folder / "out"
    command = services.start(COMMAND, "run", "--snapshots", "2", *options, "--out", out)
    assert command.process.wait(900) == 0, command.log.read_text()
    features = json.loads((out / "placements.geojson").read_text())["features"]
    assert {"fiab", "miab", "ue"} <= {feature["properties"]["kind"] for feature in features}


def check_pages(tab):
    linked = re.findall(r'(?:src|href)="(/[^"]+)"', tab.send("GET", "/").text)
    assert all(any(name in path for path in linked) for name in ("docking.css", "bootstrap.min.css", "icons.min.css"))
    assert all(tab.send("GET", path).content for path in linked)
    pages = {route: tab.open(address(route), f"?project={tab.project.id}") for route in ROUTES}
    assert all('"H1"' in page and "cannot be opened" not in page for page in pages.values())
    assert all(f'"key": "{key}"' in pages["home"] for key in EXAMPLES)


def check_serve(services):
    server = services.start(COMMAND, "serve", "--port", "0", DOCKING_PASSWORD=PASSWORD)
    tab = Tab([server.url], services.data, services.store.create("Quay", small_port()), PASSWORD)
    check_pages(tab)
    tab.click("run")
    assert "up to date" in tab.wait(), server.log.read_text()

    _, *check = json.loads(re.search(r"HEALTHCHECK.*?CMD (\[.*?\])\n", Path("Dockerfile").read_text(), re.DOTALL)[1])
    health = [sys.executable, *(part.replace("8050", str(urlsplit(server.url).port)) for part in check)]
    assert subprocess.run(health).returncode == 0
    server.process.terminate()
    assert server.process.wait(60) == 0
    assert subprocess.run(health, capture_output=True).returncode == 1
    assert "Traceback" not in server.log.read_text(), server.log.read_text()


def main(folder, *options):
    folder = Path(folder).absolute()
    home = folder / "home"
    home.mkdir(parents=True)
    os.environ.update(HOME=str(home), TMPDIR=str(home))
    before = state_of(sys.prefix, home)
    check_names()
    with Services(folder) as services:
        check_run(services, options)
        check_serve(services)
    changed = state_of(sys.prefix, home).items() ^ before.items()
    assert not changed, f"Docking wrote outside its data folder: {changed}"
    print(f"As user {os.getuid()}: `docking run` wrote a plan, and `docking serve` showed every page and ran a job.")


if __name__ == "__main__":
    main(*sys.argv[1:])
