from docking.model.base import generator
from docking.model.cell import Cell, cell_key
from docking.model.scenario import Scenario
from docking.studies.ports import benchmark_port


def test_it_survives_json():
    scenario = benchmark_port(0).with_settings(share=0.3)
    assert Scenario.model_validate_json(scenario.model_dump_json()) == scenario


def test_sites_take_what_they_lack_from_the_settings_and_may_be_off():
    sites = (
        Cell(cell="plain", x_m=0, y_m=0),
        Cell(cell="own", x_m=0, y_m=0, height_m=30, power_dbm=0),
        Cell(cell="off", x_m=0, y_m=0, enabled=False),
    )
    cells = Scenario(sites=sites).with_settings(fiab_height_m=12, fiab_power_dbm=40).transmitters()
    assert [(cell.cell, cell.height_m, cell.power_dbm) for cell in cells] == [("plain", 12, 40), ("own", 30, 0)]


def test_spellings_of_one_cell_share_a_key():
    assert cell_key(" 20.0 ") == cell_key("20") != cell_key("200")
    assert cell_key("Quay A") == cell_key("quay a")


def test_each_seed_and_purpose_has_its_own_stream():
    draws = [generator(*key).random() for key in [(1, "survey"), (1, "survey"), (1, "walk"), (2, "survey")]]
    assert draws[0] == draws[1]
    assert len(set(draws)) == 3
