"""Colours and scales. A quantity keeps its scale, and a thing its colour and symbol, on every page."""

from dataclasses import dataclass

# Okabe and Ito's palette, which colour-blind people can tell apart.
BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, YELLOW = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
    "#F0E442",
)
SERIES = (BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, YELLOW)
INK, MUTED, RULE, GROUND = "#17212b", "#55616d", "#d9dee3", "#eef1f4"
BEFORE = "#9aa5af"
"""Of a figure without the MIAB."""
TIER_COLOURS = ("#fbfcfd", "#d5d9de", "#b6bcc5", "#98a1ad", "#7b8694", "#616b79", "#4a525d", "#353b43", "#23272d")
"""From an empty slot to eight tiers or more."""
UNSTOCKED = "#e9e2d0"
"""A block whose tiers are not known."""
BUILDING = "#b89f86"
ZONE_COLOURS = {"no-go": VERMILION, "allowed": GREEN, "work": PURPLE}
HALO = ", ".join(f"{x}px {y}px 1px white" for x in (-1, 0, 1) for y in (-1, 0, 1))
"""Behind a label, so that it reads on any ground."""
FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"

FIAB_MARKER = {"symbol": "triangle-up", "size": 15, "color": INK, "line": {"color": "white", "width": 1.5}}
UE_MARKER = {"symbol": "circle", "size": 10, "color": "white", "line": {"color": INK, "width": 1.5}}
TEAM_MARKER = {**UE_MARKER, "size": 12, "color": ORANGE}
SAMPLE_MARKER = {"symbol": "circle", "size": 4, "color": INK}


@dataclass(frozen=True)
class Quantity:
    label: str
    unit: str
    colours: str
    """The name of a Plotly colour scale."""
    limits: tuple[float, float] | None = None
    """None follows the data."""


QUANTITIES = {
    "rsrp": Quantity("RSRP", "dBm", "Viridis", (-130, -60)),
    "interference": Quantity("Interference", "dBm", "Viridis", (-130, -60)),
    "sinr": Quantity("SINR", "dB", "Viridis", (-10, 40)),
    "attenuation": Quantity("Attenuation", "dB", "Cividis_r", (70, 130)),
    "variance": Quantity("Variance", "dB²", "Purples"),
    "spread": Quantity("Standard deviation", "dB", "Purples", (0, 12)),
    "difference": Quantity("Difference", "dB", "RdBu", (-20, 20)),
    "occupancy": Quantity("Chance of a stack", "%", "Blues", (0, 100)),
    "down": Quantity("Rate down", "Mbit/s", "YlGnBu_r"),
    "up": Quantity("Rate up", "Mbit/s", "YlGnBu_r"),
}
