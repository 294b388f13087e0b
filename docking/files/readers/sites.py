"""A table as sites."""

import numpy as np

from docking.errors import InputError
from docking.files.columns.map_grid import true_azimuths_deg
from docking.files.columns.rows import Rows, clean_name
from docking.files.columns.vocabulary import key_of, split_unit
from docking.files.inspection import Context, Reading
from docking.files.readers.records import flags, given, measure, placed_rows, reading, warn_of_unread_numbers
from docking.model.base import Floats
from docking.model.limits import MAX_SITES
from docking.model.site import Site, cell_key

_ROLES = ("height", "power_dbm", "gain_dbi", "frequency_mhz", "azimuth_deg")
_MHZ = (30, 300_000)


def read_sites(rows: Rows, context: Context) -> Reading:
    places = placed_rows(rows, _ROLES, MAX_SITES, "sites", "fiab")
    rows.require_some()
    names = _names(rows, context.cells)
    height_m = measure(rows, "height", 0.1, 500, " m")
    power_dbm = measure(rows, "power_dbm", -30, 80, " dBm")
    gain_dbi = np.nan_to_num(measure(rows, "gain_dbi", -30, 50, " dBi"))
    frequency_mhz = _frequencies(rows)
    azimuth_deg = true_azimuths_deg(rows, measure(rows, "azimuth_deg", -360, 360, " degrees"))
    enabled = flags(rows, "enabled")
    if "power_dbm" in rows.columns:
        name, unit = split_unit(rows.header("power_dbm"), "power")
        if key_of(name) == "eirp":
            power_dbm = np.clip(power_dbm - gain_dbi, -30, 80)
        if not unit and not any(c.isalpha() for text in rows.texts("power_dbm") for c in text):
            rows.warn(f"'{name}' has no unit, and is read as dBm. For watts, call it power_w.")
    warn_of_unread_numbers(rows, _ROLES)

    def site(row: int, x_m: float, y_m: float) -> Site:
        return Site(
            cell=names[row],
            x_m=x_m,
            y_m=y_m,
            height_m=given(height_m[row]),
            power_dbm=given(power_dbm[row]),
            gain_dbi=gain_dbi[row],
            frequency_mhz=given(frequency_mhz[row]),
            azimuth_deg=given(azimuth_deg[row]),
            enabled=enabled[row] is not False,
        )

    return reading(rows, "sites", places, site, cells=tuple(names[row] for row in np.flatnonzero(rows.kept)))


def _names(rows: Rows, log_cells: tuple[str, ...]) -> list[str]:
    """Of several columns that could name the cells: the one that the log uses, else one that tells all apart."""
    kept, wanted = np.flatnonzero(rows.kept).tolist(), set(map(cell_key, log_cells))

    def merit(column: int) -> tuple[int, int]:
        texts = rows.table.texts(column)
        keys = {cell_key(clean_name(texts[row])) for row in kept} - {""}
        return len(keys & wanted), len(keys)

    candidates = [column for column in rows.candidates("cell") if rows.is_filled(column)]
    if not candidates:
        rows.warn("no column names the cells, so they are called FIAB 1, FIAB 2 and so on. Name a column cell.")
        return [f"FIAB {number}" for number in np.cumsum(rows.kept)]
    rows.columns["cell"] = max(candidates, key=merit)
    names = [clean_name(text) for text in rows.texts("cell")]
    rows.refuse(np.array([not name for name in names]), "cell", "Give each site's cell a name.")
    first_rows: dict[str, int] = {}
    for row in kept:
        if (first := first_rows.setdefault(cell_key(names[row]), row)) != row:
            raise InputError(
                f"{rows.table.where(row)}: cell '{names[row]}' is also on {rows.table.row_word} "
                f"{rows.table.lines[first]}. Give each cell a name of its own."
            )
    return names


def _frequencies(rows: Rows) -> Floats:
    """With no unit, the size tells GHz and Hz from MHz. Between those lie channel numbers, which are refused."""
    values = rows.numbers("frequency_mhz")
    if "frequency_mhz" not in rows.columns or split_unit(rows.header("frequency_mhz"), "frequency")[1]:
        return measure(rows, "frequency_mhz", *_MHZ, " MHz")
    measure(rows, "frequency_mhz", 0.03, 3e11, " (GHz, MHz or Hz)")
    mhz = np.where(values < _MHZ[0], values * 1e3, np.where(values >= _MHZ[0] * 1e6, values / 1e6, values))
    rows.refuse(mhz > _MHZ[1], "frequency_mhz", "Give the frequency in MHz, not a channel number.")
    if not np.array_equal(mhz, values, equal_nan=True):
        rows.warn(f"'{rows.header('frequency_mhz')}' has no unit. The first is read as {mhz[mhz > 0][0]:g} MHz.")
    return mhz
