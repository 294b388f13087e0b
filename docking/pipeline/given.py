"""The yard and the radio model as a scenario gives them, for the steps and for whoever looks between runs."""

from collections.abc import Iterable
from dataclasses import replace

from docking.maps.calibration.calibrate import PLANNED_YARDS, Calibration
from docking.maps.calibration.model import CalibratedTracer
from docking.maps.calibration.tiers import TierEnsemble, as_drawn
from docking.model.base import generator
from docking.model.block import Block
from docking.model.cell import Transmitter
from docking.model.scenario import Scenario
from docking.model.settings.groups import RadioSettings
from docking.model.ship import Ship, as_stacks
from docking.model.stack import Layout, Stack
from docking.model.yard import Yard
from docking.pipeline.basis import Basis
from docking.pipeline.calls import later
from docking.radio.port import Port, model_of, tracer_of
from docking.radio.propagation import PropagationModel
from docking.radio.tracing.tracer import Tracer


def without_labels(scenario: Scenario) -> Scenario:
    """Without what no result depends on: the stacks' names, and a fullness that an inventory or a log overrules."""

    def unnamed(stacks: tuple[Stack, ...]) -> tuple[Stack, ...]:
        blank = {"name": "", "confidence": None}
        return tuple(
            each.model_copy(update=blank) if each.name or each.confidence is not None else each for each in stacks
        )

    changes: dict[str, object] = {"stacks": unnamed(scenario.stacks)}
    if then := scenario.as_surveyed:
        changes["as_surveyed"] = then.model_copy(update={"stacks": unnamed(then.stacks)})
    if not scenario.goes_by_fullness():
        changes["blocks"] = tuple(block.model_copy(update={"full_percent": None}) for block in scenario.blocks)
    return scenario.model_copy(update=changes)


def unmarked(stacks: tuple[Stack, ...]) -> tuple[Stack, ...]:
    """As the radio sees them, which cannot tell whether the user vouches for one."""
    return tuple(stack.model_copy(update={"known": False}) if stack.known else stack for stack in stacks)


def hulls(ships: Iterable[Ship]) -> tuple[Stack, ...]:
    """As a step gets them: steel stacks with no name or date."""
    return tuple(stack.model_copy(update={"name": ""}) for stack in as_stacks(ships))


def with_labels(layout: Layout, scenario: Scenario) -> Layout:
    """A step's stacks, of which those that the user gave are again as given."""
    if isinstance(layout, Yard):
        return replace(layout, blocks=scenario.blocks, buildings=scenario.standing())
    own = {stack.geometry: stack for stack in scenario.standing()}
    return tuple(own.get(stack.geometry, stack) if stack.confidence is None else stack for stack in layout)


def given_yards(
    scenario: Scenario, basis: Basis, stacks: tuple[Stack, ...], calibration: Calibration | None
) -> tuple[Layout, ...]:
    """`stacks` among the planned day's tiers and ships, perhaps as a call. Unknown tiers give several layouts."""
    general, inventory = scenario.settings.general, scenario.inventory()
    stacks = (*stacks, *unmarked(hulls(scenario.planned_ships())))
    if basis.yard == "layout":
        return (stacks,)
    if inventory:
        return (scenario.yard(inventory, stacks),)
    if calibration:
        return later(_among, calibration.yards, stacks)
    return later(_guessed, scenario.blocks, stacks, general.tier_m, general.seed, drawn=basis.yard == "drawn")


def _among(yards: tuple[Yard, ...], buildings: tuple[Stack, ...]) -> tuple[Layout, ...]:
    return tuple(replace(yard, buildings=buildings) for yard in yards)


def _guessed(
    blocks: tuple[Block, ...], buildings: tuple[Stack, ...], tier_m: float, seed: int, *, drawn: bool
) -> tuple[Layout, ...]:
    guessed = TierEnsemble(blocks, buildings, tier_m, PLANNED_YARDS, generator(seed, "tiers")).yards()
    return as_drawn(guessed, tier_m) if drawn else guessed


def given_model(
    scenario: Scenario, radio: RadioSettings, basis: Basis, yards: tuple[Layout, ...], calibration: Calibration | None
) -> PropagationModel:
    """A call for the model that maps of a known layout, the relays' links, what-ifs and the preview all ask."""
    seed = scenario.settings.general.seed
    if not basis.traced:
        return later(model_of, radio, seed)
    if calibration:
        return later(_calibrated, calibration, yards, inventoried=basis.yard == "inventory")
    return later(_uncalibrated, tracer_of(radio, seed), yards, exact=scenario.settings.maps.method == "layout")


def _calibrated(calibration: Calibration, yards: tuple[Layout, ...], *, inventoried: bool) -> CalibratedTracer:
    model = replace(calibration.model, tracer=_shared_among(calibration.model.tracer, yards))
    # Where the survey's own tiers were guessed, its residuals are mostly theirs.
    return replace(model, residuals=None) if calibration.yards and inventoried else model


def _uncalibrated(tracer: Tracer, yards: tuple[Layout, ...], *, exact: bool) -> CalibratedTracer:
    return CalibratedTracer(_shared_among(tracer, yards), tracer.error_db * (not exact))


def _shared_among(tracer: Tracer, yards: tuple[Layout, ...]) -> Tracer:
    """The noise of several layouts averages out, so each needs fewer rays."""
    return replace(tracer, effort=tracer.effort / min(len(yards), 4))


def steady_port(cells: tuple[Transmitter, ...], stacks: Layout, radio: RadioSettings, model: PropagationModel) -> Port:
    """Random fading is for the simulated truth alone, since it would hide what an edit did."""
    return Port(cells, stacks, radio.replace(fading=False), model=model)
