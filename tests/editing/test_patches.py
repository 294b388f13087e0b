import json

from hypothesis import given, settings
from hypothesis import strategies as st

from docking.editing.edits import edited
from docking.editing.patches import patch_between, stamp_of
from docking.model.projection import Projection
from docking.model.stack import Stack
from tests.editing.cases import PORT, transformed

STACKS = [Stack(x_m=1000 + 20 * number, y_m=0, length_m=10, width_m=5, height_m=5) for number in range(200)]
_SOME = st.lists(st.sampled_from(STACKS[:6]), max_size=8)


def through_the_browser(patch):
    return json.loads(json.dumps(patch.as_json()))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(_SOME, _SOME, st.booleans())
def test_a_patch_leads_from_any_scenario_to_any_other_and_back(old_stacks, new_stacks, bare):
    old = PORT.replace(stacks=old_stacks, origin=Projection(latitude=1, longitude=2))
    new = old.replace(stacks=new_stacks, **({"area": None, "origin": None, "zones": (), "users": ()} if bare else {}))
    assert edited(old, through_the_browser(patch_between(old, new))) == new
    undone = edited(new, through_the_browser(patch_between(new, old)))
    assert (undone, stamp_of(undone)) == (old, stamp_of(old))


def test_a_patch_holds_only_what_changed():
    yard = PORT.replace(stacks=STACKS)
    moved = patch_between(yard, transformed(yard, {"stacks": [7]}, f=1)).as_json()
    assert (set(moved), moved["stacks"]["remove"], len(moved["stacks"]["insert"])) == ({"op", "stacks"}, [7], 1)
    deleted = patch_between(yard, edited(yard, {"op": "delete", "selection": {"stacks": [3, 150]}})).as_json()
    assert deleted["stacks"] == {"remove": [3, 150], "insert": []}


def test_the_stamp_follows_the_drawing_and_not_the_other_settings():
    assert stamp_of(PORT.with_settings(seed=5)) == stamp_of(PORT)
    assert stamp_of(PORT.replace(stacks=PORT.stacks[::-1])) != stamp_of(PORT)
