"""One pass over the files that wait: each is added, or refused by itself."""

import hashlib
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from docking.errors import InputError, explain
from docking.ingest.columns.fixes import LONGEST_GAP_S
from docking.ingest.decode.parts import with_halves_packed
from docking.ingest.decode.source import SHAPEFILE_EXTRAS, SIDECARS, Source, read_source
from docking.ingest.fleet.reading import half_and_span
from docking.ingest.limits import MAX_BYTES, MAX_FILES
from docking.ingest.yard.dates import dates_in
from docking.ingest.yard.plausibility import IMPLAUSIBLE
from docking.model.notice import Notice, as_notice, info, refusal
from docking.projects.adding import opened_or_blank
from docking.projects.disk import StorageError
from docking.projects.folder import ProjectFolder
from docking.watching.ledger import Ledger, Refusal, Seen, key_of
from docking.watching.listing import Stamp
from docking.watching.unattended import Taken, add_what_fits

WAITING = "watch.half_alone"
_TERMINAL = {"blocks", "sites", "origin", "area", "device_types", "zones", "settings"}
_BATCH_BYTES = MAX_BYTES // 4
_SHOWN_S = 7 * 86_400


@dataclass(frozen=True)
class _Arrival:
    source: Source
    files: dict[Path, Seen]
    """Several, if they are the halves of a log."""


class Taking:
    def __init__(self, project: ProjectFolder, ledger: Ledger, say: Callable[[Notice], object]) -> None:
        self._project, self._ledger, self._say = project, ledger, say
        self.added: list[Path] = []
        self.refused: dict[Path, Notice] = {}
        """In this pass, and not before."""

    def take(self, files: Mapping[Path, Stamp]) -> None:
        """The oldest first, so that a correction has the last word. New blocks or sites have refused files retried."""
        shapes = {path.with_suffix("") for path in files if path.suffix.lower() == ".shp"}
        paths = [path for path in sorted(files, key=lambda p: (files[p][0], p)) if not _is_sidecar(path, shapes)]
        tried = None
        while (terminal := self._terminal()) != tried:
            waiting, tried = [path for path in paths if self._waits(path, files[path], terminal)], terminal
            halves: dict[Path, Seen] = {}
            batch: list[_Arrival] = []
            for arrival in filter(None, (self._arrival(path, files[path]) for path in waiting)):
                if any(seen.half for seen in arrival.files.values()):
                    halves |= arrival.files
                    continue
                batch.append(arrival)
                if len(batch) == MAX_FILES or sum(len(each.source.data) for each in batch) > _BATCH_BYTES:
                    self._add(batch)
                    batch = []
            self._add(batch)
            self._add_halves(halves, files)
        self._ledger.save(self._project.path)

    def _terminal(self) -> str:
        scenario = opened_or_blank(self._project).scenario
        return hashlib.sha256(scenario.model_dump_json(include=_TERMINAL).encode()).hexdigest()[:16]

    def _waits(self, path: Path, stamp: Stamp, terminal: str) -> bool:
        seen = self._ledger.files.get(key_of(path))
        if seen is None or seen.stamp != stamp or not seen.digest:
            return True
        return seen.refusal is not None and seen.refusal.terminal not in (None, terminal)

    def _arrival(self, path: Path, stamp: Stamp) -> _Arrival | None:
        """None for a file that cannot be opened, or whose content has been added."""
        old, seen = self._ledger.files.get(key_of(path)), Seen(stamp=stamp, digest="")
        try:
            source = read_source(path)
        except InputError as error:
            self._note({path: seen}, Taken(problem=error.notice))
            return None
        seen.digest = hashlib.sha256(source.data).hexdigest()
        if old and old.digest == seen.digest and not old.refusal:
            old.stamp = stamp
            return None
        if old and hashlib.sha256(source.data[: old.stamp[1]]).hexdigest() == old.digest:
            seen.drive = old.drive  # it has grown
        if _identity(path, seen) in self._ledger.added:
            self._say(info("watch.read_before", "{file} is a copy of a file that was added before.", path.name))
            self._ledger.files[key_of(path)] = seen
            return None
        seen.half = half_and_span(source, opened_or_blank(self._project).scenario.settings.general.time_zone)
        return _Arrival(source, {path: seen})

    def _add_halves(self, new: Mapping[Path, Seen], files: Mapping[Path, Stamp]) -> None:
        """With all others of their time, which may have come in an earlier pass."""
        known = {path: seen for path in files if (seen := self._ledger.files.get(key_of(path))) and seen.half}
        for group in _overlapping(known | dict(new)):
            if new.keys().isdisjoint(group):
                continue
            try:
                packed = with_halves_packed([read_source(path) for path in group])
            except InputError as error:
                self._note({path: new[path] for path in group if path in new}, Taken(problem=error.notice))
                continue
            if len(packed) == 1 < len(group):
                self._add([_Arrival(packed[0], group)])
                continue
            template = (
                "{file} holds only levels or only positions, and waits for a file with the other of the same time. "
                "If that is there, check that both have the same clock and zone."
            )
            for path in (path for path in group if path in new):
                self._note({path: group[path]}, Taken(problem=info(WAITING, template, path.name)))

    def _add(self, batch: Sequence[_Arrival]) -> None:
        """A file that fails among others is tried alone: it may be the correction of one of them."""
        if not batch:
            return
        given = [(each.source, next(iter(each.files)).parent) for each in batch]
        outgrown = [{seen.drive for seen in each.files.values() if seen.drive} for each in batch]
        try:
            outcomes = add_what_fits(self._project, given, outgrown)
        except StorageError:
            raise
        except Exception as error:  # a file that trips Docking up must not do so again at every start
            problem = error.notice if isinstance(error, InputError) else as_notice(explain(error))
            outcomes = [Taken(problem=problem)] * len(batch)
        again = [each for each, own in zip(batch, outcomes, strict=True) if own.problem and len(batch) > 1]
        for arrival, outcome in zip(batch, outcomes, strict=True):
            if not (outcome.problem and again):
                self._note(arrival.files, outcome)
        self._ledger.save(self._project.path)
        for arrival in again:
            self._add([arrival])

    def _note(self, files: Mapping[Path, Seen], outcome: Taken) -> None:
        for notice in outcome.notices:
            self._say(notice)
        for path, seen in files.items():
            old = self._ledger.files.get(key_of(path))
            self._ledger.files[key_of(path)] = seen
            if outcome.problem is None:
                if _identity(path, seen) not in self._ledger.added:
                    self.added.append(path)
                self._ledger.added.add(_identity(path, seen))
                self.refused.pop(path, None)
                seen.refusal, seen.drive = None, outcome.drive
            elif _identity(path, seen) not in self._ledger.added:
                is_same = old and (old.stamp, old.digest) == (seen.stamp, seen.digest)
                self._refuse(path, seen, outcome.problem, old.refusal if old and is_same else None)

    def _refuse(self, path: Path, seen: Seen, problem: Notice, before: Refusal | None) -> None:
        text, terminal = str(problem).encode(errors="replace").decode(), self._terminal()
        seen.refusal = Refusal(code=problem.code, text=text, at=before.at if before else time.time())
        seen.refusal.terminal = None if problem.code == IMPLAUSIBLE else terminal
        if before is None or before.text != text:
            self._say(notice := _notice(path, seen.refusal))
            self.refused |= {} if problem.code == WAITING else {path: notice}


