"""Made-up outcomes of the right shape, for tests of all that surrounds the runs."""

from docking.model.cell import Cell
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.model.stack import Stack
from docking.studies.results import Row, StudyOutcome

OWN_PORT = Scenario(
    area=Region.box(0, 0, 400, 400),
    sites=(Cell(cell="Quay", x_m=40, y_m=60), Cell(cell="Gate", x_m=360, y_m=330)),
    stacks=(Stack(x_m=200, y_m=200, length_m=100, width_m=50, height_m=12),),
)


def made_up(spec):
    """The p90 error is 0.6 dB over the share as published, and half of that by default."""
    changes, stacks = spec["changes"], ()
    p90_db = (0.6 if changes["as_published"] else 0.3) / changes["share"]
    survey = {"points": round(1000 * changes["share"]), "points_per_km2": 2000 * changes["share"]}
    if spec["measure"] == "kriging":
        curves = {"error_db": [p90_db / 2, p90_db]}
        rows = [Row(values={"metric": m, "p90_db": p90_db} | survey, curves=curves) for m in ("sinr", "attenuation")]
    elif spec["measure"] == "obstacles":
        rates = dict.fromkeys(["true_positive_rate", "false_positive_rate", "iou"], changes["share"])
        rows = [Row(values=rates | {"sinr_p90_db": p90_db, "attenuation_p90_db": p90_db} | survey)]
        stacks = (Stack(x_m=200, y_m=100, length_m=200 * changes["share"], width_m=50, height_m=5),)
    else:
        curves = {
            "gain_percent": [0, 120 / changes["team"], 900],
            "snapshot_s": [0.1, 0.2, 2],
            "gap_percent": [0, 0, 6],
        }
        rows = [
            Row(values={"promised_mbps": 100, "delivered_mbps": 80, "snapshots_without_baseline": 0}, curves=curves)
        ]
    return StudyOutcome(key=spec["key"], rows=rows, stacks=stacks, seconds=1).model_dump(mode="json")


def made_up_runs(specs):
    return map(made_up, reversed(specs))
