"""Spreadsheets, as the lines of text that the table reader takes."""

import io
import re
import zipfile
from collections.abc import Iterable
from functools import reduce

from docking.errors import InputError
from docking.ingest.decode.source import DAMAGE, Source
from docking.ingest.limits import MAX_VALUES, MAX_WORKBOOK_BYTES

SEPARATOR = "\x1f"
"""Between the fields of a table that did not come as text. No field holds it, so nothing is quoted."""
_MAX_SPAN = MAX_VALUES // 2
_BREAKS = str.maketrans(dict.fromkeys("\n\r" + SEPARATOR, " "))


def as_line(values: Iterable[object]) -> str:
    return SEPARATOR.join(map(as_field, values))


def as_field(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value).translate(_BREAKS)


def sheets(source: Source) -> dict[str, str]:
    """The text of each visible sheet that holds anything."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    texts = {}
    try:
        if source.data.startswith(b"PK"):
            _check_size(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        for sheet in book.sheets_metadata:
            if sheet.visible == SheetVisibleEnum.Visible and (cells := book.get_sheet_by_name(sheet.name)).height:
                texts[sheet.name] = "\n".join(map(as_line, cells.iter_rows())) + "\n"
    except InputError:
        raise
    except (CalamineError, *DAMAGE):
        raise InputError(
            f"{source.name} is a workbook that is damaged or protected by a password. Save it again, as xlsx or CSV."
        ) from None
    return texts


def _check_size(source: Source) -> None:
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise InputError(
                f"{source.name}, once unpacked, is larger than the limit of {MAX_WORKBOOK_BYTES // 10**6} MB for a "
                "workbook. Save it as CSV."
            )
        for entry in archive.infolist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", entry.filename) and _span(archive, entry) > _MAX_SPAN:
                raise InputError(
                    f"A sheet of {source.name} spans more than the limit of {_MAX_SPAN:,} cells. "
                    "Delete stray cells far from the table, or save it as CSV."
                )


def _span(archive: zipfile.ZipFile, sheet: zipfile.ZipInfo) -> int:
    """Rows times columns. The workbook reader allocates all of them, even for one stray cell in a far corner."""
    letters, rows = {b"A"}, 1
    with archive.open(sheet) as file:
        while block := file.read(1 << 24):
            letters.update(re.findall(rb' r="([A-Z]{1,3})\d+"[^/>]*>', block))
            rows = max([rows, *map(int, re.findall(rb'row r="(\d{1,9})"', block))])
    return rows * max(reduce(lambda number, letter: 26 * number + letter - 64, name, 0) for name in letters)
