"""What the page and the report both show, and the words and numbers that all studies share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
from dash.development.base_component import Component

from docking.model.base import Floats
from docking.studies.design import Cell

METHOD_NAMES = {"paper": "As published", "auto": "Our default"}
PDF_NAMES = {"gaussian": "Gaussian", "uniform": "Uniform", "exponential": "Exponential"}
METRIC_NAMES = {"sinr": "SINR", "attenuation": "Attenuation"}
SOLVER_NAMES = {"ga": "GA0", "ga-fast": "GA1", "auto": "Our default"}


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    figures: Sequence[go.Figure]
    table: Component


def share_name(share: Cell) -> str:
    return f"{100 * float(share or 0):g} %"


def middle(values: Floats, unit: str, digits: int = 1) -> str:
    """The median, with its unit."""
    return f"{np.median(values):,.{digits}f} {unit}" if len(values) else "n/a"


def with_range(values: Floats, unit: str, digits: int = 1) -> str:
    """The median, then the lowest and highest value where there is more than one."""
    if len(values) < 2:
        return middle(values, unit, digits)
    return f"{middle(values, unit, digits)} ({values.min():,.{digits}f}–{values.max():,.{digits}f})"
