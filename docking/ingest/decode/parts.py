"""A file of any format, opened into its tables, documents and layers."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from docking.errors import InputError
from docking.ingest.decode import geojson
from docking.ingest.decode.formats import gis_format, refusal
from docking.ingest.decode.geojson import Document
from docking.ingest.decode.gis import gis_documents
from docking.ingest.decode.halves import Half, as_one, half_of
from docking.ingest.decode.influx import influx_table
from docking.ingest.decode.json_rows import json_table
from docking.ingest.decode.msi import PatternFile, is_pattern
from docking.ingest.decode.source import Source, WrongContent, decode, is_workbook, packed, unpack
from docking.ingest.decode.table import Table, check_size
from docking.ingest.decode.text_tables import find_tables
from docking.ingest.decode.workbook import sheets
from docking.model.notice import Notice

Part = Table | Document | WrongContent
"""One table, GeoJSON document or GIS layer of a file, or why a member of an archive is neither."""
_TOP_BYTES = 200_000


def open_parts(source: Source) -> list[Part]:
    layers, members = gis_documents(source.name, unpack(source))
    refusals = [refusal(member) for member in members]
    others = (
        part for member, refused in zip(members, refusals, strict=True) if not refused for part in _parts_of(member)
    )
    parts = [*layers, *filter(None, refusals), *others]
    check_size(source.name, sum(len(part) for part in parts if isinstance(part, Table)), 1)
    return _with_halves_joined(source.name, parts) or [
        WrongContent(f"{source.name} is an empty workbook. Export it again.")
    ]


def with_halves_packed(sources: Sequence[Source]) -> list[Source]:
    """Loose files, with those of levels alone and those of positions alone as one log."""
    halves = [_half_in(source) if len(sources) > 1 else None for source in sources]
    if len(set(halves) - {None}) < 2:
        return list(sources)
    own = sorted({source for source, half in zip(sources, halves, strict=True) if half}, key=lambda each: each.name)
    name = " + ".join(source.name for source in own[:2]) + f" + {len(own) - 2} more" * (len(own) > 2)
    return [packed(name, own), *(source for source, half in zip(sources, halves, strict=True) if not half)]


def _half_in(source: Source) -> Half | None:
    """A table's header is at its top. In the other formats, a field may first come anywhere."""
    try:
        first, *others = unpack(source)
        if others or gis_format(first) or is_pattern(first):
            return None
        top = Source(first.name, first.data[:_TOP_BYTES])
        is_plain = not (is_workbook(first) or re.search(rb"[{=]|_field", top.data[:2000]))
        halves = {half_of(p.headers) if isinstance(p, Table) else None for p in open_parts(top if is_plain else first)}
    except InputError:
        return None
    return halves.pop() if len(halves) == 1 else None


def _parts_of(source: Source) -> Iterator[Part]:
    if is_pattern(source):
        yield PatternFile(source)
    elif is_workbook(source):
        texts = sheets(source)
        for sheet, text in texts.items():
            name = f"{source.name}, sheet {sheet}" if len(texts) > 1 else source.name
            yield from _tried(lambda: [replace(t, row_word="row") for t in find_tables(name, text)])  # noqa: B023
    else:
        yield from _tried(lambda: _from_text(source.name, *decode(source)))


def _from_text(name: str, text: str, warnings: tuple[Notice, ...]) -> Sequence[Part]:
    if text[:200].lstrip().startswith(("<?xml", "<!DOCTYPE", "<html")):
        raise WrongContent(f"{name} is XML or a web page, not a table. Export it as CSV, xlsx, GeoJSON or KML.")
    is_json = geojson.is_json(text)
    if (table := (json_table if is_json else influx_table)(name, text, warnings)) is not None:
        return [table]
    return [geojson.parse(name, text, warnings)] if is_json else find_tables(name, text, warnings)


def _with_halves_joined(name: str, parts: list[Part]) -> list[Part]:
    halves = {n: half for n, part in enumerate(parts) if isinstance(part, Table) and (half := half_of(part.headers))}
    if len(set(halves.values())) < 2:
        return parts
    whole = as_one(name, [part for n, part in enumerate(parts) if n in halves and isinstance(part, Table)])
    return [whole, *(part for n, part in enumerate(parts) if n not in halves)]


def _tried(parts: Callable[[], Sequence[Part]]) -> Sequence[Part]:
    try:
        return parts()
    except WrongContent as error:
        return [error]


def patterns_among(parts: Sequence[Part]) -> tuple[Source, ...]:
    return tuple(part.source for part in parts if isinstance(part, PatternFile))


def layers_among(parts: Sequence[Part]) -> list[Document]:
    return [part for part in parts if isinstance(part, Document) and part.layer]
