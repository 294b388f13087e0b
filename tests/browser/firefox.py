"""A stock Firefox, driven over its own Marionette protocol. Playwright needs a build of its own."""

import json
import socket
from contextlib import contextmanager

from tests.projects.cases import until
from tests.web.services import Service


class Firefox:
    def __init__(self, stream):
        self._stream = stream
        self._read()  # its greeting
        self.send("NewSession")
        self.send("SetWindowRect", width=1280, height=850)

    def _read(self):
        length = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(length)))

    def send(self, command, **parameters):
        """A WebDriver command."""
        message = json.dumps([0, 0, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._read()
        assert error is None, error
        return result and result.get("value")

    def value_of(self, expression):
        return self.send("ExecuteScript", script=f"return {expression}", args=[], sandbox=None)

    def wait_for(self, selector, words=""):
        until(lambda: self.value_of(f"document.querySelector({selector!r})?.innerText.includes({words!r})"))

    def click(self, selector):
        self.wait_for(selector)
        (element,) = self.send("FindElement", using="css selector", value=selector).values()
        self.send("ElementClick", id=element)

    def drag(self, *pixels):
        start, end = ({"type": "pointerMove", "x": round(x), "y": round(y), "duration": 100} for x, y in pixels)
        actions = [start, {"type": "pointerDown", "button": 0}, end, {"type": "pointerUp", "button": 0}]
        self.send("PerformActions", actions=[{"type": "pointer", "id": "mouse", "actions": actions}])


@contextmanager
def launched(path, folder):
    """It saves downloads in `folder`."""
    profile, port = folder / "profile", folder / "profile" / "MarionetteActivePort"
    preferences = {
        "marionette.port": 0,
        "browser.download.folderList": 2,
        "browser.download.dir": str(folder),
        # No name resolves, so a request for another host fails before it leaves the machine.
        "network.dns.disabled": True,
        "network.proxy.type": 0,
    }
    profile.mkdir()
    (profile / "user.js").write_text("".join(f'user_pref("{k}", {json.dumps(v)});\n' for k, v in preferences.items()))
    command = (path, "--headless", "--marionette", "--no-remote", "--profile", profile)
    service = Service(command, folder / "firefox.log", {"HOME": str(folder)})
    try:
        address = "127.0.0.1", int(until(lambda: port.exists() and port.read_text()))
        with socket.create_connection(address, timeout=120) as connection, connection.makefile("rwb") as stream:
            yield Firefox(stream)
    finally:
        service.kill()
