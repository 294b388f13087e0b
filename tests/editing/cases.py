from docking.editing.edits import edited
from docking.model.cell import Cell
from docking.model.region import Region, Zone
from docking.model.scenario import Scenario
from docking.model.stack import Stack
from docking.model.users import UserPosition

PORT = Scenario(
    area=Region.box(0, 0, 500, 400),
    sites=(Cell(cell="F1", x_m=20, y_m=20, azimuth_deg=90), Cell(cell="101", x_m=300, y_m=300)),
    stacks=(
        Stack(x_m=100, y_m=100, length_m=60, width_m=20, height_m=12.95, name="A"),
        Stack(x_m=300, y_m=300, length_m=60, width_m=20, height_m=7.77),
    ),
    zones=(Zone(kind="no-go", region=Region.box(400, 0, 500, 50)),),
    users=(
        UserPosition(ue="a", x_m=10, y_m=200, snapshot=1),
        UserPosition(ue="a", x_m=30, y_m=200, snapshot=2),
        UserPosition(ue="b", x_m=50, y_m=200),
    ),
)
"""Cell 101 stands on the second stack, whose top is below its antenna."""


def with_cell(scenario, kind, index, field, value):
    return edited(scenario, {"op": "set_value", "selection": {kind: [index]}, "field": field, "value": value})


def transformed(scenario, selection, **by):
    return edited(scenario, {"op": "transform", "selection": selection, "by": by})
