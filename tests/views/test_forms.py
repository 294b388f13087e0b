import pytest

from docking.errors import InputError
from docking.model.settings import Settings
from docking.placement.solvers.effort import check_solver
from docking.views.forms import PAPERS_ALONE, choices_for
from docking.views.wording import for_the_page


@pytest.mark.parametrize("case", [{}, {"objective": "demand"}, {"relay_channel": "shared"}])
@pytest.mark.parametrize("key", PAPERS_ALONE)
def test_just_the_choices_that_can_run_are_offered(case, key):
    settings = Settings().changed(**case)
    for choice in choices_for(key, settings):
        plan = settings.changed(**{key: choice["value"]}).plan
        if choice["disabled"]:
            with pytest.raises(InputError) as refused:
                check_solver(plan)
            assert "Choose “" in for_the_page(refused.value.notice)
        else:
            check_solver(plan)
