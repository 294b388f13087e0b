"""The power and the tilt of each cell in a table of sites, as the antenna's and the radio's makers mean them."""

import re
from collections.abc import Sequence

import numpy as np

from docking.errors import InputError
from docking.ingest.columns.rows import Rows
from docking.ingest.columns.vocabulary import key_of, split_unit
from docking.ingest.readers.patterns import Antenna
from docking.ingest.readers.records import measure
from docking.model.base import Floats
from docking.model.cell import Cell, Transmitter
from docking.survey.cells import listed

TILTS = ("mechanical_tilt", "electrical_tilt", "added_tilt")
_SAME_TILT_DEG = 1.0
"""A pattern's peak lies about this near to the tilt on its label."""
_PER_MHZ = re.compile(r"(?i)dbm/(10)? ?mhz")
_CBRS_MHZ, _CBRS_CHANNEL_MHZ, _CBRS_MOST_DBM_PER_MHZ = (3550, 3700), 10.0, 37
_WIDE_GAIN_DBI = 10
"""The most that a sector has with a wide vertical beam."""


def is_eirp(rows: Rows) -> bool:
    return "power_dbm" in rows.columns and "eirp" in key_of(rows.header("power_dbm"))


def read_powers(rows: Rows, frequency_mhz: Floats, bandwidth_mhz: Floats) -> tuple[Floats, Floats]:
    """Each cell's power or EIRP over its whole channel, and that channel's width."""
    power_dbm = measure(rows, "power_dbm", -30, 80, " dBm")
    if "power_dbm" not in rows.columns:
        return power_dbm, bandwidth_mhz
    name, unit = split_unit(rows.header("power_dbm"), "power")
    spellings = [_PER_MHZ.search(f"{text} {unit}") for text in rows.texts("power_dbm")]
    per_mhz = np.array([float(found[1] or 1) if found else np.nan for found in spellings])
    if not unit and not any(c.isalpha() for text in rows.texts("power_dbm") for c in text):
        per_mhz[:] = _bare_power_per_mhz(rows, name, power_dbm[rows.kept], frequency_mhz[rows.kept])
    if key_of(name).endswith("pmax"):
        rows.warn(
            "sites.pmax",
            "'{column}' is read as the cell's power, but in 3GPP p-Max caps the device's. If it does here, give the "
            "cell's under power_dbm.",
            column=name,
        )
    is_density = np.isfinite(per_mhz + power_dbm)
    if (lacks_width := is_density & np.isnan(bandwidth_mhz) & rows.kept).any():
        template = "'{column}' is a power per bandwidth, and {mhz:g} MHz stand in where none is given. "
        rows.warn("sites.no_bandwidth", template + "Add bandwidth_mhz.", column=name, mhz=_CBRS_CHANNEL_MHZ)
    bandwidth_mhz = np.where(lacks_width, _CBRS_CHANNEL_MHZ, bandwidth_mhz)
    whole_dbm = np.where(is_density, power_dbm + 10 * np.log10(bandwidth_mhz / per_mhz), power_dbm)
    rows.refuse(whole_dbm > 80, "power_dbm", "Over the whole channel, that is more than 80 dBm.")
    return np.maximum(whole_dbm, -30), bandwidth_mhz


def _bare_power_per_mhz(rows: Rows, name: str, power_dbm: Floats, frequency_mhz: Floats) -> float:
    """The width that a power with no unit is for, by its name in CBRS's protocol. NaN is the whole channel."""
    key, is_elsewhere = key_of(name), (frequency_mhz < _CBRS_MHZ[0]) | (frequency_mhz > _CBRS_MHZ[1])
    may_be_grant = key.endswith("maxeirp") and not (is_elsewhere | (power_dbm > _CBRS_MOST_DBM_PER_MHZ)).any()
    if key.endswith("eirpcapability") or (may_be_grant and name.lower().endswith("maxeirp")):
        template = "'{column}' is read as dBm per {mhz} MHz, as CBRS gives it. For the whole channel, call it eirp_dbm."
        rows.warn("sites.cbrs_power", template, column=name, mhz=(mhz := 1 if may_be_grant else 10))
        return mhz
    other = "If it is per MHz, as in CBRS, call it EIRP (dBm/MHz)." if may_be_grant else "For watts, call it power_w."
    rows.warn("sites.power_unit", "'{column}' has no unit, and is read as dBm. " + other, column=name)
    return np.nan


