"""The JSON around each stored record, which says what it is and in which version of the format."""

import json
from typing import Any

from pydantic import BaseModel, ValidationError

from docking.errors import InputError

FORMAT_VERSION = 3
"""A file of an earlier version is migrated as it is read, and saved as this one."""
PUT_BACK = "Put back a copy of the file, or open a download of the project."


def wrapped(what: str, record: BaseModel) -> bytes:
    """Defaults are written too, so that a record keeps its meaning when a later version changes one."""
    return f'{{"format":"docking-{what}","version":{FORMAT_VERSION},"{what}":{record.model_dump_json()}}}\n'.encode()


def unwrapped(what: str, data: bytes, source: str) -> tuple[int, Any]:
    """The version and the content. `source` names the file in messages."""
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is damaged, or is no Docking {what}. {PUT_BACK}") from error
    version = document.get("version") if isinstance(document, dict) else None
    if type(version) is not int or document.get("format") != f"docking-{what}":
        raise InputError(f"{source} is no Docking {what}. Choose a file that Docking saved.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{source} was saved by a newer Docking, in format version {version}; this one reads up to "
            f"version {FORMAT_VERSION}. Upgrade Docking to open it. The file was not changed."
        )
    return version, document.get(what)


def damaged(source: str, error: ValidationError) -> InputError:
    return InputError(f"{source} is damaged at {first_problem(error)}. {PUT_BACK}")


def first_problem(error: ValidationError) -> str:
    """The place, and what is wrong there."""
    first = error.errors()[0]
    return f"{'.'.join(map(str, first['loc']))[:200] or 'the project'}: {first['msg']}"
