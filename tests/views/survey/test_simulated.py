from docking.model.block import Block
from docking.model.cell import Cell
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.views.survey.simulated import simulated_tiles
from tests.views.cases import words_of


def test_in_a_yard_of_blocks_the_share_and_the_spacing_are_of_the_lanes():
    yard = Scenario(
        area=Region.box(0, 0, 400, 400),
        sites=(Cell(cell="F", x_m=10, y_m=10),),
        blocks=(Block(name="A", x_m=200, y_m=200, bays=40, rows=10),),
    ).with_settings(method="inversion", share=0.25, pixel_m=5)
    said = words_of(simulated_tiles(yard))
    assert "Share of the lanes 25 %" in said
    assert "Mean spacing 10 m" in said  # one pixel in four
