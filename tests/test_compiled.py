import os
import subprocess
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from docking.compiled import kernel


@pytest.mark.slow
def test_a_cached_kernel_follows_a_kernel_and_a_constant_in_other_folders(tmp_path):
    def answer(factor, offset):
        sources = {
            "one/scale.py": f"from docking.compiled import kernel\n@kernel\ndef scaled(x):\n    return {factor} * x",
            "two/constants.py": f"OFFSET = {offset}",
            "three/total.py": "from docking.compiled import kernel\nfrom one.scale import scaled\n"
            "from two.constants import OFFSET\n@kernel\ndef total(x):\n    return scaled(x) + OFFSET",
        }
        for name, source in sources.items():
            file = tmp_path / name
            file.parent.mkdir(exist_ok=True)
            if not file.exists() or file.read_text() != source:
                file.write_text(source)
        script = "from three.total import total; print(total(10), len(total.stats.cache_hits))"
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path, env=env, text=True).split()

    assert [answer(2, 1), answer(2, 1), answer(3, 1), answer(3, 5)] == [
        ["21", "0"],
        ["21", "1"],
        ["31", "0"],
        ["35", "0"],
    ]


def doubled(x):
    return 2 * x


def answer_and_hits():
    compiled = kernel(doubled)
    return compiled(21), len(compiled.stats.cache_hits)


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_cut_file_in_the_cache_is_compiled_again_and_mended(tmp_path, monkeypatch, ending, share):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    answer_and_hits()
    (file,) = tmp_path.rglob(f"*.{ending}")
    os.truncate(file, int(share * file.stat().st_size))
    assert [answer_and_hits(), answer_and_hits()] == [(42, 0), (42, 1)]


def test_a_cut_file_on_a_full_disk_stops_nothing(tmp_path, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    answer_and_hits()
    os.truncate(next(tmp_path.rglob("*.nbi")), 0)
    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert answer_and_hits() == (42, 0)
