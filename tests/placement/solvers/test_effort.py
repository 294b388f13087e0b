import numpy as np
import pytest

from docking.placement.capacity.tables import TableBuilder
from docking.placement.solvers.effort import CLOCK, Effort
from tests.placement.cases import problem_of, worked_example


@pytest.mark.parametrize(("slowness", "later_s"), [(1, 7.5), (6, 2.5)])
def test_on_a_slow_machine_the_searches_that_remain_shrink_alike(slowness, later_s, monkeypatch):
    # Annealing is due 30 s of the 100, and must end by 90. Six times slower, the first quarter leaves 45 s for three.
    now = np.zeros(2)
    monkeypatch.setattr(CLOCK, "read", now.copy)
    effort, granted_s = Effort(TableBuilder(problem_of(worked_example(), time_limit_s=100))), []
    for _ in range(4):
        granted_s.append(effort.annealing_seconds(0.25))
        now += slowness * granted_s[-1]
    assert granted_s == pytest.approx([7.5, later_s, later_s, later_s])
    assert [each.code for each in effort.warnings()] == ["plan.cut_short"] * (slowness > 1)
