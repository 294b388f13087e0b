"""The one exception that means "the input is at fault", and what a user is told of any other."""

import logging
import secrets

from docking.model.notice import Notice, as_notice

log = logging.getLogger("docking")


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy, and is shown to the user as it is."""

    def __init__(self, message: Notice | str, setting: str | None = None) -> None:
        super().__init__(str(message))
        self.notice = as_notice(message)
        """A message that names a flag, a setting or one of the paper's terms is given as a notice."""
        self.setting = setting
        """The key of the setting at fault, if one is, so that a form can show the message beside it."""


def explain(error: BaseException) -> str:
    """A message with no traceback. A fault of Docking's own is logged in full, under a reference that both carry."""
    if isinstance(error, InputError):
        return str(error)
    reference = secrets.token_hex(4)
    log.error("Unexpected error %s", reference, exc_info=error)
    if isinstance(error, MemoryError):
        return f"The machine ran out of memory. Use larger pixels or a smaller area. (Log reference {reference}.)"
    return (
        "Something went wrong in Docking. Your saved work is unchanged. "
        f"The server's log has the details under the reference {reference}."
    )


def log_to_stderr() -> None:
    """Call in each server and job process."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s[%(process)d]: %(message)s")
