"""The paper's stage 3: ordinary kriging of every metric and of each cell's RSRP."""

from dataclasses import dataclass, replace

import numpy as np

from docking.maps.estimate import AtHeight, Estimate
from docking.maps.explanation import engine_notes, expected_error, survey_notes, survey_warnings
from docking.maps.kriging.neighbourhoods import nearest_m
from docking.maps.kriging.ordinary import KrigedField, global_work, needs_local
from docking.maps.kriging.variogram import fit_variogram
from docking.maps.layers import cell_layer, computed_maps, known_values
from docking.maps.result import Known, Layer, RadioMaps, Validation
from docking.maps.selection.cross_validation import Fold, blocked_folds, predict_held_out, validation_of
from docking.maps.trends.censoring import FEWEST_SAMPLES, Censoring, censoring_of, covers_survey, visited_pixels
from docking.maps.trends.distance import DistanceTrend, fit_distance_trend, height_change
from docking.model.base import Floats
from docking.model.notice import info
from docking.model.samples import Survey
from docking.model.settings.groups import MapSettings, RadioSettings
from docking.progress import Progress, portion, silent

_GSTOOLS_WORK = 8e9
"""What GSTools gets through in about ten seconds. It takes the smallest maps of a run, up to this much in all."""

Fields = dict[float, dict[str, KrigedField]]
"""By height and layer."""


@dataclass(frozen=True)
class PlainLevels:
    """Each cell's kriged RSRP. Away from the samples of a partly heard cell, the distance trend takes over."""

    fields: tuple[tuple[AtHeight, ...], ...]
    """Per cell, one for each height with samples."""
    trend: DistanceTrend
    censoring: Censoring
    visited: int

    def predict(self, xy_m: Floats, height_m: float) -> tuple[Floats, Floats]:
        level_dbm, variance_db2 = self.trend.predict(xy_m, height_m)
        variance_db2 += self.trend.scatter_db2
        for index, cell in enumerate(self.trend.transmitters):
            # Samples at the nearest height speak first; what they leave goes to the other height, then to the trend.
            left, level, variance = np.ones(len(xy_m)), np.zeros(len(xy_m)), np.zeros(len(xy_m))
            for measured in sorted(self.fields[index], key=lambda measured: abs(measured.height_m - height_m)):
                share = left.copy()
                if not covers_survey(len(measured.field.values), self.visited):
                    share *= 1 - self.censoring.remoteness(nearest_m(measured.field.xy_m, xy_m))
                near = share > 0
                mean_dbm, spread_db2 = measured.field.predict(xy_m[near])
                gain_db, added_db2 = height_change(
                    cell, xy_m[near], mean_dbm, measured.height_m, height_m, self.trend.radio
                )
                level[near] += share[near] * (mean_dbm + gain_db)
                variance[near] += share[near] * (spread_db2 + added_db2)
                left -= share
                if not left.any():
                    break
            level_dbm[index] = level + left * level_dbm[index]
            variance_db2[index] = variance + left * variance_db2[index]
        return level_dbm, variance_db2


def kriged_maps(
    survey: Survey, radio: RadioSettings, settings: MapSettings, rng: np.random.Generator, progress: Progress = silent
) -> RadioMaps:
    grid, heights_m = survey.grid, (radio.ue_height_m, radio.miab_height_m)
    known = {height_m: known_values(survey, height_m, radio) for height_m in heights_m}
    fields = _fit_fields(known, grid.size, settings, rng, portion(progress, 0, 0.2))
    estimate, centres = _estimate(survey, radio, fields), grid.centres()
    fallback = estimate.censoring.fallback(centres).reshape(-1, *grid.shape)
    maps = computed_maps(
        estimate, survey.transmitters, grid, radio, "paper", fallback=fallback, progress=portion(progress, 0.2, 0.6)
    )
    progress(0.6, "Kriging the metrics")
    layers = _kriged_layers(maps.layers, known[heights_m[0]], fields[heights_m[0]], survey)
    progress(0.75, "Kriging the metrics")
    miab_layers = _kriged_layers(maps.miab_layers, known[heights_m[1]], fields[heights_m[1]], survey)
    progress(0.9, "Cross-validating plain kriging")
    validation = _validate(blocked_folds(survey), radio, fields)
    every_field = [field for by_name in fields.values() for field in by_name.values()]
    return replace(
        maps,
        layers=layers,
        miab_layers=miab_layers,
        validation=validation,
        explanation=info(
            "maps.kriged", "Plain ordinary kriging, as in the paper. {error}", error=expected_error(validation)
        ),
        notes=survey_notes(estimate) + engine_notes(every_field, grid.size, settings),
        warnings=survey_warnings(survey, estimate, maps.ue),
        support=1 - estimate.censoring.remoteness(nearest_m(survey.samples.xy_m, centres)).reshape(grid.shape),
    )


