"""Why a value was refused, worded from the kind of pydantic's error and its limits, never from its prose."""

from pydantic_core import ErrorDetails

from docking.errors import InputError
from docking.model.notice import Notice, as_notice, refusal
from docking.model.settings.declare import as_typed

_REASONS = {
    "greater_than": "It must be greater than {gt}",
    "greater_than_equal": "It must be greater than or equal to {ge}",
    "less_than": "It must be less than {lt}",
    "less_than_equal": "It must be less than or equal to {le}",
    "literal_error": "It must be {expected}",
    "string_too_long": "It must have at most {max_length} characters",
    "string_type": "It must be text",
    **dict.fromkeys(("int_parsing", "int_type", "int_from_float"), "It must be a whole number"),
    **dict.fromkeys(("float_parsing", "float_type", "finite_number"), "It must be a number"),
    **dict.fromkeys(("bool_parsing", "bool_type"), "It must be {command:true or false}{page:on or off}"),
}


def reason_for(problem: ErrorDetails) -> Notice:
    """A sentence without its full stop, for one of a `ValidationError`'s errors."""
    limits = problem.get("ctx", {})
    if isinstance(own := limits.get("error"), ValueError):  # one of our validators raised it
        return own.notice if isinstance(own, InputError) else as_notice(str(own))
    template = _REASONS.get(problem["type"], "It is not a value of that kind")
    return refusal(f"value.{problem['type']}", template, None, **{name: as_typed(limits[name]) for name in limits})
