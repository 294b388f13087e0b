"""Scenarios for the views."""

from tests.placement.cases import only_at, worked_example


def with_demands(needs=((2, 8), (5, 20))):
    """The worked example with both UEs in the team, each with its needs down and up."""
    port = worked_example(zones=only_at(300, 150))
    users = tuple(
        user.replace(team=True, needs_down_mbps=down, needs_up_mbps=up)
        for user, (down, up) in zip(port.users, needs, strict=True)
    )
    return port.replace(users=users).with_settings(objective="demand", method="layout", pixel_m=25)
