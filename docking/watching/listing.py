"""The files of a folder that have stopped growing. It is polled, since a network share sends no events."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from watchdog.utils.dirsnapshot import DirectorySnapshot

from docking.errors import InputError
from docking.model.notice import refusal

Stamp = tuple[int, int]
"""When a file was last written, in nanoseconds, and its size."""
_UNFINISHED = (".tmp", ".part", ".partial", ".filepart", ".crdownload", "~")
_OF_THE_SYSTEM = ("thumbs.db", "desktop.ini")
_POLL_S, _LONGEST_WAIT_S = 1.0, 60.0


class Listing:
    def __init__(self, folder: Path, settle_s: float, leaving_out: Sequence[Path]) -> None:
        """`leaving_out` are Docking's own folders, which may lie within it."""
        self.folder, self._settle_s = folder.resolve(), settle_s
        self._left_out = {str(path.resolve()) for path in leaving_out}
        self._since: dict[Path, tuple[Stamp, float]] = {}

    def settled(
        self, is_known: Callable[[Path, Stamp], bool], wait: Callable[[float], object]
    ) -> dict[Path, Stamp | None]:
        """Every file, with no stamp if it still grows. It waits for files that come together, but not for ever.

        `wait` sleeps, and ends the waiting by returning true.
        """
        deadline = time.monotonic() + _LONGEST_WAIT_S + self._settle_s
        while True:
            now, found = time.monotonic(), self._stamps()
            old = {path: since for path, since in self._since.items() if since[0] == found.get(path)}
            self._since = {path: old.get(path, (stamp, now)) for path, stamp in found.items()}
            files = {
                path: stamp if now - since >= self._settle_s or is_known(path, stamp) else None
                for path, (stamp, since) in self._since.items()
            }
            if all(files.values()) or now > deadline or wait(min(_POLL_S, self._settle_s)):
                return files

    def _stamps(self) -> dict[Path, Stamp]:
        try:
            snapshot = DirectorySnapshot(str(self.folder), listdir=self._entries)
            if not snapshot.isdir(str(self.folder)):
                raise NotADirectoryError(0, "it is no folder")
        except OSError as error:
            template = "Cannot watch {folder}: {cause}. Check the path, and that its share is mounted."
            said = refusal("watch.no_folder", template, folder=str(self.folder), cause=error.strerror)
            raise InputError(said) from None
        files = (path for path in snapshot.paths if not snapshot.isdir(path))
        return {Path(os.fsdecode(path)): stamp_of(snapshot.stat_info(path)) for path in files}

    def _entries(self, folder: str | None) -> Iterator[os.DirEntry]:
        """A link to a folder may lead in a circle, and a pipe would never end."""
        with os.scandir(folder) as entries:
            for entry in entries:
                name = entry.name.casefold()
                is_ignored = name.startswith((".", "~$")) or name.endswith(_UNFINISHED) or name in _OF_THE_SYSTEM
                is_plain = entry.is_file() or entry.is_dir(follow_symlinks=False)
                if is_plain and not is_ignored and entry.path not in self._left_out:
                    yield entry


def stamp_of(stat: os.stat_result) -> Stamp:
    return stat.st_mtime_ns, stat.st_size
