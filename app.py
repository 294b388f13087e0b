"""Builds the Dash app. `python app.py` serves it, as `docking serve` does."""

import importlib
import mimetypes
import pkgutil
import sys
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path

import dash
import flask
from dash import dcc, html

from docking.folders import APP_FOLDER
from docking.jobs.managers import job_manager
from docking.views.exports import export_dialog
from docking.views.shell import ROUTES, address
from docking.views.site.stage import stage_slot
from docking.views.undoing import undo_note
from docking.views.upload.dialog import upload_dialog
from docking.web.map_routes import add_map_routes
from docking.web.routing import open_page
from docking.web.security import protect
from docking.web.session import job_components

_STYLESHEETS = ["/bootstrap/bootstrap.min.css", "/bootstrap/font/bootstrap-icons.min.css"]
_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css"}


@cache
def create_app() -> dash.Dash:
    """The one app of this process, since Dash keeps its pages and callbacks in globals."""
    # Python reads these from the Windows registry, where they may be plain text, which `nosniff` will not run.
    for suffix, kind in _TYPES.items():
        mimetypes.add_type(kind, suffix)
    server = flask.Flask("docking", static_folder=_bootstrap_folder(), static_url_path="/bootstrap")
    app = dash.Dash(
        "docking",
        server=server,  # type: ignore[arg-type]
        use_pages=True,
        pages_folder="",
        assets_folder=str(APP_FOLDER / "assets"),
        assets_path_ignore=["^map$"],  # these modules import one another
        external_stylesheets=_STYLESHEETS,
        background_callback_manager=job_manager(),
        suppress_callback_exceptions=True,
        title="Docking",
        update_title="",
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    for route, label in ROUTES.items():
        layout = importlib.import_module(f"docking.web.pages.{route}").layout
        dash.register_page(route, address(route), title=f"{label} - Docking", layout=partial(open_page, route, layout))
    for module in pkgutil.iter_modules([str(APP_FOLDER / "callbacks")]):
        importlib.import_module(f"docking.web.callbacks.{module.name}")
    app.layout = html.Div(
        [
            dcc.Location("navigate", refresh="callback-nav"),
            dcc.Download("download"),
            *job_components(),
            html.Div(id="connection", role="alert"),
            upload_dialog(),
            undo_note(),
            export_dialog(),
            dash.page_container,
            *stage_slot(),
        ],
        className="frame",
    )
    add_map_routes(server)
    protect(server)
    return app


def _bootstrap_folder() -> Path:
    """Bootstrap-Flask's wheel holds the style sheet and the icon font, so no page needs the internet."""
    package = find_spec("flask_bootstrap")
    assert package is not None and package.origin is not None
    return Path(package.origin).parent / "static" / "bootstrap5" / "css"


if __name__ == "__main__":
    from docking.cli import main

    main(["serve", *sys.argv[1:]])
