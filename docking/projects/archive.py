"""A project as one file: a ZIP archive of its JSON, its days and the uploads that it refers to."""

import datetime
import hashlib
import io
import re
import zipfile
import zlib
from dataclasses import dataclass, field

from docking.errors import InputError
from docking.ingest.fleet.record import FleetRecord, record_from
from docking.projects.journal import FLEET_PATH, RECORD_PATH, SHIPS, inventory_from, is_copied, ships_from
from docking.projects.project import FILE_NAME, UPLOADS, Project, from_json, to_json

SUFFIX = ".docking"
ORIGINALS = "originals"
MAX_JSON_MB = 64
MAX_UNPACKED_MB = 1000


@dataclass(frozen=True)
class Packed:
    project: Project
    uploads: dict[str, bytes] = field(default_factory=dict)
    """By digest."""
    days: dict[str, bytes] = field(default_factory=dict)
    """The journal's records, by their paths in a project."""

    def whole(self, source: str) -> Project:
        """With every day's inventory and ships in its scenario."""
        records = sorted(filter(None, map(RECORD_PATH.fullmatch, self.days)), key=lambda found: int(found[3]))
        in_force = {datetime.date.fromisoformat(found[1]): found for found in records if found[2] != SHIPS}
        lists = {found[1]: found[0] for found in records if found[2] == SHIPS}.values()
        ships = [ship for path in lists for ship in ships_from(self.days[path], f"{path} in {source}")]
        scenario = self.project.scenario
        stored = [
            inventory_from(self.days[found[0]], f"{found[0]} in {source}", day)
            for day, found in in_force.items()
            if found[2] == "inventory" and scenario.inventory_on(day) is None
        ]
        return self.project.model_copy(update={"scenario": scenario.with_stored(stored).with_stored_ships(ships)})

    def fleet_days(self) -> list[datetime.date]:
        """The oldest first."""
        return sorted(
            {datetime.date.fromisoformat(found[1]) for found in filter(None, map(FLEET_PATH.fullmatch, self.days))}
        )

    def fleet_records(self, day: datetime.date) -> list[FleetRecord]:
        own = (found for found in map(FLEET_PATH.fullmatch, self.days) if found and found[1] == day.isoformat())
        return [record_from(self.days[found[0]], found[0]) for found in sorted(own, key=lambda found: int(found[2]))]


def pack(packed: Packed) -> bytes:
    project, uploads, buffer = packed.project, packed.uploads, io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(FILE_NAME, to_json(project))
        for path, record in packed.days.items():
            archive.writestr(path, record, zipfile.ZIP_STORED if path.endswith(".npz") else None)
        for digest in sorted(project.needed_digests()):
            archive.writestr(f"{UPLOADS}/{digest}", uploads[digest])
        for original in project.originals:
            path = f"{ORIGINALS}/{original.kind}/{_plain_name(original.name)}"
            if path.casefold() in map(str.casefold, archive.namelist()):
                path = f"{ORIGINALS}/{original.kind}/{original.digest[:8]}-{_plain_name(original.name)}"
            archive.writestr(path, uploads[original.digest])
    return buffer.getvalue()


def _plain_name(name: str) -> str:
    """For whoever unpacks the download: one part of a path, on any system."""
    return re.sub(r"[^\w .()+-]", "_", name)[-60:].strip(". ") or "file"


def is_packed(data: bytes) -> bool:
    return data.startswith(b"PK")


def unpack(data: bytes, source: str) -> Packed:
    """Members are read by the names we expect, so none chooses where a file goes."""
    if not is_packed(data) and len(data) <= MAX_JSON_MB * 1e6:
        project = from_json(data, source)
        if project.needed_digests() or project.has_journal:
            raise InputError(
                f"{source} comes without its uploads and days. Open the project's {SUFFIX} download instead."
            )
        return Packed(project.with_originals_among(()))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MB * 1e6:
                raise InputError(f"{source} unpacks to more than the limit of {MAX_UNPACKED_MB} MB. Use smaller logs.")
            project = from_json(_read(archive, FILE_NAME, source, MAX_JSON_MB), source)
            uploads = {digest: _read(archive, f"{UPLOADS}/{digest}", source) for digest in project.needed_digests()}
            for name in {name for name in archive.namelist() if name.startswith(f"{ORIGINALS}/")}:
                original = _read(archive, name, source)
                if (digest := hashlib.sha256(original).hexdigest()) in project.digests():
                    uploads[digest] = original
            names = filter(is_copied, archive.namelist())
            days = {name: _read(archive, name, source, MAX_JSON_MB) for name in names}
        packed = Packed(project.with_originals_among(uploads), uploads, days)
        packed.whole(source)
        for day in packed.fleet_days():
            packed.fleet_records(day)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{source} is damaged, or is no Docking project. Download the project again.") from error
    if any(hashlib.sha256(upload).hexdigest() != digest for digest, upload in uploads.items()):
        raise InputError(f"{source} holds an upload that has been changed. Download the project again.")
    if project.has_journal and not days:
        raise InputError(f"{source} is no whole Docking project: it lacks its days. Download the project again.")
    return packed


def _read(archive: zipfile.ZipFile, name: str, source: str, limit_mb: int = MAX_UNPACKED_MB) -> bytes:
    if name not in archive.NameToInfo:
        raise InputError(f"{source} is no whole Docking project: it lacks {name}. Download the project again.")
    member = archive.getinfo(name)
    if member.file_size > limit_mb * 1e6:
        raise InputError(f"{name} in {source} is larger than the limit of {limit_mb} MB. Use a smaller project.")
    # Only these two methods stop at a given size, whatever the member really unpacks to.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile(f"{name} has an unknown compression")
    with archive.open(member) as file:
        return file.read(member.file_size)
