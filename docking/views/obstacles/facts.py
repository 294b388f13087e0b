"""The figures and tables about the stacks."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from docking.obstacles.peaks import LEAST_TRUE_POSITIVE_RATE, MOST_FALSE_POSITIVE_RATE, Tuning
from docking.obstacles.scores import Classification
from docking.pipeline.run import Pipeline
from docking.views.components import button, buttons, notice, notices, paragraph, table, tile
from docking.views.wording import HOLES_HINT, counted, percent

NOT_RUN = "The stacks appear after a run."
_LABELS = ("Stacks found", "Overlap with the truth (IoU)", "Relay links judged right")
_MOST_LISTED = 200


def obstacle_tiles(pipeline: Pipeline) -> list[Component]:
    obstacles, scores = pipeline.obstacles, pipeline.scores
    if obstacles is None:
        return [tile(_LABELS[0], note=NOT_RUN)]
    found = [stack for stack in obstacles.stacks if not (stack.known and obstacles.method == "inversion")]
    sure, given = sum((stack.confidence or 0) >= 0.8 for stack in found), len(obstacles.stacks) - len(found)
    source = f"Besides {given:,} known" if given else "By the inversion"
    how = {
        "inversion": f"{source}; {sure} with a confidence of 80 % or more",
        "paper": "By the paper's method, which finds shadows and not stacks",
    }
    if obstacles.method == "layout":
        return [tile("Stacks", f"{len(found):,}", "As you drew them, and taken as known")]
    tiles = [tile(_LABELS[0], f"{len(found):,}", how[obstacles.method])]
    if scores is None or scores.all_known:
        why = "Nothing to score: every stack is marked as known" if scores else "Needs a survey and a layout to score"
        return [*tiles, *(tile(label, note=why) for label in _LABELS[1:])]
    used = scores.inversion or scores.paper
    against = f"The paper's method reaches {_ratio(scores.paper.classification.iou)}; " if scores.inversion else ""
    flattered = scores.inversion and pipeline.basis.simulated
    scale = "a walked route gives less: see Scores" if flattered else "1 is a perfect match"
    empty = f"An empty yard would get {percent(scores.empty_yard_links_right)}"
    return [
        *tiles,
        tile(_LABELS[1], _ratio(used.classification.iou), f"{against}{scale}"),
        tile(_LABELS[2], percent(used.links_right), empty),
    ]


def inversion_notes(pipeline: Pipeline) -> list[Component]:
    inversion = pipeline.inversion
    if inversion is None:
        return []
    fit = f"The fitted model allows clear rays {inversion.noise_db:.1f} dB of noise."
    if inversion.unseen.any():
        fit += " Plans assume that unseen ground holds stacks like the rest of the yard."
    if inversion.direction_deg is not None:
        fit += f" Most stacks lie along or across {inversion.direction_deg:.0f}° from east."
    return [notice(fit), *notices(inversion.warnings)]


def score_table(pipeline: Pipeline) -> Any:
    scores = pipeline.scores
    if scores is None:
        return html.P(NOT_RUN if "scores" in pipeline.keys else "Scores need a survey, and a layout to score against.")
    if scores.all_known:
        return [paragraph(note) for note in scores.notes]
    rows = [["Paper", "true footprints", *_rates(scores.paper.classification), percent(scores.paper.links_right)]]
    if own := scores.paper_against_full_survey:
        rows.append(["Paper", "its own result at 100 % sampling", *_rates(own), "n/a"])
    if found := scores.inversion:
        rows.append(["Inversion", "true footprints", *_rates(found.classification), percent(found.links_right)])
    header = ["Method", "Scored against", "True positives", "False negatives", "False positives", "IoU", "Links right"]
    meaning = (
        "True positives and false negatives are shares of the ground under the reference's stacks; false positives are "
        "a share of the free ground. Links run from relay to device height between free pixels under 300 m apart."
    )
    hint = paragraph(HOLES_HINT) if scores.inversion and pipeline.basis.simulated else None
    return [table(header, rows), paragraph(meaning), *map(paragraph, scores.notes), hint]


def stack_list(pipeline: Pipeline) -> Any:
    if pipeline.obstacles is None:
        return html.P(NOT_RUN)
    stacks, tier_m = pipeline.obstacles.stacks, pipeline.settings.general.tier_m
    rows = [
        [
            *(f"{value:.0f}" for value in (stack.x_m, stack.y_m, stack.length_m, stack.width_m, stack.angle_deg)),
            stack.tiers(tier_m),
            percent(stack.confidence),
        ]
        for stack in stacks[:_MOST_LISTED]
    ]
    header = ["East (m)", "North (m)", "Length (m)", "Width (m)", "Angle (°)", "Tiers", "Confidence"]
    rest = html.P(f"The download has all {counted(len(stacks), 'stack')}.") if len(stacks) > _MOST_LISTED else None
    return [table(header, rows), rest]


def tuning_note(pipeline: Pipeline) -> Any:
    tuning: Tuning | None = pipeline.tuning
    if tuning is None:
        return None
    aim = f"over {percent(LEAST_TRUE_POSITIVE_RATE)} true and under {percent(MOST_FALSE_POSITIVE_RATE)} false positives"
    verdict = f"This meets the paper's aim of {aim}." if tuning.accepted else f"None meets the paper's aim of {aim}."
    text = (
        f"Of {counted(len(tuning.trials), 'setting')} tried, the best is h = {tuning.settings.peak_h:g} with radius "
        f"{tuning.settings.dilation_px}: {percent(tuning.scores.true_positive_rate)} true and "
        f"{percent(tuning.scores.false_positive_rate)} false positives. {verdict} Tuning looks at the true layout, so "
        "it flatters the method."
    )
    in_use = tuning.settings == pipeline.settings.peaks
    return [
        notice(text),
        buttons(button("Use these values", {"type": "obstacles-use", "what": "tuning"}, disabled=in_use)),
    ]


def _rates(scored: Classification) -> list[str]:
    rates = (scored.true_positive_rate, scored.false_negative_rate, scored.false_positive_rate)
    return [*(percent(rate, 1) for rate in rates), _ratio(scored.iou)]


def _ratio(value: float | None) -> str:
    return "n/a" if value is None else f"{value:.2f}"
