"""The maps at a height that the run did not store, such as a crane's cabin."""

import threading

from docking.maps.layers import derived_layers
from docking.maps.result import Layer, RadioMaps
from docking.model.coverage import Coverage
from docking.pipeline.state import PipelineState

LOWEST_M, HIGHEST_M = 1.0, 100.0
_latest: dict[object, tuple[Coverage, dict[str, Layer]]] = {}
_one_at_a_time = threading.Lock()


def maps_at_height(state: PipelineState, maps: RadioMaps, height_m: float) -> tuple[Coverage, dict[str, Layer]]:
    """`maps` are among the state's. A page asks for each of its figures at once, so the last answer is kept."""
    key = *state.keys.values(), maps is state.maps, height_m
    with _one_at_a_time:
        if key not in _latest:
            coverage = maps.at(maps.grid.centres(), height_m).reshaped(*maps.grid.shape)
            _latest.clear()
            _latest[key] = coverage, derived_layers(coverage, maps.transmitters, state.settings.radio)
        return _latest[key]
