"""A setting's value from what a person typed in its box."""

import operator
import re
from typing import Any

from pydantic.fields import FieldInfo

from docking.editing.fields import number_from
from docking.errors import InputError
from docking.model.settings import DECLARATIONS, check_key
from docking.model.settings.declare import as_typed, bounds_of, is_number, is_share, unit_of

_SPELLINGS = {"Mbit/s": "Mbit/s|Mbps|Mb/s", "km/h": "km/h|kmh|kph", "pixels": "pixels?|px", "s": "s|sec|seconds?"}
_BOUNDS = {"gt": "greater than", "ge": "at least", "lt": "less than", "le": "at most"}


def amount_from(typed: object, title: str, unit: str) -> float:
    """A number, which its own unit may follow. Any other unit is refused, not converted."""
    text = str(typed).strip()
    if unit:
        spelt = _SPELLINGS.get(unit, re.escape(unit))
        if not re.search("MB(/s|ps)", text):  # megabytes
            text = re.sub(rf"(?<=[\d.,])\s*(?:{spelt})$", "", text, flags=re.IGNORECASE)
        if re.fullmatch(r"[-+−]?[\d.,]+\s*[^\d\s.,]+", text):
            raise InputError(f"{title} cannot be '{text[:40]}'. Type a number of {unit}.")
    return number_from(text, title)


def setting_from(key: str, typed: Any, title: str) -> Any:
    """Numbers are read and held to their limits. Anything else is left for `Settings.changed` to judge."""
    declared = DECLARATIONS[check_key(key)]
    if not is_number(declared):
        return typed
    text = "" if typed is None else str(typed).strip()
    if not text and declared.default is None:
        return None
    if not text:
        raise InputError(f"{title} cannot be empty. Type {_allowed(declared)}.", key)
    # A share's box shows a percentage, so a bare number there is one too.
    if is_share(declared) or (text.endswith("%") and declared.annotation is float and not unit_of(declared)):
        number = float(f"{number_from(text.removesuffix('%'), title) / 100:.12g}")
    else:
        number = amount_from(text, title, unit_of(declared))
    fits = all(getattr(operator, name)(number, bound) for name, bound in bounds_of(declared).items())
    if not fits or (declared.annotation is int and not number.is_integer()):
        raise InputError(f"{title} cannot be {text[:40]}. Type {_allowed(declared)}.", key)
    return int(number) if declared.annotation is int else number


def _allowed(declared: FieldInfo) -> str:
    scale, unit = (100, "%") if is_share(declared) else (1, unit_of(declared))
    limits = " and ".join(f"{_BOUNDS[name]} {as_typed(scale * bound)}" for name, bound in bounds_of(declared).items())
    if is_share(declared):
        return f"a percentage, {limits} %"
    return f"a {'whole ' * (declared.annotation is int)}number, {limits} {unit}".strip()
