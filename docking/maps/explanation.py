"""What the user should know about how a survey became maps."""

import datetime
from collections.abc import Sequence

import numpy as np

from docking.maps.estimate import Estimate
from docking.maps.kriging.ordinary import KrigedField
from docking.maps.result import METHOD_NAMES, Validation
from docking.maps.trends.censoring import FEWEST_SAMPLES
from docking.model.coverage import Coverage
from docking.model.notice import Notice, info, warning
from docking.model.samples import Survey
from docking.model.settings.groups import MapSettings
from docking.radio.propagation import PropagationModel
from docking.survey.cells import some_of

_NOTABLE_SINR_GAP_DB = 5.0
_SAMPLES_THAT_MUST_VARY = 8


def expected_error(validation: Validation | None) -> Notice:
    if validation is None:
        return info("maps.error_unknown", "There are too few samples to cross-validate, so the error is unknown.")
    typical = f"{validation.rmse_db:.1f}" if validation.rmse_db >= 0.05 else "less than 0.1"
    template = (
        "On held-out squares of {block_m:g} m, a cell's RSRP was off by {rmse_db} dB (RMSE), "
        "and 9 in 10 samples by at most {bound_db:.1f} dB. Expect more far from the samples."
    )
    bound_db = max(np.ceil(10 * validation.p90_db), 1) / 10  # rounded up, or it would not hold
    return info("maps.error", template, block_m=validation.block_m, rmse_db=typical, bound_db=bound_db)


def unchecked_model(model: PropagationModel) -> Notice:
    template = (
        "Computed from the given layout with {model}. No measurement checks these maps, so their error is "
        "unknown: expect {error_db:.0f} dB or more."
    )
    return info("maps.unchecked", template, model=model.name, error_db=model.error_db)


def _given_yard(day: datetime.date | None) -> Notice:
    return info("yard.inventory", "the inventory of {day}", day=day) if day else info("yard.layout", "the layout")


def calibrated(
    day: datetime.date | None, inferred: bool, shares: dict[str, float], validation: Validation | None
) -> Notice:
    """`day` is that of the inventory."""
    yard = info("yard.inferred", "tiers inferred from the survey") if inferred else _given_yard(day)
    template, traced = "Traced through {yard}, and calibrated to the survey. {error}", shares.get("rays", 0.0)
    if traced < 0.5:
        template = "Made mostly from the samples: tracing through {yard} has {percent:.0f} % of the weight. {error}"
    return info("maps.calibrated", template, yard=yard, percent=100 * traced, error=expected_error(validation))


def uncalibrated(day: datetime.date | None, guessed: bool) -> Notice:
    yard = info("yard.guessed", "blocks filled at random, since there is no inventory") if guessed else _given_yard(day)
    template = (
        "These maps are uncalibrated: they are traced through {yard}, with assumed steel and the antennas as "
        "listed. No measurement checks them, so expect errors of 6 dB or more. Add a drive test to calibrate them."
    )
    return warning("maps.uncalibrated", template, yard=yard)


def choice_in_words(shares: dict[str, float], validation: Validation | None, forced: bool) -> Notice:
    methods = tuple(METHOD_NAMES[method] for method in shares)
    if forced:
        template = "Made from {methods}, as the method is set to inversion. {error}"
    elif validation is None:
        template = "Made from {methods}. {error}"
    elif list(shares) == ["paper"]:
        template = "Chose plain kriging: no model predicted held-out ground better. {error}"
    elif len(shares) == 1:
        template = "Chose {methods}, which predicted held-out ground best. {error}"
    else:
        template = "Chose the blend that predicted held-out ground best: {methods}. {error}"
        methods = tuple(f"{100 * share:.0f} % {METHOD_NAMES[method]}" for method, share in shares.items())
    return info("maps.chosen", template, methods=methods, error=expected_error(validation))


def survey_notes(estimate: Estimate) -> tuple[Notice, ...]:
    template = "SINR is kriged from the measured SINR, so it holds interference that the model cannot know."
    return (info("maps.measured_sinr", template),) if estimate.measured_sinr else ()


