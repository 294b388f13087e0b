"""How a setting is declared. Forms, `--set` and the docs all read these declarations."""

from typing import Any

from pydantic import Field
from pydantic.fields import FieldInfo


def setting(default: Any, title: str, help: str, *, unit: str = "", advanced: bool = False, **limits: Any) -> Any:
    """Start `help` with "Assumed." where the default is ours and not the paper's or 3GPP's."""
    return Field(
        default, title=title, description=help, json_schema_extra={"unit": unit, "advanced": advanced}, **limits
    )


def as_typed(value: object) -> str:
    """A setting's value as a user would type it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.10g}"
    return "" if value is None else str(value)


def unit_of(declared: FieldInfo) -> str:
    return str(_extra(declared)["unit"])


def bounds_of(declared: FieldInfo) -> dict[str, float]:
    """A number's limits, under pydantic's names: gt, ge, lt and le."""
    names = ("gt", "ge", "lt", "le")
    return {name: getattr(limit, name) for name in names for limit in declared.metadata if hasattr(limit, name)}


def is_number(declared: FieldInfo) -> bool:
    return declared.annotation in (int, float, float | None)


def is_share(declared: FieldInfo) -> bool:
    """Whether it is a fraction of 1, which people also write as a percentage."""
    bounds = bounds_of(declared).values()
    return declared.annotation is float and not unit_of(declared) and all(0 <= bound <= 1 for bound in bounds)


def is_advanced(declared: FieldInfo) -> bool:
    return bool(_extra(declared)["advanced"])


def _extra(declared: FieldInfo) -> dict[str, Any]:
    assert isinstance(declared.json_schema_extra, dict)
    return declared.json_schema_extra
