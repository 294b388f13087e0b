"""The ships of an import: which days each lies there, and which of the project's it replaces."""

import datetime
from collections.abc import Sequence

from docking.ingest.intake import Intake
from docking.ingest.readers.ships import SHIPS
from docking.model.notice import Notice, info, refusal, warning
from docking.model.scenario import Scenario
from docking.model.ship import Ship, in_order, names_of
from docking.survey.cells import some_of


def stated_day(intake: Intake, index: int) -> datetime.date | None:
    """As it was given, else from the file's name or title rows."""
    found = intake.outcomes[index].found
    named = found.details["date"] if found else None
    return intake.entries[index].file.options.date or (datetime.date.fromisoformat(named) if named else None)


def add_ships(intake: Intake) -> None:
    """After the inventories and the logs, whose days a file with none of its own goes by."""
    by_day: dict[datetime.date, list[int]] = {}
    for index in (index for index in intake.of(SHIPS) if not intake.entries[index].is_surveyed):
        if not intake.alongside.is_one_run:
            by_day.setdefault(_day_of(intake, index), []).append(index)
    for index in (index for index in intake.of(SHIPS) if intake.entries[index].is_surveyed):
        _add_surveyed(intake, index, by_day)
    for day, indices in sorted(by_day.items()):
        scenario = _filed(intake, indices, day)
        is_of_day = any(stated_day(intake, index) or _lists_a_day(intake.ships[index]) for index in indices)
        if is_of_day and not (scenario.inventories and day <= scenario.inventories[-1].date):
            scenario = scenario.replace(day=max(day, scenario.day or day))
        intake.scenario = scenario
        for index in indices:
            intake.say(index, day=day if is_of_day else None)
    planned, logged = intake.scenario.planned_day(), {log.day for log in intake.scenario.logs if log.day}
    for day, index in ((day, index) for day, indices in by_day.items() for index in indices):
        ships = _dated(intake.ships[index], day)
        if not any(ship.lies_on(each) for ship in ships for each in logged):
            intake.say(index, *absence(ships, planned, intake.entries[index].file.name))


def _day_of(intake: Intake, index: int) -> datetime.date:
    if stated := stated_day(intake, index):
        return stated
    given = ([intake.outcomes[other].day for other in intake.of(use)] for use in ("inventory", "measurements"))
    day = next((max(filter(None, days)) for days in given if any(days)), intake.today)
    if _lists_a_day(intake.ships[index]):
        template = "{file} gives no date, and is taken as that of {day}. If it is not, give its date."
        intake.say(index, info("ships.undated", template, intake.entries[index].file.name, day=day))
    return day


def _add_surveyed(intake: Intake, index: int, others: dict[datetime.date, list[int]]) -> None:
    """On the days of the logs that came with the file, or else of all logs."""
    file, logs = intake.entries[index].file, list(intake.scenario.logs)
    new = {intake.entries[other].file.digest for other in intake.of("measurements")}
    days = {intake.outcomes[other].day for other in intake.of("inventory") if intake.entries[other].is_surveyed}
    for place, log in enumerate(logs):
        if log.digest in new or not new:
            logs[place] = log.replace(day=log.day or log.inventory_date or stated_day(intake, index) or intake.today)
            days.add(logs[place].day)
    dated = sorted(filter(None, days))
    if not dated:
        template = "There are no measurements, so {file} is not used."
        intake.say(index, warning("ships.surveyed_without_logs", template, file.name))
    for day in (day for day in dated if day in others):
        if any(intake.ships[other] != intake.ships[index] for other in others[day]):
            template = (
                "{file} and {other} are both of {day}, and a day has one list of ships. Give the survey and the other "
                "ships each their own day{flag:--day}."
            )
            other = intake.entries[others[day][0]].file.name
            intake.say(index, problem=refusal("ships.same_day", template, file.name, other=other, day=day))
            return
    intake.scenario = intake.scenario.replace(logs=logs)
    for day in dated:
        intake.scenario = _filed(intake, [index], day)
        intake.say(index, *absence(intake.ships[index], day, file.name), day=day)


def absence(ships: Sequence[Ship], day: datetime.date, file: str) -> list[Notice]:
    """A file that changes nothing on the day in question must not pass in silence."""
    if not ships or any(ship.lies_on(day) for ship in ships):
        return []
    template = "No ship of {file} lies there on {day}, so the maps of that day have none of them."
    return [warning("ships.none_on_day", template, file, day=day)]


def _lists_a_day(ships: Sequence[Ship]) -> bool:
    """A list of one day's ships, which may be empty, and no schedule."""
    return not ships or any(not (ship.arrives or ship.departs) for ship in ships)


def _dated(ships: Sequence[Ship], day: datetime.date) -> tuple[Ship, ...]:
    """A ship with no arrival is there from the file's day, and one with no dates at all for that day alone."""
    return in_order(
        ship if ship.arrives else ship.replace(arrives=min(day, ship.last_day), departs=ship.departs or day)
        for ship in ships
    )


def _filed(intake: Intake, indices: Sequence[int], day: datetime.date) -> Scenario:
    """A day's list replaces that day's ships. A dated call replaces any of that ship's that it overlaps."""
    given, scenario = [ship for index in indices for ship in intake.ships[index]], intake.scenario
    new, calls = _dated(given, day), _dated([ship for ship in given if ship.arrives or ship.departs], day)
    for each in sorted({day, *(each for ship in new for each in ship.first_days())}):
        scenario = intake.alongside.recall(scenario, each)
    old = [ship for ship in scenario.ships if ship not in new]
    outdated = [ship for ship in old if any(call.is_same_call(ship) for call in calls)]
    cut = [ship for ship in old if _lists_a_day(given) and ship.lies_on(day) and ship not in outdated]
    name = intake.entries[indices[0]].file.name
    if outdated and not intake.alongside.is_one_run:
        template = "{file} replaces the earlier dates and berths of {ships}."
        intake.say(indices[0], info("ships.updates", template, name, ships=some_of(names_of(outdated))))
    if cut and not intake.alongside.is_one_run:
        template = "{file} replaces the ships of {day}, which were {ships}."
        intake.say(indices[0], warning("ships.replaces", template, name, day=day, ships=some_of(names_of(cut))))
    return scenario.with_ships([*outdated, *cut], [*new, *(part for ship in cut for part in ship.but_for(day))])