def engine_notes(fields: Sequence[KrigedField], pixels: int, settings: MapSettings) -> tuple[Notice, ...]:
    notes = []
    if any(field.local for field in fields):
        notes.append(info("kriging.local", "The survey is large, so it is kriged locally, in overlapping patches."))
    if settings.kriging_engine != "gstools":
        return tuple(notes)
    if slow := sum(not field.uses_gstools(pixels) for field in fields):
        template = (
            "GSTools fitted the variograms, but its kriging would be slow at this size: LAPACK solved {slow} of the "
            "{maps} maps instead."
        )
        return *notes, info("kriging.by_lapack", template, slow=slow, maps=len(fields))
    return *notes, info("kriging.by_gstools", "Kriged by gstools.krige.Ordinary.")


_OF_CELLS = {
    "maps.cells_unheard": "No sample of {noun} {cells}: the level there is a guess from the distance and from the "
    "other cells.",
    "maps.few_samples": "Only one or two pixels hold samples of {noun} {cells}, so the map is mostly a distance trend. "
    "Measure more, or use smaller pixels.",
    "log.stuck_level": "The RSRP of {noun} {cells} is the same everywhere, as when an app repeats its last reading. "
    "Check the log before you trust the map or its error.",
    "log.partly_logged": "Only part of the survey logged {noun} {cells}, as when a phone logs its serving cell alone. "
    "Away from a cell's samples, its level follows a distance trend.",
}
_NO_MIAB_HEIGHT = (
    "No samples at {paper:MIAB} height ({height_m:g} m): the backhaul map is derived from the {paper:UE}-height map "
    "and the model."
)
_NO_UE_HEIGHT = (
    "No samples at {paper:UE} height ({height_m:g} m): the {paper:UE} map is derived from the {paper:MIAB}-height map "
    "and the model."
)
_SINR_GAP = (
    "With several cells, plans use the SINR that follows from their RSRP at full load. It is typically "
    "{gap_db:.0f} dB {way} the SINR in the log."
)


def survey_warnings(survey: Survey, estimate: Estimate, ue: Coverage) -> tuple[Notice, ...]:
    samples, radio, warnings = survey.samples, estimate.radio, []
    counts = np.bincount(samples.cell, minlength=len(survey.transmitters))
    levels_dbm = (samples.rsrp_dbm[samples.cell == cell] for cell in range(len(counts)))
    stuck = np.array([len(levels) >= _SAMPLES_THAT_MUST_VARY and np.ptp(levels) < 1e-6 for levels in levels_dbm])
    for code, chosen in (
        ("maps.cells_unheard", counts == 0),
        ("maps.few_samples", (counts > 0) & (counts < FEWEST_SAMPLES)),
        ("log.stuck_level", stuck),
        ("log.partly_logged", estimate.censoring.partial & (counts >= FEWEST_SAMPLES)),
    ):
        if names := [survey.transmitters[cell].cell for cell in np.flatnonzero(chosen)]:
            warnings.append(warning(code, _OF_CELLS[code], noun="cells" if names[1:] else "cell", cells=some_of(names)))
    for template, height_m in ((_NO_MIAB_HEIGHT, radio.miab_height_m), (_NO_UE_HEIGHT, radio.ue_height_m)):
        if not (samples.height_m == height_m).any():
            warnings.append(warning("maps.height_unmeasured", template, height_m=height_m))
    measured = samples.take(np.isfinite(samples.sinr_db) & (samples.height_m == radio.ue_height_m))
    if len(measured) >= FEWEST_SAMPLES and not estimate.measured_sinr:
        modelled_db = ue.reshaped(-1).sinr_db[measured.cell, survey.grid.index_of(measured.xy_m)]
        gap_db = float(np.median(modelled_db - measured.sinr_db))
        if abs(gap_db) > _NOTABLE_SINR_GAP_DB:
            warnings.append(
                warning("maps.sinr_gap", _SINR_GAP, gap_db=abs(gap_db), way="above" if gap_db > 0 else "below")
            )
    return tuple(warnings)
