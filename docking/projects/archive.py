"""A project as one file: a ZIP archive of its JSON and the uploads that it refers to."""

import hashlib
import io
import zipfile
import zlib
from collections.abc import Mapping

from docking.errors import InputError
from docking.projects.project import FILE_NAME, UPLOADS, Project, from_json, to_json

SUFFIX = ".docking"
MAX_JSON_MB = 64
MAX_UNPACKED_MB = 1000


def pack(project: Project, uploads: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(FILE_NAME, to_json(project))
        for digest, data in sorted(uploads.items()):
            archive.writestr(f"{UPLOADS}/{digest}", data)
    return buffer.getvalue()


def is_packed(data: bytes) -> bool:
    return data.startswith(b"PK")


def unpack(data: bytes, source: str) -> tuple[Project, dict[str, bytes]]:
    """The project and its uploads by digest. Members are read by the names we expect, and none becomes a path."""
    if not is_packed(data) and len(data) <= MAX_JSON_MB * 1e6:
        project = from_json(data, source)
        if project.digests():
            raise InputError(f"{source} comes without its uploads. Open the project's {SUFFIX} download instead.")
        return project, {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MB * 1e6:
                raise InputError(f"{source} unpacks to more than the limit of {MAX_UNPACKED_MB} MB. Use smaller logs.")
            project = from_json(_read(archive, FILE_NAME, source, MAX_JSON_MB), source)
            uploads = {digest: _read(archive, f"{UPLOADS}/{digest}", source) for digest in project.digests()}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{source} is damaged, or is no Docking project. Download the project again.") from error
    if any(hashlib.sha256(upload).hexdigest() != digest for digest, upload in uploads.items()):
        raise InputError(f"{source} holds an upload that has been changed. Download the project again.")
    return project, uploads


def _read(archive: zipfile.ZipFile, name: str, source: str, limit_mb: int = MAX_UNPACKED_MB) -> bytes:
    if name not in archive.namelist():
        raise InputError(f"{source} is no whole Docking project: it lacks {name}. Download the project again.")
    member = archive.getinfo(name)
    if member.file_size > limit_mb * 1e6:
        raise InputError(f"{name} in {source} is larger than the limit of {limit_mb} MB. Use a smaller project.")
    # Only these two methods stop at a given size, whatever the member really unpacks to.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile(f"{name} has an unknown compression")
    with archive.open(member) as file:
        return file.read(member.file_size)
