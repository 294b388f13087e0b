import datetime

from hypothesis import given, settings
from hypothesis import strategies as st

from docking.model.cell import Cell
from docking.model.network import cells_on, changed_from


def day(number):
    return datetime.date(2026, 3, number)


def network(azimuths):
    return tuple(Cell(cell=name, x_m=0, y_m=0, azimuth_deg=azimuth) for name, azimuth in azimuths.items())


_NETWORKS = st.dictionaries(st.sampled_from("ABC"), st.sampled_from([0, 90])).map(network)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(_NETWORKS, st.lists(st.tuples(st.integers(2, 8), _NETWORKS), max_size=4, unique_by=lambda pair: pair[0]))
def test_each_day_has_the_table_that_was_last_given_for_it(first, tables):
    latest, changes = first, ()
    for number, cells in sorted(tables):
        latest, changes = changed_from(day(number), cells, latest, changes)
    for number in range(1, 10):
        expected = [first, *(cells for since, cells in sorted(tables) if since <= number)][-1]
        assert set(cells_on(day(number), latest, changes)) == set(expected)


def test_a_change_that_comes_late_holds_until_the_next_one():
    latest, changes = changed_from(day(9), network({"A": 90}), network({"A": 0}), ())
    latest, changes = changed_from(day(5), network({"A": 45}), latest, changes)
    assert [cells_on(day(number), latest, changes)[0].azimuth_deg for number in (4, 5, 8, 9)] == [0, 45, 45, 90]


def test_correcting_a_cell_that_never_changed_corrects_every_day():
    _, changes = changed_from(day(5), network({"A": 90, "B": 0}), network({"A": 0, "B": 0}), ())
    assert cells_on(day(1), network({"A": 90, "B": 10}), changes) == network({"A": 0, "B": 10})
