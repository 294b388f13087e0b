"""About how long a study will take, to warn of a long one."""

from docking.pipeline.duration import expected_seconds
from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline
from docking.studies.design import LAST_STAGE, runs_of, scenario_of
from docking.studies.study import Study


def expected_core_seconds(study: Study) -> float:
    """One seed's runs, counting the steps that they share once, times the seeds."""
    counted, seconds = MemoryResults(), 0.0
    for run in runs_of(study.replace(seeds=1)):
        pipeline = Pipeline(scenario_of(run.spec), counted)
        needed = pipeline.steps(LAST_STAGE[run.spec["measure"]])
        # What the pipeline still expects once this run's steps count as done is no part of the run.
        seconds += expected_seconds(pipeline)
        for step in needed:
            counted.save(pipeline.keys[step], step)
        seconds -= expected_seconds(pipeline)
    return study.seeds * seconds