def _fit_fields(
    known: dict[float, dict[str, Known]],
    pixels: int,
    settings: MapSettings,
    rng: np.random.Generator,
    progress: Progress,
) -> Fields:
    todo = [(height_m, name, values) for height_m, by_name in known.items() for name, values in by_name.items()]
    works, counts = np.unique([global_work(len(values.values), pixels) for *_, values in todo], return_counts=True)
    budget = _GSTOOLS_WORK if settings.kriging_engine == "gstools" else 0.0
    gstools_work = float(works[np.cumsum(works * counts) <= budget].max(initial=0.0))
    fields: Fields = {height_m: {} for height_m in known}
    for done, (height_m, name, values) in enumerate(todo):
        progress(done / len(todo), "Fitting variograms")
        variogram = fit_variogram(values.xy_m, values.values, settings.variogram, settings.variogram_bins, rng)
        local = needs_local(len(values.values), pixels)
        fields[height_m][name] = KrigedField(values.xy_m, values.values, variogram, local, gstools_work)
    return fields


def _estimate(survey: Survey, radio: RadioSettings, fields: Fields) -> Estimate:
    def at_heights(name: str) -> tuple[AtHeight, ...]:
        return tuple(AtHeight(height_m, by_name[name]) for height_m, by_name in fields.items() if name in by_name)

    cells, samples, censoring = survey.transmitters, survey.samples, censoring_of(survey)
    per_cell = tuple(at_heights(cell_layer(cell.cell)) for cell in cells)
    levels = PlainLevels(per_cell, fit_distance_trend(survey, radio), censoring, visited_pixels(survey))
    measured_sinr = tuple(
        sinr
        for sinr in at_heights("sinr")
        if len(cells) == 1 and np.isfinite(samples.sinr_db[samples.height_m == sinr.height_m]).sum() >= FEWEST_SAMPLES
    )
    return Estimate(levels, cells, radio, censoring, measured_sinr, row_scatter_db2=survey.row_scatter_db2)


def _kriged_layers(
    derived: dict[str, Layer], known: dict[str, Known], fields: dict[str, KrigedField], survey: Survey
) -> dict[str, Layer]:
    """A metric is kriged from its own values if it is known at most sampled places; else it stays derived."""
    layers, grid = dict(derived), survey.grid
    lone_sinr = len(survey.transmitters) == 1 and np.isfinite(survey.samples.sinr_db).sum() >= FEWEST_SAMPLES
    for name, field in fields.items():
        layer = replace(derived[name], known=known[name], variogram=field.variogram)
        if name.startswith(cell_layer("")):
            layer = replace(layer, kriged=True)
        elif covers_survey(len(field.values), len(known["rsrp"].values)) or (name == "sinr" and lone_sinr):
            mean, variance = (raster.reshape(grid.shape) for raster in field.predict(grid.centres()))
            layer = replace(layer, mean=mean, variance=variance + survey.row_scatter_db2, kriged=True, fallback=None)
        layers[name] = layer
    return layers


def _validate(folds: list[Fold], radio: RadioSettings, fields: Fields) -> Validation | None:
    """Each fold keeps the variograms of the whole survey."""
    predictions = []
    for fold in folds:
        training: Fields = {
            height_m: {
                name: replace(by_name[name], xy_m=known.xy_m, values=known.values, gstools_work=0.0)
                for name, known in known_values(fold.training, height_m, radio).items()
                if name.startswith(cell_layer(""))
            }
            for height_m, by_name in fields.items()
        }
        predictions.append(predict_held_out(_estimate(fold.training, radio, training), fold.held_out))
    return validation_of("paper", folds, predictions) if folds else None
