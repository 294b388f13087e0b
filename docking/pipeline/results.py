"""Where the pipeline keeps what it has computed, and the results that it puts together from more than one stage."""

from dataclasses import dataclass
from typing import Any, Literal, Protocol

from docking.model.notice import Notice, info
from docking.model.stack import Layout
from docking.obstacles.scores import Classification
from docking.radio.tracing.kept import TraceStore


@dataclass(frozen=True)
class Timed:
    value: Any
    seconds: float


class Results(Protocol):
    """Values by a key that names their inputs, such as "maps-3fa4...". Any of them may vanish."""

    @property
    def traces(self) -> TraceStore | None:
        """Where the steps' traces outlive the process."""

    def has(self, key: str) -> bool: ...

    def load(self, key: str) -> object | None: ...

    def save(self, key: str, value: object) -> None: ...


class MemoryResults:
    traces: TraceStore | None = None

    def __init__(self) -> None:
        self._values: dict[str, object] = {}

    def has(self, key: str) -> bool:
        return key in self._values

    def load(self, key: str) -> object | None:
        return self._values.get(key)

    def save(self, key: str, value: object) -> None:
        self._values[key] = value


@dataclass(frozen=True)
class Obstacles:
    """The stacks that the plan goes by."""

    method: Literal["paper", "inversion", "layout", "inventory", "tiers"]
    """With blocks: from the inventory, or tiers inferred from the survey or, without one, drawn at random."""
    stacks: Layout
    yards: tuple[Layout, ...]
    """Plausible yards: an ensemble, or else `stacks` alone."""


@dataclass(frozen=True)
class Score:
    classification: Classification
    links_right: float | None
    """The share of MIAB-to-UE links whose line of sight is judged as in the reference."""


@dataclass(frozen=True)
class ObstacleScores:
    """Against the given layout, unless the name says otherwise."""

    paper: Score
    inversion: Score | None
    empty_yard_links_right: float | None
    paper_against_full_survey: Classification | None
    """Against the method's own result with every free pixel measured, which is probably the paper's reference."""
    known: int = 0
    """How many stacks were marked as known, and are left out."""
    all_known: bool = False

    @property
    def notes(self) -> tuple[Notice, ...]:
        if self.all_known:
            template = "Every stack in the study area is marked as known, so there is nothing to score."
            return (info("scores.all_known", template),)
        template = "The scores leave out the stacks marked as known ({stacks:,}), and the links that they block."
        return (info("scores.known_left_out", template, stacks=self.known),) if self.known else ()
