"""Numbers as people and programs write them."""

import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np

from docking.errors import InputError
from docking.files.columns.vocabulary import UNITS, split_unit
from docking.files.decode.table import Table
from docking.model.base import Floats

_MINUSES = "\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d"
_WITH_UNIT = re.compile(r"([-+]?)\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(-?)\s*(\D*)")
_SEXAGESIMAL = re.compile(
    r"([nsew]?)\s*([-+]?)(\d+(?:\.\d+)?)\s*[°o˚d:]?"
    r"(?:\s*(?<![\d.])(\d+(?:\.\d+)?)\s*['\u2032’m:]?(?:\s*(?<![\d.])(\d+(?:\.\d+)?)\s*(?:\"|”|\u2032\u2032|''|’’)?)?)?\s*([nsew]?)"
)
_LONGEST_NUMBER = 64


def read_numbers(table: Table, column: int, quantity: str = "") -> Floats:
    """A column in the quantity's base unit (metres, degrees, MHz, dB, dBm), with NaN for what is no number."""
    unit = split_unit(table.headers[column], quantity)[1]
    return _floats(
        _with_points(table, column, may_group=quantity in ("length", "frequency")),
        len(table),
        lambda text: _with_unit(text, quantity, unit),
        lambda numbers: _converted(numbers, quantity, unit),
    )


def read_degrees(table: Table, column: int, hemispheres: str) -> Floats:
    """Decimal degrees or degrees, minutes and seconds. `hemispheres` is "ns" or "ew"."""
    text = _with_points(table, column, may_group=False)
    degrees = _floats(text, len(table), lambda text: _sexagesimal(text, hemispheres), lambda numbers: numbers)
    return degrees * _hemisphere_signs(table, column, hemispheres, degrees)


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
    if unit == "dbw":
        return np.add(numbers, 30)
    with np.errstate(all="ignore"):
        scaled = np.multiply(numbers, UNITS[quantity][unit])
        return 10 * np.log10(scaled) + 30 if quantity == "power" else scaled


def _sexagesimal(text: str, hemispheres: str) -> float:
    """
    >>> _sexagesimal("52°30'36\\" S", "ns"), _sexagesimal("W 0 30.0", "ew"), _sexagesimal("13.4E", "ns")
    (-52.51, -0.5, nan)
    """
    plain = _with_unit(text, "degrees", "")
    found = _SEXAGESIMAL.fullmatch(text.strip().lower()) if math.isnan(plain) else None
    if not found:
        return plain
    before, sign, degrees, minutes, seconds, after = found.groups()
    if seconds and after == "s" and "m" in text.lower():  # 52d30m36s: that s is the seconds.
        after = ""
    side = before + after
    if len(side) > 1 or side not in hemispheres or float(minutes or 0) >= 60 or float(seconds or 0) > 60:
        return math.nan
    if (sign == "-" and side == hemispheres[0]) or (minutes and "." in degrees):
        return math.nan
    size = float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if sign == "-" or side == hemispheres[1] else size


def _hemisphere_signs(table: Table, column: int, hemispheres: str, degrees: Floats) -> Floats:
    """-1 where south or west is said apart from the number: in the header, or in the next column as GPS units do."""
    negative = hemispheres[1]
    turned = np.zeros(len(table), dtype=bool)
    if re.search(rf"(?i)[(\[]\s*(°|deg(rees)?)?\s*({negative}|south|west)\s*[)\]]", table.headers[column]):
        turned[:] = True
    elif column + 1 < len(table.headers):
        letters = {text.strip().lower() for text in table.first_texts(column + 1)} - {""}
        is_named = re.search(r"(?i)^(n\W?s|e\W?w|column \d+)$|hem|dir|ref|lat|lon", table.headers[column + 1])
        if is_named and letters <= set(hemispheres):
            turned[:] = [text.strip().lower() == negative for text in table.texts(column + 1)]
    return np.where(turned & (degrees > 0), -1.0, 1.0)
