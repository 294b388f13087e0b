import csv
import json

import pytest

from docking.errors import InputError
from docking.studies.results import StudyOutcome
from docking.studies.runner import run_study
from docking.studies.store import StudyStore
from docking.studies.study import define_study
from tests.studies.cases import OWN_PORT, made_up, made_up_runs


class Counting:
    """A `map_runs` that notes what it was asked for, and whether it was closed."""

    def __init__(self):
        self.done, self.closed = [], False

    def __call__(self, specs):
        try:
            for spec in specs:
                self.done.append(spec["key"])
                yield made_up(spec)
        finally:
            self.closed = True


def runs_made(out, name="kriging", **options):
    counting = Counting()
    run_study(name, out, **{"quick": True, **options}, map_runs=counting)
    return len(counting.done)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_each_result_lands_on_its_own_row_in_whatever_order_it_arrives(tmp_path):
    run_study("kriging", tmp_path, quick=True, seeds=2, map_runs=made_up_runs)
    rows = rows_of(tmp_path / "kriging.csv")
    assert (
        len({tuple(row[key] for key in ("method", "share", "pdf", "seed", "metric")) for row in rows})
        == len(rows)
        == 120
    )
    for row in rows:
        assert float(row["p90_db"]) == pytest.approx({"paper": 0.6, "auto": 0.3}[row["method"]] / float(row["share"]))


def test_a_cancelled_study_stops_its_runs_and_resumes_to_the_same_file(tmp_path):
    def cancel_after_twelve(share, step):
        if step.startswith("12 of 30"):
            raise KeyboardInterrupt

    first = Counting()
    with pytest.raises(KeyboardInterrupt):
        run_study("kriging", tmp_path / "a", quick=True, progress=cancel_after_twelve, map_runs=first)
    assert first.closed and not (tmp_path / "a" / "kriging.csv").exists()
    assert [runs_made(tmp_path / folder) for folder in "aab"] == [18, 0, 30]
    assert (tmp_path / "a" / "kriging.csv").read_bytes() == (tmp_path / "b" / "kriging.csv").read_bytes()


def test_a_run_is_reused_for_more_seeds_and_never_for_other_settings(tmp_path, monkeypatch):
    assert runs_made(tmp_path, scenario=OWN_PORT) == 30
    assert runs_made(tmp_path, scenario=OWN_PORT, seeds=2) == 30
    moved = OWN_PORT.replace(stacks=(OWN_PORT.stacks[0].replace(x_m=201),))
    for other in (None, moved, OWN_PORT.with_settings(fiab_power_dbm=30)):
        assert runs_made(tmp_path, scenario=other) == 30
    assert runs_made(tmp_path, scenario=OWN_PORT, quick=False, seeds=1) == 30
    monkeypatch.setattr("docking.studies.design.METHOD_REVISION", -1)
    assert runs_made(tmp_path, scenario=OWN_PORT) == 30


def test_a_damaged_misplaced_or_newer_file_is_run_again(tmp_path):
    runs_made(tmp_path)
    cut, newer, misplaced, sound, *_ = (tmp_path / "runs").iterdir()
    cut.write_bytes(cut.read_bytes()[:40])
    newer.write_text(json.dumps(json.loads(newer.read_text()) | {"format": 99}))
    misplaced.write_bytes(sound.read_bytes())
    assert runs_made(tmp_path) == 3


def test_a_full_survey_runs_once_and_is_the_second_reference(tmp_path):
    assert runs_made(tmp_path, "obstacles") == 2 * (9 + 1)
    rows = rows_of(tmp_path / "obstacles.csv")
    assert len(rows) == 24
    # The made-up cuboid is `share` of the full survey's in length; the raster is 5 m, so 10 m of 200 m is exact.
    assert [float(row["true_positive_rate_vs_full"]) for row in rows] == [float(row["share"]) for row in rows]


def test_an_impossible_configuration_is_a_row_and_an_impossible_study_an_error(tmp_path):
    def refusing(most):
        def refused(spec):
            return StudyOutcome(key=spec["key"], problem="Too few samples.", seconds=0).model_dump()

        return lambda specs: [refused(spec) if spec["changes"]["share"] <= most else made_up(spec) for spec in specs]

    run_study("kriging", tmp_path, quick=True, map_runs=refusing(0.01))
    refused = [row for row in rows_of(tmp_path / "kriging.csv") if row["problem"]]
    assert [(row["share"], row["p90_db"]) for row in refused] == [("0.01", "")] * 6
    with pytest.raises(InputError, match=r"No run .* Too few samples"):
        run_study("kriging", tmp_path / "other", quick=True, map_runs=refusing(1))


def test_a_folder_that_cannot_be_written_is_refused_before_any_run(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="Choose another folder"):
        runs_made(tmp_path / "file")


def test_the_shelf_never_shows_findings_for_another_number_of_seeds(tmp_path):
    study_store, study = StudyStore(tmp_path), define_study("solvers", quick=True)
    id = study_store.add(study)
    study_store.run(id, lambda *_: None, made_up_runs)
    assert len(study_store.results(id).rows) == 27
    assert study_store.add(study.replace(seeds=2)) == id
    assert study_store.results(id) is None
    assert study_store.runs_saved(study_store.open(id).study) == (27, 54)
    study_store.delete(id)
    assert study_store.entries() == {}
    with pytest.raises(InputError, match="no such study"):
        study_store.delete("..")
