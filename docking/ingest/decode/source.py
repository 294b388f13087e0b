"""A file's bytes: read, unpacked and decoded."""

import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from docking.errors import InputError
from docking.ingest.limits import MAX_BYTES, MAX_MEMBERS
from docking.model.notice import Notice, warning

SHAPEFILE_MARK = b"\0\0\x27\x0a\0\0\0\0"
SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
"""The files beside a .shp that belong to it."""
SHAPEFILE_EXTRAS = (".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".qml", ".fix", ".xml", ".lyr")
"""Indexes, styles and metadata, which are not read."""
_MAX_NESTING = 3
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
"""What a broken archive raises."""


class WrongContent(InputError):
    """The file, or one part of an archive or a workbook, holds something else than what was asked for."""


@dataclass(frozen=True)
class Source:
    name: str
    """Only ever shown. The content decides how a file is read."""
    data: bytes


def read_source(path: Path) -> Source:
    """A shapefile comes with the files beside it."""
    if path.suffix.lower() == ".gdb" and path.is_dir():
        raise InputError(f"{path.name} is a File Geodatabase, which Docking does not read. Export it as GeoPackage.")
    source = _read_file(path)
    if not source.data.startswith(SHAPEFILE_MARK):
        return source
    spellings = ([path.with_suffix(suffix), path.with_suffix(suffix.upper())] for suffix in SIDECARS)
    beside = (next((file for file in files if file.is_file()), path) for files in spellings)
    return with_sidecars([source, *(_read_file(file) for file in beside if file != path)])[0]


def stem_and_suffix(name: str) -> tuple[str, str]:
    stem, dot, suffix = name.lower().rpartition(".")
    return stem, dot + suffix


def with_sidecars(sources: Sequence[Source]) -> list[Source]:
    """Loose files, with each shapefile and its namesakes as one archive."""
    parts = [stem_and_suffix(source.name) for source in sources]
    stems, files = {stem for stem, suffix in parts if suffix == ".shp"}, []
    for source, (stem, suffix) in zip(sources, parts, strict=True):
        if suffix == ".shp":
            own = {its[1]: s for s, its in zip(sources, parts, strict=True) if its[0] == stem and its[1] in SIDECARS}
            files.append(packed(f"{source.name}.zip", [source, *(own[end] for end in sorted(own))]))
        elif stem.removesuffix(".shp") not in stems or suffix not in (*SIDECARS, *SHAPEFILE_EXTRAS):
            files.append(source)
    return files


def packed(name: str, members: Sequence[Source]) -> Source:
    """Files that are read as one. The same members give the same bytes."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for member in members:
            archive.writestr(zipfile.ZipInfo(member.name), member.data)
    return Source(name, data.getvalue())


def _read_file(path: Path) -> Source:
    try:
        with path.open("rb") as file:
            _check_size(path.name, path.stat().st_size)
            return Source(path.name, file.read(MAX_BYTES + 1))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def unpack(source: Source) -> list[Source]:
    """The files inside gzip and zip archives. Anything else, a workbook too, comes back as it is."""
    _check_size(source.name, len(source.data))
    files, waiting = [], [(source, 0)]
    room, count = MAX_BYTES, 0
    while waiting:
        file, depth = waiting.pop(0)
        try:
            members = _members(file, room)
        except InputError:
            raise
        except DAMAGE:
            raise InputError(
                f"{file.name} is an archive that is damaged, cut off or protected by a password. "
                "Copy it again, or unpack it yourself."
            ) from None
        if members is None:
            files.append(file)
            continue
        room, count = room - sum(len(member.data) for member in members), count + len(members)
        if depth == _MAX_NESTING or count > MAX_MEMBERS:
            raise _too_many(source.name)
        waiting += [(member, depth + 1) for member in members]
    if not files:
        raise InputError(f"{source.name} is an empty archive. Pack the files again.")
    return files


def _members(source: Source, room: int) -> list[Source] | None:
    if source.data.startswith(b"\x1f\x8b"):
        data = gzip.GzipFile(fileobj=io.BytesIO(source.data)).read(room + 1)
        _check_size(f"{source.name}, once unpacked,", MAX_BYTES - room + len(data))
        return [Source(source.name, data)]
    if not source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")) or is_workbook(source):
        return None
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        entries = [
            entry
            for entry in archive.infolist()
            if not entry.filename.endswith("/") and not re.search(r"(^|/)(__MACOSX/|\.[^./])", entry.filename)
        ]
        if len(entries) > MAX_MEMBERS:
            raise _too_many(source.name)
        _check_size(f"{source.name}, once unpacked,", MAX_BYTES - room + sum(entry.file_size for entry in entries))
        # Asking for the declared size keeps an entry that lies about it from filling the memory.
        return [Source(_member_name(source, e), archive.open(e).read(e.file_size + 1)) for e in entries]


def _member_name(archive: Source, entry: zipfile.ZipInfo) -> str:
    """Loose files that `with_sidecars` has packed keep their own names."""
    is_loose = archive.name.lower() == f"{stem_and_suffix(entry.filename)[0]}.shp.zip"
    return entry.filename if is_loose else f"{archive.name}/{entry.filename}"


def is_workbook(source: Source) -> bool:
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        return True
    if not source.data.startswith(b"PK\x03\x04"):
        return False
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        return not {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}.isdisjoint(archive.namelist())


def _check_size(what: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{what} is larger than the limit of {MAX_BYTES // 10**6} MB. Split it into several files.")


def _too_many(name: str) -> InputError:
    return InputError(
        f"{name} is past the limit of {MAX_MEMBERS:,} files in archives {_MAX_NESTING} deep. Unpack it yourself."
    )


def decode(source: Source) -> tuple[str, tuple[Notice, ...]]:
    """The text with "\\n" for every line end, and a warning where the encoding is a guess."""
    text, guess = _text_of(source.data)
    # A logger that loses power leaves NULs at the end, and joined files keep their byte-order marks.
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text[:4000])) > len(text[:4000]) / 50:
        raise WrongContent(f"{source.name} is not a table or GeoJSON. Save it as CSV, xlsx, GeoJSON or GeoPackage.")
    if not text or text.isspace():
        raise WrongContent(f"{source.name} is empty. Export it again.")
    template = "{file} is not UTF-8 and was read as {encoding}. If names look wrong, save it as UTF-8."
    warnings = (warning("file.encoding_guessed", template, source.name, encoding=guess),) if guess else ()
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\0", ""), warnings


def _text_of(data: bytes) -> tuple[str, str | None]:
    """The text, and the encoding if it had to be guessed."""
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    even, odd = data[:2000:2], data[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            marked.append(encoding)
    if marked:
        return data.decode(marked[0], errors="replace"), None
    try:
        # Not final: a log may be cut off inside a character.
        return codecs.getincrementaldecoder("utf-8")().decode(data, final=False), None
    except UnicodeDecodeError as error:
        near = data[max(0, error.start - 100_000) : error.start + 100_000]
    strays = re.findall("[\udc80-\udcff]", text := near.decode(errors="surrogateescape"))
    if len(re.findall("[\xa0-\xff]", text)) >= len(strays) or data.startswith(codecs.BOM_UTF8):
        # Logs joined from two machines, or one stray byte.
        western = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
        return data.decode(errors="surrogateescape").translate(western), "a mix of UTF-8 and cp1252"
    encoding = _code_page(near)
    return data.decode(encoding, errors="replace"), encoding


def _code_page(data: bytes) -> str:
    """Western text has single accents among ASCII letters. Other scripts come in runs, which a detector can tell."""
    words = list(dict.fromkeys(re.findall(rb"(?<![@-\xff])[@-~]*+[\x80-\xff][@-\xff]*+", data)))
    if not any(re.search(rb"[\x80-\xff]{3}|([\x81-\x83].){2}", word) for word in words):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words[:500]), cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "cp1252"
