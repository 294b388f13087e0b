"""Where Docking reads its own files and where it may write."""

import os
from pathlib import Path

import platformdirs

FilePath = str | os.PathLike[str]
_PACKAGE = Path(__file__).parent
IN_CHECKOUT = not (_PACKAGE / "web" / "app.py").exists()
APP_FOLDER = _PACKAGE.parent if IN_CHECKOUT else _PACKAGE / "web"
"""Holds `app.py`, `pages`, `callbacks`, `assets` and `data`."""


def data_folder() -> Path:
    """The user's data folder: `DOCKING_DATA_DIR`, or the platform's usual place."""
    return Path(os.environ.get("DOCKING_DATA_DIR") or platformdirs.user_data_dir("docking", appauthor=False))
