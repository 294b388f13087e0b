"""How each source was read, kept by its header, so that tomorrow's export needs no question."""

from collections.abc import Mapping, Sequence

from docking.ingest.importer import ORDER, Imported
from docking.ingest.sorting.file_kinds import FileUse
from docking.model.log import Log, ReadOptions, Remembered

_MOST_SOURCES = 200


def as_before(entry: FileUse, remembered: Mapping[str, Remembered], logs: Sequence[Log]) -> FileUse:
    """With what was said of this very log, else of the last file with its header. What is said now goes first."""
    if entry.problem or entry.use not in (*ORDER, "nothing"):
        return entry
    same = next((log for log in logs if log.digest == entry.file.digest), None)
    if same and (entry.use == "measurements" or entry.is_guess or entry.suits_fleet):
        known: Remembered | None = Remembered(use="measurements", options=same.options)
    else:
        known = remembered.get(entry.header)
    is_open = entry.is_guess or (known and entry.sorted_as and entry.sorted_as == known.sorted_as)
    if known is None or known.use not in ORDER or not (known.use == entry.use or is_open):
        return entry
    options = known.options.replace(**entry.file.options.model_dump(exclude_defaults=True))
    return entry.replace(
        use=known.use,
        is_guess=False,
        file=entry.file.replace(options=options),
        is_as_before=(known.use, options) != (entry.use, entry.file.options),
        found_order=known.found_order,
    )


def with_remembered(
    remembered: Mapping[str, Remembered], entries: Sequence[FileUse], result: Imported
) -> dict[str, Remembered]:
    """The newest last. A date, or a filter on days, holds for one file alone."""
    known = dict(remembered)
    for entry, outcome in zip(entries, result.outcomes, strict=True):
        if outcome.found and outcome.found.header and not outcome.problem:
            options: ReadOptions = entry.file.options.replace(date=None, days=())
            order = outcome.found.details.get("order")
            known.pop(outcome.found.header, None)
            known[outcome.found.header] = Remembered(
                use=entry.use, sorted_as=entry.sorted_as, options=options, found_order=order
            )
    return dict(list(known.items())[-_MOST_SOURCES:])
