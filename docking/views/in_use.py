"""What a run makes of the settings that are left to it, where that is known without running anything."""

from contextlib import suppress

from docking.errors import InputError
from docking.model.requirement import requirement_of
from docking.model.settings.groups import USUAL_TDD_PATTERN
from docking.pipeline.run import Pipeline
from docking.survey.extent import layout_grid
from docking.views.forms import value_words
from docking.views.setting_names import CHOICES

_SOLVERS = {"exact": "every spot is tried", "sweep": "a sweep of the spots"}


def values_in_use(pipeline: Pipeline) -> dict[str, str]:
    """Words for each such value, by key. What "As published" fixes is left out, since it has a note of its own."""
    scenario, plan = pipeline.scenario, pipeline.settings.plan
    chosen, used = scenario.settings.effective().flat(), pipeline.settings.flat()
    found = {key: used[key] for key in ("propagation", "method", "movement")}
    found["association"] = "strongest" if plan.picks_strongest else "planned"
    if used["method"] == "auto" and (obstacles := pipeline.obstacles) and obstacles.method in CHOICES["method"]:
        found["method"] = obstacles.method
    with suppress(InputError):
        if pipeline.basis.simulated:
            found["pixel_m"] = layout_grid(scenario).pixel_m
        elif pipeline.survey:
            found["pixel_m"] = pipeline.survey.grid.pixel_m
    words = {key: value_words(key, value) for key, value in found.items() if value != chosen[key]}
    if used["solver"] == "auto" and pipeline.plan:
        words["solver"] = _SOLVERS.get(pipeline.plan.solver, "")
    if plan.tdd_pattern is None:
        words["tdd_pattern"] = USUAL_TDD_PATTERN if plan.objective == "demand" else "the paper's frame, all downlink"
    with suppress(InputError):
        if chosen["requirement_mbps"] is None:
            words["requirement_mbps"] = requirement_of(scenario).rates
    overridden = scenario.settings.overridden()
    return {key: said for key, said in words.items() if said and key not in overridden}
