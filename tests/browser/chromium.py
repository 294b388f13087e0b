"""Find a browser for the tests: one on PATH, else Playwright's, else Debian's package when running as root."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

MISSING = "NO BROWSER FOUND: the browser tests are SKIPPED. Install Chromium or Chrome, and put it on PATH."
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")


def find(playwright):
    on_path = next(filter(None, map(shutil.which, _NAMES)), None)
    own = playwright.chromium.executable_path
    return on_path or (own if Path(own).exists() else None)


def launch(playwright, profile=None, **options):
    """A browser, or with a folder for its profile, that profile's context."""
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    # No other host resolves, so a request for one fails before it leaves the machine.
    sealed = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
    options |= {"executable_path": find(playwright), "args": [*quiet, *sealed, "--enable-unsafe-swiftshader"]}
    if profile:
        return playwright.chromium.launch_persistent_context(profile, **options)
    return playwright.chromium.launch(**options)


def _installers():
    yield [[sys.executable, "-m", "playwright", "install", "chromium"]]
    if hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get"):
        yield [["apt-get", "update", "-qq"], ["apt-get", "install", "-y", "-qq", "chromium"]]


def main():
    with sync_playwright() as playwright:
        for commands in _installers():
            if find(playwright):
                return
            for command in commands:
                print("Looking for a browser:", *command[-3:], flush=True)
                try:
                    subprocess.run(command, check=False, capture_output=True, timeout=240)
                except subprocess.TimeoutExpired:
                    break
        if not find(playwright):
            print(f"{'!' * 100}\n{MISSING}\n{'!' * 100}", file=sys.stderr)
            sys.exit(1 if os.environ.get("CI") else 0)


if __name__ == "__main__":
    main()
