"""The days of an import: which one each inventory and each log is of, and which inventory stood during a log."""

import datetime
import re
from collections.abc import Sequence
from functools import partial

from docking.errors import InputError
from docking.ingest.berthing import stated_day
from docking.ingest.inspection import Context, Reading
from docking.ingest.intake import Intake
from docking.ingest.readers.measurements import NOT_SAID
from docking.ingest.readers.ships import SHIPS
from docking.ingest.yard.dates import dates_in
from docking.ingest.yard.history import DAY, add_inventory, joined_inventory, tie_log, tie_note
from docking.ingest.yard.plausibility import doubt_about
from docking.model.inventory import Inventory
from docking.model.log import Log
from docking.model.notice import Notice, info, warning
from docking.model.scenario import Scenario


def add_inventories(intake: Intake) -> None:
    parts: dict[int, list[Inventory]] = {}
    for index in intake.of("inventory"):
        try:
            parts[index] = list(_read_inventory(intake, index).projected(None))
        except InputError as error:
            intake.say(index, problem=error.notice)
    _date_inventories(intake, parts)
    # A file may hold several days, and is taken whole or not at all.
    while refused := _file_inventories(intake, parts):
        for index, problem in refused.items():
            intake.say(index, problem=problem, day=None)
            del parts[index]


def _read_inventory(intake: Intake, index: int) -> Reading:
    file, context = intake.entries[index].file, Context(blocks=intake.scenario.blocks)
    try:
        return intake.noting(index, intake.shelf.read(file, "inventory", context))
    except InputError:
        if file.options.order or not (order := intake.entries[index].found_order):
            raise
    # A day with few containers may fit the blocks in several orders.
    again = file.replace(options=file.options.replace(order=order))
    return intake.noting(index, intake.shelf.read(again, "inventory", context))


def _date_inventories(intake: Intake, parts: dict[int, list[Inventory]]) -> None:
    """Undated files are parts of today's yard. If they fill the same slots, they can only be different days."""
    undated = [i for i in parts if (found := intake.outcomes[i].found) and not found.details.get("date")]
    ordinary = [index for index in undated if not intake.entries[index].is_surveyed]
    are_parts = len(ordinary) < 2 or _go_together([each for i in ordinary for each in parts[i]], intake.scenario)
    newest_first = sorted(ordinary, key=lambda index: _by_number(intake.entries[index].file.name), reverse=True)
    for days, index in enumerate(newest_first):
        day, name = intake.today - (0 if are_parts else days) * DAY, intake.entries[index].file.name
        parts[index] = [each.replace(date=day) for each in parts[index]]
        if are_parts:
            template = "{file} gives no date, and is taken as today's. If it is not, give its date."
            intake.say(index, info("inventory.undated", template, name))
        else:
            template = (
                "{file} gives no date. By the order of the names it is taken as that of {day}, and the last as "
                "today's. If it is not, give its date."
            )
            intake.say(index, warning("inventory.dated_by_name", template, name, day=day))
    for index in (index for index in parts if intake.entries[index].is_surveyed):
        others = [each.date for other in parts if other != index for each in parts[other]]
        day = _day_of_surveyed(intake, index, None if index in undated else parts[index][0].date, others)
        parts[index] = [each.replace(date=day) for each in parts[index]]


def _day_of_surveyed(
    intake: Intake, index: int, stated: datetime.date | None, others: list[datetime.date]
) -> datetime.date:
    """As its file says, else as the logs do. It comes before the day that is planned on, and replaces none."""
    logged = max(filter(None, map(partial(_day_of_log, intake), intake.of("measurements"))), default=None)
    name, planned = intake.entries[index].file.name, intake.scenario.inventory()
    if not intake.scenario.logs:
        template = "There are no measurements, so {file} only shows what has changed."
        intake.say(index, warning("inventory.surveyed_without_logs", template, name))
    day, before = stated or logged or intake.today, min(others) if others else planned.date if planned else None
    if before is None or day < before or (stated and not others):
        return day
    day = before - DAY
    while intake.alongside.recall(intake.scenario, day).inventory_on(day):
        day -= DAY
    if stated:
        template = "{file} is of {stated}, and is filed under {day} to come before that of {planned}."
        intake.say(index, warning("inventory.filed_earlier", template, name, stated=stated, day=day, planned=before))
    return day


