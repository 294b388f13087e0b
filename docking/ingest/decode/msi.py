"""Antenna patterns in Planet's MSI format: keywords, then a horizontal and a vertical cut of angles and losses."""

import math
import re
from pathlib import PurePosixPath

import numpy as np

from docking.errors import InputError
from docking.ingest.columns.numbers import DIPOLE_DBI
from docking.ingest.decode.source import Source, WrongContent, decode
from docking.model.antenna import AntennaPattern

SUFFIXES = (".msi", ".pln")
MAX_PATTERN_BYTES = 2_000_000

_NUMBER = r"[-+]?(?:\d{1,9}(?:[.,]\d{0,20})?|\.\d{1,20})(?:[eE][-+]?\d{1,2})?"
_POINT = re.compile(rf"({_NUMBER})(?:\s*;\s*|,?\s+)({_NUMBER})[\s;]*")
_COMMA_POINT = re.compile(r"([^,\s]+),([^,\s]+)")
_GAIN = re.compile(rf"(?i)GAIN\W*?(?:\(?(dB[id])\)?)?[\s:=]*({_NUMBER})\s*\(?(dB[id]?)?\)?")
_CUT = re.compile(rf"(?i)(HORIZONTAL|VERTICAL)(?:[\s:=]+(\d{{1,9}})(?:[ \t]+{_NUMBER})?)?")
_WIDEST_GAP_DEG = 45
_LOSS_DB = (-0.5, 200.0)


class PatternFile(WrongContent):
    """A part of an upload or an archive that is read only when a table of sites names it."""

    def __init__(self, source: Source) -> None:
        super().__init__(
            f"{source.name} is an antenna pattern. Name it in the pattern column of a table of sites, and give the "
            "two together."
        )
        self.source = source


def is_pattern(source: Source) -> bool:
    """A damaged one is still known by its name, so that its refusal can say what is wrong."""
    if source.name.lower().endswith(SUFFIXES):
        return True
    return bool(re.search(rb"(?im)^\s{0,9}(HORIZONTAL|VERTICAL)[ \t]+\d+\s+[-\d.,]+[\s,;]+[-\d.]", source.data[:5000]))


def parse_msi(source: Source) -> tuple[AntennaPattern, float | None]:
    """The pattern, and its gain in dBi where the file gives one."""
    if len(source.data) > MAX_PATTERN_BYTES:
        raise InputError(f"{source.name} is too large for an antenna pattern. Give a Planet MSI file.")
    try:
        lines = decode(source)[0].split("\n")
    except WrongContent:
        raise InputError(f"{source.name} is empty, or no text. Give the antenna's Planet MSI file.") from None
    gain_dbi, cuts, cut = None, dict[str, _Cut](), None
    for number, line in enumerate(map(str.strip, lines), start=1):
        where = f"{source.name}, line {number}"
        if start := _CUT.fullmatch(line):
            if (name := start[1].upper()) in cuts:
                raise InputError(f"{where} starts a second {name} cut. Give each pattern a file of its own.")
            cut = cuts[name] = _Cut(where, name, int(start[2]) if start[2] else None)
        elif re.match(r"(?i)GAIN\b", line):
            gain_dbi = _gain_dbi(where, line)
        elif cut and line and not line.startswith(("#", "//")) and not (cut.is_full and line[0].isalpha()):
            cut.add(where, line)
    for name in ("HORIZONTAL", "VERTICAL"):
        if name not in cuts:
            raise InputError(
                f"{source.name}, line {len(lines)}: the file ends with no {name} cut. Give a Planet MSI file, in which "
                f"a line '{name} 360' comes before the angles and losses."
            )
    name = PurePosixPath(source.name).name.encode(errors="replace").decode()[:200]
    return AntennaPattern(
        name=name, horizontal_db=cuts["HORIZONTAL"].losses_db(), vertical_db=cuts["VERTICAL"].losses_db()
    ), gain_dbi


def _gain_dbi(where: str, line: str) -> float | None:
    if line.upper() == "GAIN":
        return None
    found = _GAIN.fullmatch(line[:100])
    gain = _float(found[2]) if found else math.nan
    if found and (found[1] or found[3] or "").lower() != "dbi":
        gain += DIPOLE_DBI
    if not -30 <= gain <= 50:
        raise InputError(f"{where}: '{line[:40]}' is no gain. Write one from -30 to 50 dBi, as in GAIN 17 dBi.")
    return round(gain, 6)


def _float(text: str) -> float:
    return float(text.replace(",", "."))


class _Cut:
    def __init__(self, where: str, name: str, count: int | None) -> None:
        self.where, self.name, self.count = where, name, count
        self.points: list[tuple[float, float, str]] = []

    @property
    def is_full(self) -> bool:
        return self.count is not None and len(self.points) >= self.count

    def add(self, where: str, line: str) -> None:
        pair = _COMMA_POINT.fullmatch(line[:100])
        if not (found := _POINT.fullmatch(" ".join(pair.groups()) if pair else " ".join(line[:200].split()))):
            raise InputError(f"{where}: '{line[:40]}' is no point of the {self.name} cut. Write an angle and a loss.")
        angle_deg, loss_db = map(_float, found.groups())
        if not -180 <= angle_deg <= 360:
            raise InputError(f"{where}: the angle cannot be {angle_deg:g}. Give degrees from 0 to 360.")
        self.points.append((angle_deg, loss_db, where))

    def losses_db(self) -> tuple[float, ...]:
        """For each whole degree."""
        # Some files close the circle with a point at 360 that they do not count.
        if not self.points or (self.count is not None and not 0 <= len(self.points) - self.count <= 1):
            raise InputError(
                f"{self.where}: the {self.name} cut announces {self.count or 'some'} points, and has "
                f"{len(self.points)}. Copy the whole file again, or correct the number."
            )
        by_angle: dict[float, tuple[float, float]] = {}
        for angle_deg, loss_db, where in self.points:
            if loss_db < _LOSS_DB[0]:
                raise InputError(
                    f"{where}: the loss cannot be {loss_db:g}. MSI values are dB below the peak: drop the minus signs."
                )
            first_deg, first_db = by_angle.setdefault(angle_deg % 360, (angle_deg, loss_db))
            if first_deg == angle_deg and first_db != loss_db:
                raise InputError(f"{where}: the angle {angle_deg:g} already has another loss. Keep one of the two.")
        angles_deg = sorted(by_angle)
        gaps_deg = np.diff([*angles_deg, angles_deg[0] + 360])
        if gaps_deg.max() > _WIDEST_GAP_DEG:
            raise InputError(
                f"{self.where}: the {self.name} cut has no point for {gaps_deg.max():g}° after "
                f"{angles_deg[gaps_deg.argmax()]:g}°. Give the whole circle."
            )
        losses_db = np.interp(np.arange(360), angles_deg, [by_angle[angle][1] for angle in angles_deg], period=360)
        return tuple(np.clip(losses_db, *_LOSS_DB).round(3).tolist())


def msi_of(pattern: AntennaPattern) -> bytes:
    """With no gain, which is the site's own."""
    lines = [f"NAME {' '.join(pattern.name.split())}"]
    for name, losses_db in (("HORIZONTAL", pattern.horizontal_db), ("VERTICAL", pattern.vertical_db)):
        lines.append(f"{name} {len(losses_db)}")
        lines += [f"{angle_deg} {loss_db:g}" for angle_deg, loss_db in enumerate(losses_db)]
    return "\r\n".join([*lines, ""]).encode(errors="replace")
