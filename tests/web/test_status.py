import pytest

from docking.web.status import clock


@pytest.mark.parametrize(
    ("spent_s", "share", "words"),
    [
        (2, 0.5, "2 s so far"),
        (40, 0.05, "40 s so far"),
        (10, 0.4, "10 s so far, about 15 s left"),
        (150, 0.25, "2 min 30 s so far, about 8 min left"),
    ],
)
def test_the_time_left_follows_the_jobs_own_pace(spent_s, share, words):
    assert clock(spent_s, share) == words
