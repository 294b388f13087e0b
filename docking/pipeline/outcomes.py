"""Results that the pipeline puts together from more than one stage."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from docking.model.stack import Layout

if TYPE_CHECKING:
    from docking.obstacles.scores import Classification


@dataclass(frozen=True)
class Obstacles:
    """The stacks that the plan goes by."""

    method: Literal["paper", "inversion", "layout"]
    stacks: Layout
    yards: tuple[Layout, ...]
    """Plausible yards: the inversion's ensemble, or else `stacks` alone."""


@dataclass(frozen=True)
class Score:
    classification: "Classification"
    links_right: float | None
    """The share of MIAB-to-UE links whose line of sight is judged as in the reference."""


@dataclass(frozen=True)
class Scores:
    """Against the given layout, unless the name says otherwise."""

    paper: Score
    inversion: Score | None
    empty_yard_links_right: float | None
    paper_against_full_survey: "Classification | None"
    """Against the method's own result with every free pixel measured, which is probably the paper's reference."""
