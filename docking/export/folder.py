"""The folder that a run writes to."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from docking.errors import InputError
from docking.export.outputs import EXPORTS, NO_PLACE_ON_EARTH, NotThere, summary_json
from docking.export.sites import pattern_files
from docking.model.notice import Notice, warning
from docking.pipeline.run import Pipeline

SUMMARY, PREDICTIONS, REPORT = "summary.json", "predictions.csv", "report.html"
BRIEFING, RISKS = "briefing.html", "risks.csv"
_NAMES = (*EXPORTS, PREDICTIONS, REPORT, BRIEFING, RISKS)


def check_folder(out: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a folder that cannot be written, or where an output would replace a user's input. It creates nothing."""
    try:
        cause = _hindrance(out, inputs)
    except OSError as error:
        cause = error.strerror
    if cause:
        raise _unwritable(out, cause)


def _hindrance(out: Path, inputs: Iterable[Path]) -> str | None:
    nearest = next(path for path in (out, *out.absolute().parents) if path.exists() or path.is_symlink())
    if not nearest.is_dir():
        return f"{nearest} is not a folder"
    if not os.access(nearest, os.W_OK | os.X_OK):
        return f"{nearest} is read-only"
    outputs = [out / name for name in _NAMES if (out / name).exists()]
    for path in outputs:
        if path.is_dir() or not os.access(path, os.W_OK):
            return f"{path.name} there is {'a folder' if path.is_dir() else 'read-only'}"
    if out / SUMMARY not in outputs:  # else they are an earlier run's outputs, fed back
        for file in inputs:
            if os.access(file, os.R_OK) and any(map(file.samefile, outputs)):
                return f"an output could replace the input {file.name}"
    return None


def _unwritable(out: Path, cause: str | None) -> InputError:
    return InputError(f"Cannot write to {out}: {cause}. Choose another folder.")


def write_together(out: Path, files: Iterable[tuple[str, bytes]]) -> None:
    """None takes its place until all are written, so a full disk leaves the folder as it was."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(".tmp", ".", out) as waiting:
            names = []
            for name, data in files:
                Path(waiting, name).write_bytes(data)
                names.append(name)
            for name in names:
                Path(waiting, name).replace(out / name)
    except OSError as error:
        raise _unwritable(out, error.strerror) from error


def write_outputs(
    pipeline: Pipeline, out: Path, earlier_warnings: Sequence[Notice] = (), extras: Mapping[str, bytes] | None = None
) -> tuple[Notice, ...]:
    """Write every file that this run has, and `extras`. Returns the warnings that writing adds."""
    warnings = [NO_PLACE_ON_EARTH] if pipeline.scenario.origin is None else []

    def files() -> Iterator[tuple[str, bytes]]:
        written = {SUMMARY, *(extras or ())}
        yield from (extras or {}).items()
        for name in (name for name in EXPORTS if name != SUMMARY):
            with suppress(NotThere):
                yield name, EXPORTS[name](pipeline)
                written.add(name)
        if "survey_sites.csv" in written and pipeline.survey:
            yield from pattern_files(pipeline.survey.transmitters).items()
        if left := tuple(name for name in _NAMES if name not in written and (out / name).exists()):
            template = (
                "This run did not write these files in {folder}, so they may hold an earlier run's results: {names}. "
                "Do not take them for this run's; move them, or write to an empty folder."
            )
            warnings.append(warning("out.earlier_files", template, folder=str(out), names=left))
        yield SUMMARY, summary_json(pipeline, (*earlier_warnings, *warnings))

    write_together(out, files())
    return tuple(warnings)