def _file_inventories(intake: Intake, parts: dict[int, list[Inventory]]) -> dict[int, Notice]:
    """Day by day. Returns the files of the first day that is refused, and then changes nothing."""
    scenario, notices = intake.scenario, list[Notice]()
    days = sorted({each.date for own in parts.values() for each in own})
    for day in days:
        own = {index: same for index in parts if (same := [each for each in parts[index] if each.date == day])}
        scenario = intake.alongside.recall(scenario, day)
        try:
            new = joined_inventory([each for same in own.values() for each in same], scenario)
        except InputError as error:
            return {max(own): error.notice}
        before = stood if (stood := scenario.inventory_at(day)) and stood.date <= day else None
        files = [found for index in own if (found := intake.outcomes[index].found)]
        if doubt := doubt_about(new, files, before, scenario.blocks):
            if not any(intake.entries[index].is_forced for index in own):
                return dict.fromkeys(own, doubt)
            notices.append(doubt)
        # The new logs are tied afterwards, and by their own days.
        old_logs = {log.digest for log in intake.base.logs}
        added, more = add_inventory(scenario.replace(logs=[e for e in scenario.logs if e.digest in old_logs]), new)
        scenario = added.replace(logs=(*added.logs, *(e for e in scenario.logs if e.digest not in old_logs)))
        notices += more if not any(intake.entries[i].is_surveyed for i in own) else _but_ties(more)
        for index in own:
            intake.say(index, day=day)
    if days and (planned := scenario.inventory()) and planned.date != days[-1]:
        template = "The plan stays on the inventory of {planned}.{page: To plan on this one, choose it on Inventory.}"
        notices.append(info("inventory.not_latest", template, planned=planned.date))
    intake.scenario, intake.days = scenario, tuple(days)
    intake.notices += notices
    return {}


def _day_of_log(intake: Intake, index: int) -> datetime.date | None:
    """A log's day as it was given, else the one on which most of its samples were taken, else its name's."""
    file, found = intake.entries[index].file, intake.outcomes[index].found
    counts = found.choices.get("days", {}) if found else {}
    days = [day for day in counts if day != NOT_SAID and day in (file.options.days or (day,))]
    for text in (*sorted(days, key=counts.__getitem__, reverse=True)[:1], file.name):
        if not file.options.date and len(named := dates_in([text])) == 1:
            return named[0]
    return file.options.date


def tie_logs(intake: Intake) -> None:
    """To the inventory of a log's day, else the latest before, else the earliest."""
    given = {i: day for i in intake.of("inventory") if (day := intake.outcomes[i].day)}
    old = {log.digest: log for log in intake.base.logs}
    of_ships = min(filter(None, (stated_day(intake, index) for index in intake.of(SHIPS))), default=None)
    for index in intake.of("measurements"):
        file, stated = intake.entries[index].file, _day_of_log(intake, index)
        if (known := old.get(file.digest)) and not file.options.date and file.options.days == known.options.days:
            intake.say(index, day=known.day)
            continue
        has_ships = intake.of(SHIPS) or intake.scenario.day or any(ship.arrives for ship in intake.scenario.ships)
        is_dated = intake.scenario.inventories or intake.scenario.earlier_networks or has_ships
        day = stated or min(given.values(), default=of_ships or (intake.today if is_dated else None))
        scenario = intake.alongside.recall(intake.scenario, day) if day else intake.scenario
        stood = scenario.inventory_at(day) if day else None
        logs = {log.digest: log for log in scenario.logs}
        logs[file.digest] = logs[file.digest].replace(day=day, inventory_date=stood and stood.date)
        intake.scenario = scenario.replace(logs=tuple(logs.values()))
        intake.say(index, day=day)
        if stood and not any(intake.entries[other].is_surveyed for other in given):
            intake.say(index, tie_note(logs[file.digest]) if stated or given else _undated(logs[file.digest]))
    for day in (day for index, day in given.items() if intake.entries[index].is_surveyed):
        new = [intake.entries[index].file.digest for index in intake.of("measurements")]
        for digest in new or old:
            intake.scenario = tie_log(intake.scenario, digest, day)


def _undated(log: Log) -> Notice:
    template = (
        "{file} gives no date, and is tied to the inventory of {inventory}. If stacks moved in between, give the "
        "inventory of the survey's day."
    )
    return warning("log.undated", template, log.name, inventory=log.inventory_date)


def _but_ties(notices: Sequence[Notice]) -> tuple[Notice, ...]:
    return tuple(notice for notice in notices if not notice.code.startswith("log."))


def _go_together(parts: Sequence[Inventory], scenario: Scenario) -> bool:
    try:
        joined_inventory(parts, scenario)
    except InputError:
        return False
    return True


def _by_number(name: str) -> list[str]:
    """So that day 10 follows day 9, and "inventory" comes before "inventory 2"."""
    return [
        part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.rpartition(".")[0].casefold())
    ]