def standing_refusals(ledger: Ledger, files: Mapping[Path, object]) -> tuple[Notice, ...]:
    """Of the last week's files that still lie there."""
    pairs = ((path, seen.refusal) for path in sorted(files) if (seen := ledger.files.get(key_of(path))))
    return tuple(_notice(path, own) for path, own in pairs if own and time.time() - own.at < _SHOWN_S)


def _notice(path: Path, refused: Refusal) -> Notice:
    name, say = path.name.encode(errors="replace").decode(), info if refused.code == WAITING else refusal
    return say(refused.code, "{text}" if name in refused.text else "{file}: {text}", name, text=refused.text)


def _identity(path: Path, seen: Seen) -> str:
    """Two days may have the very same yard, or the same ships."""
    return " ".join([seen.digest, *map(str, dates_in([path.name]))])


def _is_sidecar(path: Path, shapes: set[Path]) -> bool:
    stem = path.with_suffix("")
    is_beside = stem in shapes or (stem.suffix.lower() == ".shp" and stem.with_suffix("") in shapes)
    return is_beside and path.suffix.lower() in (*SIDECARS, *SHAPEFILE_EXTRAS)


def _overlapping(halves: Mapping[Path, Seen]) -> Iterator[dict[Path, Seen]]:
    spans = sorted((*seen.half[1:], path) for path, seen in halves.items() if seen.half)
    group, end_s = dict[Path, Seen](), 0.0
    for first_s, last_s, path in spans:
        if group and first_s > end_s + LONGEST_GAP_S:
            yield group
            group = {}
        group[path], end_s = halves[path], max(end_s, last_s)
    if group:
        yield group
