"""Numbers as people and programs write them."""

import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np

from docking.errors import InputError
from docking.ingest.columns.vocabulary import UNITS, split_unit
from docking.ingest.decode.table import Table
from docking.model.base import Floats

DIPOLE_DBI = 2.15
_MINUSES = "\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d"
_WITH_UNIT = re.compile(r"([-+]?)\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(-?)\s*(\D*)")
_LIST = re.compile(r"[,;|/] ?[-−]\d|\d +[-−]\d|\[")
_LONGEST_NUMBER = 64


def read_numbers(table: Table, column: int, quantity: str = "") -> Floats:
    """A column in the quantity's base unit (metres, degrees, MHz, dB, dBm), with NaN for what is no number."""
    unit = split_unit(table.headers[column], quantity)[1]
    return _floats(
        _with_points(table, column, may_group=quantity in ("length", "frequency", "demand")),
        len(table),
        lambda text: _with_unit(text, quantity, unit),
        lambda numbers: _converted(numbers, quantity, unit),
    )


def read_spelled(table: Table, column: int, parse: Callable[[str], float]) -> Floats:
    """Degrees: plain numbers as they are, and what `parse` makes of each other spelling."""

    def either(text: str) -> float:
        plain = _with_unit(text, "degrees", "")
        return parse(text) if math.isnan(plain) else plain

    return _floats(_with_points(table, column, may_group=False), len(table), either, lambda numbers: numbers)


def holds_lists(table: Table, column: int) -> bool:
    """Whether some field holds several levels."""
    text = table.columns[column]
    return any(mark in text for mark in ",;|/ [") and bool(_LIST.search(text))


def _floats(text: str, count: int, parse: Callable[[str], float], convert: Callable[[Floats], Floats]) -> Floats:
    """Plain numbers go through `convert` all at once, and each other spelling through `parse`."""
    texts = text.replace("_", "?").split("\n") if count else []  # Python would read 1_2 as 12.
    try:
        numbers = convert(np.fromiter(map(float, texts), dtype=float, count=count))
    except ValueError:
        numbers = convert(np.fromiter(map(_plain, texts), dtype=float, count=count))
        others = np.flatnonzero(np.isnan(numbers)).tolist()
        known = {text: parse(text) if len(text) <= _LONGEST_NUMBER else math.nan for text in {texts[o] for o in others}}
        numbers[others] = [known[texts[other]] for other in others]
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _plain(text: str) -> float:
    try:
        return float(text or "nan")
    except ValueError:
        return math.nan


def _with_points(table: Table, column: int, *, may_group: bool) -> str:
    """The column with plain minus signs, decimal points and no marks between thousands."""
    text = table.columns[column]
    if not text.isascii():
        for minus in _MINUSES:
            text = text.replace(minus, "-")
        text = unicodedata.normalize("NFKC", text)
    if not may_group:
        return text.replace(",", ".")
    if " " in text or "'" in text or "’" in text:
        text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text)
    mark = _thousands_mark(table, column, text)
    return (re.sub(rf"(?<=\d)\{mark}(?=\d{{3}}(?!\d))", "", text) if mark else text).replace(",", ".")


def _groups(mark: str, text: str) -> bool:
    """Whether some number can only be read with this mark between thousands: 1,234,567 or 1,234.5."""
    return bool(re.search(rf"(?m)^\s*-?\d{{1,3}}\{mark}\d{{3}}(\{mark}\d{{3}}|[^\{mark}\d\s]\d)", text))


def _divides(mark: str, text: str) -> bool:
    """Whether some number can only be read with this mark before decimals: 1,5 or 0,123 or 1234,567."""
    return bool(re.search(rf"(?m)^\s*-?(\d+\{mark}(\d\d?|\d{{4,}})|(0|\d{{4,}})\{mark}\d+)(?![\d.,/:-])", text))


def _thousands_mark(table: Table, column: int, text: str) -> str:
    """The column decides where it can, then the rest of the table. What stays open is refused."""
    for mark in ",.":
        if mark not in text or _divides(mark, text):
            continue
        if _groups(mark, text):
            return mark
        doubtful = re.search(rf"(?m)^ *-?[1-9]\d{{0,2}}\{mark}\d{{3}}(?!\d)", text)
        if not doubtful:
            continue
        others = "\n".join("\n".join(table.first_texts(other)) for other in range(len(table.headers)))
        if _divides(mark, others):
            continue
        if _groups(mark, others):
            return mark
        if mark == "." and (not _divides(",", others) or text.count(".") == len(table)):
            continue
        if mark == "," and table.separator == ";" and not _divides(".", others):
            continue
        if mark == "," and split_unit(table.headers[column], "frequency")[1] == "mhz":
            return mark
        value = doubtful.group().strip()
        raise InputError(
            f"{table.where(text.count(chr(10), 0, doubtful.start()))}: {value} under '{table.headers[column]}' may "
            f"mean {value.replace(mark, '')} or {float(value.replace(mark, '.')):g}. "
            "Save the file with no separator between thousands, and with decimal points."
        )
    return ""


def _with_unit(text: str, quantity: str, header_unit: str) -> float:
    text = text.strip().lower().removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].removeprefix("-")
    found = _WITH_UNIT.fullmatch(text)
    if not found:
        return math.nan
    sign, digits, trailing_sign, unit = found.groups()
    if (unit and unit not in UNITS.get(quantity, ())) or (sign and trailing_sign):
        return math.nan
    return float(_converted(float((sign or trailing_sign) + digits), quantity, unit or header_unit))


def _converted(numbers: Floats | float, quantity: str, unit: str) -> Floats:
    if not unit or unit == "dbm":
        return np.asarray(numbers)
    if unit in ("dbw", "dbd"):
        return np.add(numbers, 30 if unit == "dbw" else DIPOLE_DBI)
    with np.errstate(all="ignore"):
        scaled = np.multiply(numbers, UNITS[quantity][unit])
        return 10 * np.log10(scaled) + 30 if quantity == "power" else scaled
