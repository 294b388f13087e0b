"""What a file holds, for `docking inspect` and for the preview of an upload."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from docking.files.findings import Context, Inspection
from docking.files.measurements import NOT_SAID
from docking.files.reading import read_file
from docking.files.source import read_source
from docking.files.vocabulary import Kind
from docking.model.log import ReadOptions
from docking.survey.cells import listed
from docking.survey.outliers import far_from_rest


def inspect_file(path: Path, kind: Kind | None = None, crs: str | None = None) -> Inspection:
    """With no kind, the columns or the geometries decide."""
    options = ReadOptions(crs=crs)
    found = read_file(read_source(Path(path)), kind, options, Context()).inspection
    return replace(found, warnings=(*found.warnings, *mixture_warnings([(found, options)]), *far_warnings(found)))


def far_warnings(found: Inspection) -> tuple[str, ...]:
    if found.kind != "measurements" or not (far := int(far_from_rest(found.places.roughly_m()).sum())):
        return ()
    return (f"{found.name}: {far:,} fixes lie far from the rest. They stay out of an area that is fitted to the data.",)


def mixture_warnings(logs: Sequence[tuple[Inspection, ReadOptions]]) -> tuple[str, ...]:
    """About what the logs of one survey mix, once each is filtered."""

    def used(key: str) -> list[str]:
        values = {
            value
            for found, options in logs
            for value in found.choices.get(key, ())
            if value in (getattr(options, key) or (value,))
        }
        return sorted(values - {NOT_SAID})

    warnings = []
    if len(days := used("days")) > 1:
        warnings.append(
            f"The survey mixes {len(days)} days ({listed(days)}). Stacks move daily, so the map may show a yard that "
            "never stood. Keep one day where you can."
        )
    if len(used("technologies")) > 1:
        warnings.append("The survey mixes 4G and 5G cells. Keep one technology, unless the sites list both.")
    return tuple(warnings)
