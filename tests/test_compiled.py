import os
import subprocess
import sys

import pytest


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
