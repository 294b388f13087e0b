import numpy as np

from docking.model.block import Block
from docking.model.scenario import Scenario
from docking.views.sheets.overlays import tier_slots


def test_the_key_lists_only_tiers_that_the_yard_has():
    yard = Scenario(blocks=(Block(name="A", x_m=0, y_m=0, bays=2, rows=2),))
    categories = tier_slots(yard, np.array([4, 5, 5, 4])).categories
    assert [category.name for category in categories if category.in_key] == ["4 tiers", "5 tiers"]
