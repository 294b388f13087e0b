"""Settings that reach every stage."""

from docking.model.base import Record
from docking.model.settings.declare import setting

PAPER_PIXEL_M = 25.0


class GeneralSettings(Record):
    as_published: bool = setting(
        False,
        "As published",
        "Run the paper's own pipeline: GSTools kriging, scikit-image cuboids, the DEAP genetic search, "
        "the backhaul constraint and no floor. It overrides those settings while it is on.",
    )
    pixel_m: float | None = setting(
        None,
        "Pixel size",
        "Empty is the paper's 25 m, or a size that suits a field log that is very small or very large.",
        unit="m",
        ge=0.5,
        le=1000,
    )
    seed: int = setting(0, "Seed", "The same seed gives the same survey, walk and search.", ge=0, le=2**32 - 1)
    tier_m: float = setting(
        2.59, "Tier height", "One container. High-cube yards use 2.90 m.", unit="m", ge=1, le=5, advanced=True
    )
