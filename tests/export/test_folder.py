import multiprocessing
import resource
import signal
from concurrent.futures import ProcessPoolExecutor

import pytest

from docking.errors import InputError
from docking.export.folder import write_outputs
from docking.pipeline.run import Pipeline
from tests.projects.cases import files_under, small_port


def write_within(out, most_bytes):
    pipeline = Pipeline(small_port(seed=2)).run("maps")
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
    write_outputs(pipeline, out, extras={"report.html": b"new, and small enough"})


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_disk_that_fills_up_leaves_the_earlier_run_whole(tmp_path):
    write_outputs(Pipeline(small_port(seed=1)).run("maps"), tmp_path, extras={"report.html": b"old"})
    before = files_under(tmp_path)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as limited:
        writing = limited.submit(write_within, tmp_path, max(map(len, before.values())) // 2)
        with pytest.raises(InputError, match="Cannot write to"):
            writing.result()
    assert files_under(tmp_path) == before and len(list(tmp_path.iterdir())) == len(before)
