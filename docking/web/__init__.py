"""The running dashboard: its server, and what its callbacks share."""

from docking.folders import APP_FOLDER, IN_CHECKOUT

# The wheel holds `app`, `pages` and `callbacks` here. A checkout has them at its top, so look there too.
if IN_CHECKOUT:
    __path__.append(str(APP_FOLDER))
