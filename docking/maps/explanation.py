"""What the user should know about how a survey became maps."""

import datetime
from collections.abc import Sequence

import numpy as np

from docking.maps.estimate import Estimate
from docking.maps.kriging.ordinary import KrigedField
from docking.maps.result import METHOD_NAMES, Validation
from docking.maps.trends.censoring import FEWEST_SAMPLES
from docking.model.coverage import Coverage
from docking.model.samples import Survey
from docking.model.settings.groups import MapSettings
from docking.radio.propagation import PropagationModel

_NOTABLE_SINR_GAP_DB = 5.0
_SAMPLES_THAT_MUST_VARY = 8


def expected_error(validation: Validation | None) -> str:
    if validation is None:
        return "There are too few samples to cross-validate, so the error is unknown."
    typical = f"{validation.rmse_db:.1f}" if validation.rmse_db >= 0.05 else "less than 0.1"
    # A bound is rounded up, or it would not hold.
    bound_db = max(np.ceil(10 * validation.p90_db), 1) / 10
    return (
        f"On held-out squares of {validation.block_m:g} m, a cell's RSRP was off by {typical} dB (RMSE), "
        f"and 9 in 10 samples by at most {bound_db:.1f} dB. Expect more far from the samples."
    )


def unchecked_model(model: PropagationModel) -> str:
    return (
        f"Computed from the given layout with {model.name}. No measurement checks these maps, so their error is "
        f"unknown: expect {model.error_db:.0f} dB or more."
    )


def traced_explanation(calibrated: bool, inventory_date: datetime.date | None, ensemble: bool) -> str:
    stacks = "the layout" if inventory_date is None else f"the inventory of {inventory_date}"
    if calibrated:
        return (
            f"Traced through {'tiers inferred from the survey' if ensemble else stacks}, and calibrated to the survey."
        )
    stacks = "blocks filled at random, since there is no inventory" if ensemble else stacks
    return (
        f"These maps are uncalibrated: they are traced through {stacks}, with assumed steel and the antennas as "
        "listed. No measurement checks them, so expect errors of 6 dB or more. Add a drive test to calibrate them."
    )


def choice_in_words(shares: dict[str, float], validation: Validation | None, forced: bool) -> str:
    names = [METHOD_NAMES[method] for method in shares]
    if forced:
        reason = f"Made from {names[0]}, as the method is set to inversion."
    elif validation is None:
        reason = f"Made from {names[0]}."
    elif list(shares) == ["paper"]:
        reason = "Chose plain kriging: no model predicted held-out ground better."
    elif len(shares) == 1:
        reason = f"Chose {names[0]}, which predicted held-out ground best."
    else:
        parts = [f"{100 * share:.0f} % {name}" for name, share in zip(names, shares.values(), strict=True)]
        reason = f"Chose the blend that predicted held-out ground best: {', '.join(parts)}."
    return f"{reason} {expected_error(validation)}"


def survey_notes(estimate: Estimate) -> tuple[str, ...]:
    if not estimate.measured_sinr:
        return ()
    return ("SINR is kriged from the measured SINR, so it holds interference that the model cannot know.",)


def engine_notes(fields: Sequence[KrigedField], pixels: int, settings: MapSettings) -> tuple[str, ...]:
    notes = []
    if any(field.local for field in fields):
        notes.append("The survey is large, so it is kriged locally, in overlapping patches.")
    if settings.kriging_engine == "gstools":
        slow = sum(not field.uses_gstools(pixels) for field in fields)
        notes.append(
            f"GSTools fitted the variograms, but its kriging would be slow at this size: LAPACK solved {slow} of the "
            f"{len(fields)} maps instead."
            if slow
            else "Kriged by gstools.krige.Ordinary."
        )
    return tuple(notes)


def survey_warnings(survey: Survey, estimate: Estimate, ue: Coverage) -> tuple[str, ...]:
    samples, radio, warnings = survey.samples, estimate.radio, []
    counts = np.bincount(samples.cell, minlength=len(survey.transmitters))
    levels_dbm = (samples.rsrp_dbm[samples.cell == cell] for cell in range(len(counts)))
    stuck = np.array([len(levels) >= _SAMPLES_THAT_MUST_VARY and np.ptp(levels) < 1e-6 for levels in levels_dbm])
    for chosen, text in (
        (counts == 0, "No sample of {}: the level there is a guess from the distance and from the other cells."),
        (
            (counts > 0) & (counts < FEWEST_SAMPLES),
            "Only one or two pixels hold samples of {}, so the map is mostly a distance trend. "
            "Measure more, or use smaller pixels.",
        ),
        (
            stuck,
            "The RSRP of {} is the same everywhere, as when an app repeats its last reading. Check the log before "
            "you trust the map or its error.",
        ),
        (
            estimate.censoring.partial & (counts >= FEWEST_SAMPLES),
            "Only part of the survey logged {}, as when a phone logs its serving cell alone. Away from a cell's "
            "samples, its level follows a distance trend.",
        ),
    ):
        if chosen.any():
            warnings.append(text.format(_listed([survey.transmitters[cell].cell for cell in np.flatnonzero(chosen)])))
    heights_m = {"UE": radio.ue_height_m, "MIAB": radio.miab_height_m}
    for missing, other, use in (("MIAB", "UE", "backhaul"), ("UE", "MIAB", "UE")):
        if not (samples.height_m == heights_m[missing]).any():
            warnings.append(
                f"No samples at {missing} height ({heights_m[missing]:g} m): the {use} map is derived from the "
                f"{other}-height map and the model."
            )
    measured = samples.take(np.isfinite(samples.sinr_db) & (samples.height_m == radio.ue_height_m))
    if len(measured) >= FEWEST_SAMPLES and not estimate.measured_sinr:
        modelled_db = ue.reshaped(-1).sinr_db[measured.cell, survey.grid.index_of(measured.xy_m)]
        gap_db = float(np.median(modelled_db - measured.sinr_db))
        if abs(gap_db) > _NOTABLE_SINR_GAP_DB:
            warnings.append(
                f"With several cells, plans use the SINR that follows from their RSRP at full load. It is typically "
                f"{abs(gap_db):.0f} dB {'above' if gap_db > 0 else 'below'} the SINR in the log."
            )
    return tuple(warnings)


def _listed(names: Sequence[str]) -> str:
    shown = ", ".join(name or "(unnamed)" for name in names[:8])
    rest = f" and {len(names) - 8} more" if len(names) > 8 else ""
    return f"{'cells' if len(names) > 1 else 'cell'} {shown}{rest}"
