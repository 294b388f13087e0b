import doctest
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_examples_in_docstrings_hold():
    """`--doctest-modules` would have each worker import and search every module."""
    paths = [path.relative_to(ROOT) for path in (ROOT / "docking").rglob("*.py") if b">>> " in path.read_bytes()]
    results = [doctest.testmod(import_module(".".join(path.with_suffix("").parts))) for path in paths]
    assert results and all(result.attempted and not result.failed for result in results)
