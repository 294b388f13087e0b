"""Users' files by their digests, each read once."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

from docking.errors import InputError
from docking.ingest.columns.vocabulary import Kind
from docking.ingest.decode.source import Source
from docking.ingest.fleet.reading import FleetContext, read_fleet
from docking.ingest.inspection import Context, Reading
from docking.ingest.readers.dispatch import read_file
from docking.ingest.readers.joined import joined_logs
from docking.ingest.readers.ships import SHIPS
from docking.model.cell import Cell
from docking.model.log import Log, ReadOptions, Upload
from docking.model.samples import Samples
from docking.model.scenario import Scenario

FLEET = cast(Kind, "fleet")


def upload_of(source: Source, options: ReadOptions | None = None) -> Upload:
    name = source.name.encode(errors="replace").decode()[-255:]
    return Upload(name=name, digest=hashlib.sha256(source.data).hexdigest(), options=options or ReadOptions())


def context_of(scenario: Scenario) -> Context:
    settings = scenario.settings
    return Context(
        cells=tuple(site.cell for site in scenario.surveyed_sites()),
        tier_m=settings.general.tier_m,
        level_offset_db=settings.radio.wideband_offset_db if settings.log.wideband else 0.0,
        blocks=scenario.blocks,
        device_types=scenario.device_types,
        accuracy_limit_m=settings.log.accuracy_limit_m,
    )


class Shelf:
    def __init__(self, data_of: Callable[[str], bytes], folders: Mapping[str, Path] | None = None) -> None:
        """`folders` says where the files that were given by their paths lie."""
        self._data_of, self._folders = data_of, folders or {}
        self._last: dict[tuple[str, str, Kind], tuple[ReadOptions, Context, Reading | InputError]] = {}

    def source(self, file: Upload) -> Source:
        return Source(file.name, self._data_of(file.digest))

    def read(self, file: Upload, kind: Kind, context: Context) -> Reading:
        key, context = (file.name, file.digest, kind), replace(context, folder=self._folders.get(file.digest))
        options = file.options if kind in ("inventory", SHIPS) else file.options.replace(date=None)
        if (last := self._last.get(key)) is None or last[:2] != (options, context):
            source = self.source(file)
            try:
                if isinstance(context, FleetContext):
                    last = options, context, read_fleet(source, options, context)
                else:
                    last = options, context, read_file(source, kind, options, context)
            except InputError as error:
                last = options, context, error
            self._last[key] = last
        if isinstance(last[2], InputError):
            raise last[2]
        return last[2]

    def read_log(self, log: Upload, scenario: Scenario, cells: Sequence[str] | None = None) -> Reading:
        """`cells` are the names to look for, by default those of the network that the log saw."""
        whole = context_of(scenario)
        if cells is None:
            sites: Sequence[Cell] = scenario.sites_seen_on(log.day if isinstance(log, Log) else None)
            cells = [site.cell for site in sites]
        # With no more than a log's reader looks at, other blocks or devices do not have it read again.
        context = Context(tuple(cells), level_offset_db=whole.level_offset_db, accuracy_limit_m=whole.accuracy_limit_m)
        return self.read(log, "measurements", context)

    def rows(self, scenario: Scenario) -> Samples:
        """All rows of the scenario's logs, in its projection, as RSRP per resource element."""
        parts = [self.read_log(log, scenario).projected(scenario.origin) for log in scenario.logs]
        return joined_logs(scenario.logs, parts)
