"""How a setting is declared. Forms, `--set` and the docs all read these declarations."""

from typing import Any

from pydantic import Field


def setting(default: Any, title: str, help: str, *, unit: str = "", advanced: bool = False, **limits: Any) -> Any:
    """Start `help` with "Assumed." where the default is ours and not the paper's or 3GPP's."""
    return Field(
        default, title=title, description=help, json_schema_extra={"unit": unit, "advanced": advanced}, **limits
    )