def read_tilts(rows: Rows, antennas: Sequence[Antenna]) -> tuple[Floats, Floats]:
    """Each cell's whole downtilt, and the part of it that is electrical. A pattern's own tilt counts once."""
    if rows.chosen("downtilt_deg") is not None:
        rows.columns = {role: column for role, column in rows.columns.items() if role not in TILTS}
    total_deg = measure(rows, "downtilt_deg", -90, 90, " degrees")
    mechanical_deg, set_deg, added_deg = (
        measure(rows, role, -90, 90, " degrees") if rows.chosen("downtilt_deg") is None else np.full(len(rows), np.nan)
        for role in TILTS
    )
    held_deg = np.array([(pattern and pattern.tilt_deg) or np.nan for pattern, _ in antennas])
    is_held = np.isfinite(held_deg) & (np.nan_to_num(set_deg) == 0)
    electrical_deg = _sum(np.where(is_held, held_deg, set_deg), added_deg)
    sum_deg = _sum(mechanical_deg, electrical_deg)
    headers = " and ".join(f"'{rows.header(role)}'" for role in TILTS if role in rows.columns)
    for row in np.flatnonzero((np.fmax(np.abs(sum_deg), np.abs(electrical_deg)) > 90) & rows.kept)[:1]:
        raise InputError(f"{rows.table.where(row)}: {headers} add up to {sum_deg[row]:g}°. Give -90 to 90 in all.")
    if ((np.abs(total_deg - sum_deg) > 0.05) & np.isfinite(mechanical_deg) & rows.kept).any():
        template = "'{column}' is read as the whole tilt, so {others} is not added to it."
        rows.warn("sites.whole_tilt", template, column=rows.header("downtilt_deg"), others=headers)
    for row in np.flatnonzero(~is_held & (np.abs(set_deg - held_deg) > _SAME_TILT_DEG) & rows.kept)[:1]:
        template = "'{column}' gives {tilt:g}° for a pattern that holds {held:g}°. Its beam is moved to {tilt:g}°."
        fields = {"column": rows.header("electrical_tilt"), "tilt": set_deg[row], "held": held_deg[row]}
        rows.warn("sites.pattern_retilted", template, **fields)
    if "downtilt_deg" in rows.columns and "total" not in key_of(rows.header("downtilt_deg")):
        total_deg = _with_held_tilt(
            rows, total_deg, np.where(np.isnan(_sum(mechanical_deg, set_deg)), held_deg, np.nan)
        )
    if "downtilt_deg" not in rows.columns and (found := [role for role in TILTS if role in rows.columns]):
        rows.columns["downtilt_deg"] = rows.columns.pop(found[0])  # which is the role that the preview shows
    return np.where(np.isnan(total_deg), sum_deg, total_deg), electrical_deg


def _with_held_tilt(rows: Rows, tilt_deg: Floats, held_deg: Floats) -> Floats:
    """A plain tilt is the whole one. But less than the pattern holds is the bracket's: nobody tilts a beam back up."""
    is_brackets = (np.abs(tilt_deg) < np.abs(held_deg) - _SAME_TILT_DEG) | (tilt_deg * held_deg <= 0)
    is_brackets |= "mech" in key_of(rows.header("downtilt_deg"))
    whole_deg = np.clip(np.where(is_brackets, tilt_deg + np.nan_to_num(held_deg), tilt_deg), -90, 90)
    for row in np.flatnonzero((np.abs(whole_deg - held_deg) > _SAME_TILT_DEG) & rows.kept)[:1]:
        rows.warn(
            "sites.pattern_tilt",
            "'{column}' gives {tilt:g}° for a pattern that holds {held:g}°, which is read as {whole:g}° in all. "
            "To leave no doubt, call it total_tilt or mechanical_tilt.",
            column=rows.header("downtilt_deg"),
            tilt=tilt_deg[row],
            held=held_deg[row],
            whole=whole_deg[row],
        )
    return whole_deg


def _sum(first: Floats, second: Floats) -> Floats:
    return np.where(np.isnan(first), second, first + np.nan_to_num(second))


def warn_of_gains(rows: Rows, cells: Sequence[Cell], settled: Sequence[Transmitter]) -> None:
    """Where a cell's gain and its pattern do not go together."""
    pairs = list(zip(cells, settled, strict=True))
    if over := [(cell, own) for cell, own in pairs if cell.gain_dbi > own.gain_dbi + 0.5]:
        rows.warn(
            "sites.gain_too_high",
            "these antennas would radiate more than they are fed: {cells}. The first is taken as {possible:.1f} dBi, "
            "not {gain:g}. Check their gain, and their beamwidths or pattern.",
            cells=listed([cell.cell for cell, _ in over]),
            possible=over[0][1].gain_dbi,
            gain=over[0][0].gain_dbi,
        )
    if flat := [own.cell for own in settled if own.shape is None and own.gain_dbi > _WIDE_GAIN_DBI]:
        rows.warn(
            "sites.no_tilt",
            "these cells have a high gain and no tilt: {cells}. That gain then counts at every elevation, which is too "
            "much near the mast. Add downtilt_deg.",
            cells=listed(flat),
        )
