import numpy as np
import pytest

from docking.errors import InputError
from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.settings.groups import WalkSettings
from docking.model.users import UserPosition
from docking.placement.device_tracks import make_tracks

GRID = Grid.over(Region.box(0, 0, 1000, 1000), 25)
EMPTY = np.zeros(GRID.shape, dtype=bool)


def tracks_of(*users, occupied=EMPTY, **settings):
    given = tuple(
        UserPosition(**dict(zip(("ue", "x_m", "y_m", "snapshot", "team"), user, strict=False))) for user in users
    )
    return make_tracks(given, GRID, occupied, WalkSettings(**settings), np.random.default_rng(3))


def test_the_walk_steps_one_pixel_over_free_ground():
    occupied = np.random.default_rng(0).random(GRID.shape) < 0.4
    tracks = tracks_of(occupied=occupied, ues=30, team=4, snapshots=40)
    assert not occupied.flat[GRID.index_of(tracks.xy_m)].any()
    assert np.array_equal(GRID.centres()[GRID.index_of(tracks.xy_m)], tracks.xy_m)
    steps_m = np.abs(np.diff(tracks.xy_m, axis=0)).max(axis=2)
    assert steps_m.max() == 25 and (steps_m > 0).mean() > 0.8
    assert tracks.team.tolist() == [True] * 4 + [False] * 26


def test_a_new_stack_changes_only_the_tracks_that_meet_it():
    before, occupied = tracks_of(ues=60), EMPTY.copy()
    occupied[10:20, 10:20] = True
    met = occupied.flat[GRID.index_of(before.xy_m)].any(axis=0)
    changed = (tracks_of(occupied=occupied, ues=60).xy_m != before.xy_m).any(axis=(0, 2))
    assert met.any() and np.array_equal(changed, met)
    assert np.array_equal(tracks_of(ues=7, snapshots=4).xy_m, before.xy_m[:4, :7])


def test_given_users_stay_where_they_are_put():
    tracks = tracks_of(("a", 1.5, 2, 10), ("b", 7, 8), ("a", 3, 4, 30), ("c", 5, 6, 20), ues=9)
    assert (tracks.ues, tracks.snapshots.tolist()) == (("a", "b", "c"), [10, 20, 30])
    assert tracks.xy_m[..., 0].tolist() == [[1.5, 7, 5], [1.5, 7, 5], [3, 7, 5]]


@pytest.mark.parametrize(
    ("marks", "team"), [((None, None), [True, True]), ((True, None), [True, False]), ((False, None), [False, True])]
)
def test_who_is_in_the_team(marks, team):
    assert tracks_of(("a", 1, 1, None, marks[0]), ("b", 2, 2, None, marks[1])).team.tolist() == team


@pytest.mark.parametrize(
    ("users", "settings", "words"),
    [
        ([("a", 1, 1), ("far", 1001, 1, 4)], {}, "'far' is outside the study area in snapshot 4"),
        ([("a", 1, 1, 2), ("a", 5, 5, 2)], {}, "two positions in snapshot 2"),
        ([("a", 1, 1, None, False)], {}, "No UE is in the team"),
        ([], {"team": 6}, "team of 6 is larger than the 5 UEs"),
        ([], {"occupied": ~EMPTY}, "Stacks cover the whole area"),
    ],
)
def test_what_cannot_be_met_is_named(users, settings, words):
    with pytest.raises(InputError, match=words):
        tracks_of(*users, **settings)
