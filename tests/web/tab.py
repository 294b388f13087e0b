"""A browser tab without the browser: it sends the dashboard's own callbacks over HTTP, as Dash's renderer does."""

import base64
import json
import random
import secrets
import time
from functools import cache

import requests

from docking.jobs.records import Jobs
from docking.projects.store import Store
from tests.projects.cases import until


def _text(id):
    return id if isinstance(id, str) else json.dumps(id, sort_keys=True, separators=(",", ":"))


class Tab:
    """Each request goes to any of `urls`, as behind a load balancer."""

    def __init__(self, urls, data, project, password=None):
        self.urls, self.project, self.jobs = urls, project, Jobs(data)
        revision = Store(data).open(project.id).revision
        self.session = {"project": project.id, "revision": revision, "editor": secrets.token_hex(4)}
        self.http = requests.Session()
        self.http.trust_env = False
        self.http.auth = password and ("planner", password)
        self._declared = cache(lambda: self.send("GET", "/_dash-dependencies").json())

    def send(self, method, path, **options):
        response = self.http.request(method, random.choice(self.urls) + path, timeout=120, **options)
        response.raise_for_status()
        return response

    def fire(self, id, property, value, state=None, output=""):
        """Change one property, and return the answer of the callback that listens to it and has that output."""

        def fitted(declared):
            """Wildcards stand for the changed component where they can, and else for none."""
            name = declared["id"]
            pattern = json.loads(name) if name.startswith("{") else name
            if "MATCH" in name:
                return declared | {"id": id | {"type": pattern["type"]}} if isinstance(id, dict) else None
            if "ALL" in name:
                return [declared | {"id": id}] if isinstance(id, dict) and id["type"] == pattern["type"] else []
            return declared | {"id": pattern}

        def filled(declared):
            place = fitted(declared)
            values = {(_text(id), property): value, ("session", "data"): self.session, **(state or {})}
            for each in place if isinstance(place, list) else [place] if place else []:
                each["value"] = values.get((_text(each["id"]), each["property"]))
            return place

        def listens(declared):
            place = fitted(declared)
            same_kind = isinstance(id, str) or f'"{id["type"]}"' in declared["id"]
            return same_kind and declared | {"id": id, "property": property} in (
                place if type(place) is list else [place]
            )

        on_server = [each for each in self._declared() if not each["clientside_function"] and output in each["output"]]
        (callback,) = [each for each in on_server if any(map(listens, each["inputs"]))]
        names = [] if callback["no_output"] else callback["output"].strip(".").split("...")
        outputs = [fitted(dict(zip(("id", "property"), name.rsplit(".", 1), strict=True))) for name in names]
        body = {
            "output": callback["output"],
            "outputs": outputs[0] if len(outputs) == 1 else outputs,
            "inputs": [filled(each) for each in callback["inputs"]],
            "state": [filled(each) for each in callback["state"]],
            "changedPropIds": [f"{_text(id)}.{property}"],
        }
        response = self.send("POST", "/_dash-update-component", json=body)
        answer = response.json() if response.content else {}
        if request := answer.get("sideUpdate", {}).get("job-request"):
            self.fire("job-request", "data", request["data"])
        return answer

    def open(self, path, query):
        """The page's components, as text."""
        state = {("_pages_location", "search"): query}
        return json.dumps(self.fire("_pages_location", "pathname", path, state, output="_pages_content")["response"])

    def load(self):
        """What a page load sends for the jobs."""
        self.fire("job-request", "data", None)

    def set(self, key, value):
        """None once it is saved, or else the message beside the control."""
        answer = self.fire({"type": "setting", "key": key}, "value", value)["response"]
        return answer[_text({"type": "setting-message", "key": key})]["children"]

    def click(self, id):
        return self.fire(id, "n_clicks", 1)

    def status(self):
        """The status line's components, as text."""
        return json.dumps(self.fire("pulse", "data", "", output="status-text")["response"]["status-text"])

    def statuses(self):
        """The status line whenever the pulse tells of a change, as a page follows it."""
        seen = None
        while True:
            if seen != (seen := self.send("GET", f"/_pulse?project={self.project.id}").json()["mark"]):
                yield self.status()
            time.sleep(0.5)

    def wait(self):
        """The status line once the job has ended."""
        until(lambda: not (job := self.jobs.status(self.project.id)) or not job.active)
        return self.status()

    def run(self):
        self.click("run")
        assert "up to date" in self.wait()

    def start_study(self, id):
        """Press Resume on the Studies page."""
        return self.fire("studies-resume", "n_clicks", 1, {("studies-shown", "value"): id})

    def download(self, name):
        answer = self.click({"type": "export", "name": name})
        return base64.b64decode(answer["sideUpdate"]["download"]["data"]["content"])
