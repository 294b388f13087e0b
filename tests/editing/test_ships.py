import datetime

import pytest

from docking.editing.edits import with_edit
from docking.errors import InputError
from docking.jobs.workspace import store
from docking.model.ship import DAY
from docking.views.site.replies import FIELDS, reply_to_edit
from tests.editing.cases import PORT

MONDAY = datetime.date(2026, 3, 2)
DRAWN = {"op": "add_ship", "start": (100, 500), "end": (340, 680), "width_m": 40, "height_m": 30}


class Tab:
    """Edits a stored project as the editor's callback does."""

    def __init__(self, scenario):
        self.folder = store().folder_of(store().create("Quay", scenario).id)

    def send(self, edit):
        before = self.folder.open()
        edited = with_edit(before, edit)
        return reply_to_edit(before, self.folder.edit(lambda _: edited), edited)

    def set(self, field, value):
        return self.send({"op": "set_value", "selection": {"ships": [0]}, "field": field, "value": value})

    def ships_on(self, day):
        return self.folder.open([day]).scenario.ships_on(day)


@pytest.fixture
def tab():
    (tab := Tab(PORT.replace(day=MONDAY))).send(DRAWN)
    return tab


def test_a_drawn_ship_lies_along_its_line_on_the_planned_day_alone(tab):
    (ship,) = tab.ships_on(MONDAY)
    assert (ship.x_m, ship.y_m, ship.length_m, ship.angle_deg) == (220, 590, 300, 36.9)
    assert tab.ships_on(MONDAY + DAY) == () and tab.folder.open().scenario.area == PORT.area


def test_in_a_project_with_no_days_a_drawn_ship_stays():
    (tab := Tab(PORT)).send(DRAWN)
    assert tab.ships_on(MONDAY) == tab.ships_on(MONDAY + 900 * DAY) != ()


def test_a_move_holds_on_every_day_of_the_call(tab):
    tab.set("departs", "2026-04-20")
    tab.send({"op": "transform", "selection": {"ships": [0]}, "by": {"e": 25}})
    assert [ship.x_m for ship in tab.ships_on(datetime.date(2026, 4, 20))] == [245]


def test_a_ship_of_the_coming_days_is_listed_but_not_here(tab):
    ((_, row),) = tab.set("arrives", "2026-03-05")["changes"]["ships"]["insert"]
    shown = dict(zip(FIELDS["ships"], row, strict=True))
    assert (shown["arrives"], shown["departs"], shown["is_here"]) == ("2026-03-05", "2026-03-05", False)


def test_a_ship_that_is_dated_out_of_the_list_is_brought_back_by_undo_and_goes_again_by_redo(tab):
    far = datetime.date(2027, 3, 2)
    reply = tab.set("arrives", str(far))
    assert reply["changes"]["ships"] == {"remove": [0], "insert": []}
    redo = tab.send(reply["undo"])["undo"]
    assert (len(tab.ships_on(MONDAY)), len(tab.ships_on(far))) == (1, 0)
    tab.send(redo)
    assert (len(tab.ships_on(MONDAY)), len(tab.ships_on(far))) == (0, 1)


def test_a_deleted_ship_comes_back(tab):
    had, reply = tab.ships_on(MONDAY), tab.send({"op": "delete", "selection": {"ships": [0]}})
    assert tab.ships_on(MONDAY) == ()
    tab.send(reply["undo"])
    assert tab.ships_on(MONDAY) == had


def test_a_date_that_is_none_is_refused(tab):
    with pytest.raises(InputError, match="year-month-day"):
        tab.set("departs", "3/4/26")


def test_the_page_is_sent_only_what_an_edit_added(tab):
    changes = tab.send({"op": "add_stack", "ring": [(200, 200), (220, 200), (220, 210), (200, 210)]})["changes"]
    assert list(changes) == ["stacks"] and not changes["stacks"]["remove"]
    assert [index for index, _ in changes["stacks"]["insert"]] == [2]
