import pytest

from docking.pipeline.basis import Basis, basis_of
from tests.ports import SMALL_PORT, WORKED_EXAMPLE
from tests.terminals import SURVEYED, TERMINAL

BARE = TERMINAL.replace(inventories=())
DRAWN = BARE.replace(blocks=tuple(block.replace(full_percent=50) for block in BARE.blocks))


@pytest.mark.parametrize(
    ("scenario", "basis"),
    [
        (WORKED_EXAMPLE, Basis("layout", "none", traced=False, edited=False, as_surveyed=True)),
        (SMALL_PORT, Basis("layout", "simulated", traced=False, edited=False, as_surveyed=True)),
        (BARE, Basis("guessed", "none", traced=True, edited=False, as_surveyed=True)),
        (DRAWN, Basis("drawn", "none", traced=True, edited=False, as_surveyed=True)),
        (DRAWN.replace(logs=SURVEYED.logs), Basis("inferred", "logs", traced=True, edited=False, as_surveyed=True)),
        (SURVEYED.as_what_if(), Basis("inventory", "logs", traced=True, edited=False, as_surveyed=True)),
        (SURVEYED.replace(inventory_date=None), Basis("inventory", "logs", True, edited=False, as_surveyed=False)),
        (
            SURVEYED.as_what_if().replace(sites=SURVEYED.sites[1:]),
            Basis("inventory", "logs", traced=True, edited=True, as_surveyed=False),
        ),
        (SURVEYED.with_settings(as_published=True), Basis("inventory", "logs", False, edited=False, as_surveyed=True)),
    ],
)
def test_what_a_run_rests_on(scenario, basis):
    assert basis_of(scenario) == basis
