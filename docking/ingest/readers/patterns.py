"""The antenna patterns that a table of sites names. A table can reach no file but those that came with it."""

import os
from functools import cached_property
from itertools import islice
from pathlib import Path, PurePosixPath, PureWindowsPath

from docking.errors import InputError
from docking.ingest.columns.rows import Rows, clean_name
from docking.ingest.decode.msi import MAX_PATTERN_BYTES, SUFFIXES, parse_msi
from docking.ingest.decode.source import Source
from docking.ingest.inspection import Context
from docking.ingest.readers.records import is_open
from docking.model.antenna import AntennaPattern

Antenna = tuple[AntennaPattern | None, float | None]
"""A pattern and its gain in dBi."""
_MOST_FOLDERS = 2000


def read_patterns(rows: Rows, context: Context) -> list[Antenna]:
    """Each row's antenna. A planning tool's `Antenna` names a model, and counts only where its files are there."""
    library = _Library(rows.table.name, context)
    if rows.find("pattern") is None and rows.chosen("pattern") is None:
        for column in rows.candidates("antenna")[:1]:
            models = set(_names(rows, column)) - {""}
            if models and all(map(library.matches, models)):
                rows.columns["pattern"] = column
    if "pattern" not in rows.columns:
        return [(None, None)] * len(rows)
    names, antennas = _names(rows, rows.columns["pattern"]), dict[str, Antenna]({"": (None, None)})
    for row, name in enumerate(names):
        if name not in antennas:
            antennas[name] = parse_msi(library.source(name, rows.table.where(row)))
    return [antennas[name] for name in names]


def _names(rows: Rows, column: int) -> list[str]:
    texts = rows.table.texts(column)
    return [clean_name(text) if kept and not is_open(text) else "" for text, kept in zip(texts, rows.kept, strict=True)]


class _Library:
    """The patterns of the same upload or archive, and those in the table's folder or below it."""

    def __init__(self, table_name: str, context: Context) -> None:
        self.beside = PurePosixPath(table_name).parent.as_posix().casefold()
        self.sources, self.folder = context.patterns, context.folder and context.folder.resolve()

    def source(self, name: str, where: str) -> Source:
        found = self.matches(name)
        if len({source.data for source in found}) > 1:
            raise InputError(
                f"{where}: the pattern '{name}' could be {found[0].name} or {found[1].name}. Name its folder too."
            )
        if found:
            return found[0]
        remedy = (
            "Put the file in the table's folder or below it, and name it from there"
            if self.folder
            else "Upload the file together with the table, or both in one zip"
        )
        raise InputError(f"{where}: the pattern file '{name}' is missing. {remedy}, or leave the field empty.")

    def matches(self, name: str) -> list[Source]:
        """The files that a name may mean: by path from the table, else by name in any case, with or without suffix."""
        path = PureWindowsPath(name)
        spellings = [f"{path.as_posix()}{suffix}".casefold() for suffix in ("", *SUFFIXES)]
        paths = {source: PurePosixPath(source.name.replace("\\", "/").casefold()) for source in self.sources}
        from_table = [PurePosixPath(self.beside, spelling) for spelling in spellings]
        own_names = [PurePosixPath(spelling).name for spelling in spellings]
        return (
            [source for source, its in paths.items() if its in from_table]
            # A browser sends no folders.
            or [source for source, its in paths.items() if its.name in own_names]
            or self._on_disk(path, spellings)
        )

    def _on_disk(self, path: PureWindowsPath, spellings: list[str]) -> list[Source]:
        if self.folder is None:
            return []
        if exact := self._read(self.folder / path.as_posix()):
            return exact
        below = {file: file.relative_to(self.folder).as_posix().casefold() for file in self._files}
        files = [file for file, its in below.items() if its in spellings]
        files = files or [file for file in below if file.name.casefold() in spellings]
        return [source for file in files for source in self._read(file)]

    @cached_property
    def _files(self) -> list[Path]:
        assert self.folder
        folders = islice(os.walk(self.folder), _MOST_FOLDERS)
        return sorted(Path(top, name) for top, _, names in folders for name in names if name.lower().endswith(SUFFIXES))

    def _read(self, file: Path) -> list[Source]:
        """The file, or nothing where `..` or a link leads out of the folder."""
        assert self.folder
        try:
            if not (file.resolve().is_relative_to(self.folder) and file.is_file()):
                return []
            with file.open("rb") as opened:
                return [Source(os.path.relpath(file, self.folder), opened.read(MAX_PATTERN_BYTES + 1))]
        except (OSError, ValueError, RuntimeError):
            return []
