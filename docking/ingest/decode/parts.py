"""A file of any format, opened into its tables, documents and layers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from docking.ingest.decode import geojson
from docking.ingest.decode.formats import refusal
from docking.ingest.decode.geojson import Document
from docking.ingest.decode.gis import gis_documents
from docking.ingest.decode.msi import PatternFile, is_pattern
from docking.ingest.decode.source import Source, WrongContent, decode, is_workbook, unpack
from docking.ingest.decode.table import Table, check_size
from docking.ingest.decode.text_tables import find_tables
from docking.ingest.decode.workbook import sheets
from docking.model.notice import Notice

Part = Table | Document | WrongContent
"""One table, GeoJSON document or GIS layer of a file, or why a member of an archive is neither."""


def open_parts(source: Source) -> list[Part]:
    layers, members = gis_documents(source.name, unpack(source))
    refusals = [refusal(member) for member in members]
    others = (
        part for member, refused in zip(members, refusals, strict=True) if not refused for part in _parts_of(member)
    )
    parts = [*layers, *filter(None, refusals), *others]
    check_size(source.name, sum(len(part) for part in parts if isinstance(part, Table)), 1)
    return parts or [WrongContent(f"{source.name} is an empty workbook. Export it again.")]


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
    return [geojson.parse(name, text, warnings)] if geojson.is_json(text) else find_tables(name, text, warnings)


def _tried(parts: Callable[[], Sequence[Part]]) -> Sequence[Part]:
    try:
        return parts()
    except WrongContent as error:
        return [error]


def patterns_among(parts: Sequence[Part]) -> tuple[Source, ...]:
    return tuple(part.source for part in parts if isinstance(part, PatternFile))


def layers_among(parts: Sequence[Part]) -> list[Document]:
    return [part for part in parts if isinstance(part, Document) and part.layer]
