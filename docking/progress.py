"""How long work reports to whoever waits for it."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the share done, 0 to 1, and a few words on the current step. It may raise to cancel the work."""


def silent(share: float, step: str) -> None:
    """Report to nobody."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """A callback for one part of the work, whose 0 to 1 maps onto `start` to `end` of the whole."""
    return lambda share, step: progress(start + (end - start) * share, step)
