"""Maps from any source that can be asked at a point."""

from docking.maps.layers import derived_layers
from docking.maps.result import Method, RadioMaps, Source
from docking.model.base import Bools
from docking.model.grid import Grid
from docking.model.settings.radio import RadioSettings
from docking.model.site import Transmitter
from docking.progress import Progress, silent

_FROM_LAYOUT = (
    "Computed from the given layout with the 3GPP UMi model. No measurement checks these maps, so their error is "
    "unknown: the standard puts shadow fading alone at 4 dB in line of sight and 8 dB out of it."
)


def computed_maps(
    source: Source,
    transmitters: tuple[Transmitter, ...],
    grid: Grid,
    radio: RadioSettings,
    method: Method = "layout",
    *,
    fallback: Bools | None = None,
    progress: Progress = silent,
) -> RadioMaps:
    """`fallback` is `[cell, row, column]`: where a cell's level rests on a trend."""
    centres = grid.centres()
    progress(0.0, "Mapping at UE height")
    ue = source.at(centres, radio.ue_height_m).reshaped(*grid.shape)
    progress(0.5, "Mapping at MIAB height")
    miab = source.at(centres, radio.miab_height_m).reshaped(*grid.shape)
    layers, miab_layers = (derived_layers(coverage, transmitters, radio, fallback) for coverage in (ue, miab))
    explanation = _FROM_LAYOUT if method == "layout" else ""
    return RadioMaps(grid, transmitters, method, source, ue, miab, layers, miab_layers, explanation=explanation)
