import pytest

from docking.pipeline.remedies.result import Remedies, Remedy


@pytest.mark.parametrize(
    ("objective", "scores", "verdict"),
    [
        (
            "demand",
            {"nothing": 1.0, "relay_separate": 1.0},
            "No relay is needed: the share of the team's needs met is 100 % as things stand.",
        ),
        (
            "demand",
            {"nothing": 0.5, "relay_separate": 0.8, "tdd": 0.6, "mast": 0.9},
            "Send the relay: a relay on a second channel lifts the share of the team's needs met from 50 % to 80 %, "
            "against 60 % with another TDD pattern; one more mast would give 90 %.",
        ),
        (
            "total",
            {"nothing": 100, "relay_separate": 201, "sectors": 200},
            "No relay is needed: turning or tilting sectors lifts the team total from 100 Mbit/s to 200 Mbit/s, "
            "against 201 Mbit/s with a relay on a second channel.",
        ),
        (
            "weakest",
            {"nothing": 10, "relay_separate": 10.1},
            "A relay hardly helps: the weakest member's rate is 10.0 Mbit/s without it and 10.1 Mbit/s with it.",
        ),
    ],
)
def test_the_verdict(objective, scores, verdict):
    ranked = tuple(Remedy(kind, "", score) for kind, score in scores.items())
    assert Remedies(objective, "separate", ranked).verdict == verdict
