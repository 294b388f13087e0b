"""Run the named benchmarks, or all of them, each in a process of its own, and print each one's peak memory."""

import contextlib
import sys
import time
from pathlib import Path

import psutil


def names() -> list[str]:
    return [file.stem for file in sorted(Path(__file__).parent.glob("[a-z]*.py")) if "\ndef main(" in file.read_text()]


def run(name: str) -> bool:
    print(f"\n## {name}\n", flush=True)
    started, peak_bytes = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-c", f"from benchmarks.{name} import main; main()"])
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak_bytes = max(peak_bytes, *(each.memory_info().rss for each in (process, *process.children(True))))
        time.sleep(0.05)
    print(
        f"\n{time.perf_counter() - started:.0f} s; the largest process peaked at {peak_bytes / 1e6:.0f} MB.", flush=True
    )
    return process.returncode == 0


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(names()):
        sys.exit(f"There is no benchmark named {', '.join(unknown)}. Choose from {', '.join(names())}.")
    failed = [name for name in sys.argv[1:] or names() if not run(name)]
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
