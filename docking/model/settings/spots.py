"""The spots that a user may adopt, in place of those that a plan would choose."""

from collections.abc import Iterable


def spots_of(text: str) -> list[tuple[float, float]]:
    """The inverse of `spots_text`."""
    try:
        spots_m = [(float(x), float(y)) for x, y in (spot.split(",") for spot in text.replace("−", "-").split(";"))]
    except ValueError:
        spots_m = []
    if not spots_m or not all(abs(metres) < 1e7 for spot_m in spots_m for metres in spot_m):
        raise ValueError("Write x and y in metres for each, such as '300, 150; 420, 75'")
    return spots_m


def spots_text(spots_m: Iterable[tuple[float, float]]) -> str:
    return "; ".join(f"{x_m:.1f}, {y_m:.1f}" for x_m, y_m in spots_m)
