"""The project's one requirement. No step of the pipeline depends on it."""

from typing import Literal

from docking.model.base import Record
from docking.model.settings.declare import setting


class RequirementSettings(Record):
    requirement_device: str | None = setting(
        None,
        "Device to cover",
        "The type that coverage is judged for, at its height. Empty is the first type, at the UE height.",
        max_length=200,
    )
    requirement_direction: Literal["both", "up", "down"] = setting(
        "both", "Direction to cover", "Which way the rate must hold."
    )
    requirement_mbps: float | None = setting(
        None, "Rate to cover", "Empty is what the type needs.", unit="Mbit/s", gt=0, le=10_000
    )
    requirement_confidence: float = setting(
        0.9,
        "Confidence of coverage",
        "Assumed. A place passes if it has the rate with this chance, and fails if it lacks it with this chance.",
        ge=0.5,
        le=0.999,
    )
