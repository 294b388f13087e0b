"""What reading a file found."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from docking.ingest.columns.vocabulary import Kind
from docking.ingest.coordinates import Places
from docking.ingest.decode.source import Source
from docking.model.base import Floats
from docking.model.block import Block
from docking.model.notice import Notice, distinct, printable
from docking.model.projection import Projection
from docking.model.settings.groups import LogSettings
from docking.model.users import STARTING_TYPES, DeviceType
from docking.survey.cells import listed
from docking.survey.outliers import far_from_rest


@dataclass(frozen=True)
class Context:
    """What the rest of a scenario tells a reader."""

    cells: tuple[str, ...] = ()
    """The names in the other file: the sites' for a log, and the log's for sites."""
    tier_m: float = 2.59
    level_offset_db: float = 0.0
    """What a log's levels lie above RSRP."""
    blocks: tuple[Block, ...] = ()
    device_types: tuple[DeviceType, ...] = STARTING_TYPES
    accuracy_limit_m: float = LogSettings().accuracy_limit_m
    patterns: tuple[Source, ...] = ()
    """The antenna patterns that came in the same upload or archive."""
    folder: Path | None = None
    """Where a table that was given by its path may find more. Never set for an upload."""


@dataclass(frozen=True)
class Inspection:
    name: str
    kind: Kind
    rows_read: int
    places: Places
    """The positions that are used: of each sample, site, stack or device; the corners of zones and areas."""
    dropped: dict[str, int] = field(default_factory=dict)
    headers: tuple[str, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)
    cells: tuple[str, ...] = ()
    rsrp_dbm: Floats = field(default_factory=lambda: np.zeros(0))
    """The level of each sample. A row may give several."""
    choices: dict[str, dict[str, int]] = field(default_factory=dict)
    """For each filter of a log (cells, technologies, days), the samples of each value before any filter."""
    warnings: tuple[Notice, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)
    """What blocks and inventories add: counts, the date if the file has one, and the `lines` of each fault."""
    in_map_grid: bool = False
    """The file's positions are in a projected CRS."""
    layers: tuple[str, ...] = ()
    """The layers of a GIS file that are read."""
    header: str = ""
    """The fingerprint of the source's header, which tomorrow's export shares. Empty for a source with none."""
    rows_in_unknown_blocks: int = 0
    unknown_blocks: tuple[str, ...] = ()
    """The blocks that an inventory names and the terminal lacks, the one with most rows first."""

    @property
    def rows_used(self) -> int:
        return self.rows_read - sum(self.dropped.values())

    @cached_property
    def far_samples(self) -> int:
        """How many samples lie far from the rest. They are valid, but an area is fitted without them."""
        return int(far_from_rest(self.places.roughly_m()).sum()) if self.kind == "measurements" else 0

    @property
    def rsrp_median(self) -> float | None:
        return float(np.median(self.rsrp_dbm)) if len(self.rsrp_dbm) else None

    def as_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "rows_read": self.rows_read,
            "rows_used": self.rows_used,
            "dropped": self.dropped,
            "columns": self.columns,
            "cells": list(self.cells),
            "samples": len(self.rsrp_dbm),
            "rsrp_median": self.rsrp_median,
            "technologies": list(self.choices.get("technologies", ())),
            "days": list(self.choices.get("days", ())),
            "bounds": self.places.bounds(),
            "bounds_unit": self.places.unit,
            "warnings": list(map(str, self.warnings)),
            "notices": [each.as_json() for each in self.warnings],
            **self.details,
            **({"layers": list(self.layers)} if self.layers else {}),
        }

    def as_text(self) -> str:
        word = "valid" if self.far_samples else "used"
        lines = [f"{self.name}: {self.kind}, {self.rows_used:,} of {self.rows_read:,} rows {word}"]
        facts = [("dropped", f"{count:,}: {reason}") for reason, count in self.dropped.items()]
        facts += [(role, f"column '{header}'") for role, header in self.columns.items()]
        lists = {
            "layers": self.layers,
            "not read": [header for header in self.headers if header not in self.columns.values()],
            "cells": self.cells,
            "technologies": list(self.choices.get("technologies", ())),
            "days": list(self.choices.get("days", ())),
        }
        facts += [(label, listed(names, 24)) for label, names in lists.items() if names]
        facts += [
            (key.replace("_", " "), listed(value, 24) if isinstance(value, tuple) else str(value))
            for key, value in self.details.items()
            if value and key != "lines"
        ]
        if self.rsrp_median is not None:
            facts.append(("median RSRP", f"{self.rsrp_median:g} dBm, of {len(self.rsrp_dbm):,} samples"))
        if bounds := self.places.bounds():
            edges = ", ".join(f"{edge:.{6 if self.places.in_degrees else 1}f}" for edge in bounds)
            facts.append(("bounds", f"{edges} (west, south, east, north in {self.places.unit})"))
        facts += [("warning", str(each)) for each in self.warnings]
        lines += [f"  {label:<13} {fact}" for label, fact in facts]
        return "\n".join(map(printable, lines))


@dataclass(frozen=True)
class Reading:
    inspection: Inspection
    projected: Callable[[Projection | None], Any]
    """The content in local metres: `Samples` for a log, else a tuple of sites, stacks, UE positions, zones or areas."""

    def noted(self, *more: Notice, **changes: Any) -> "Reading":
        """The same reading with more warnings, and with these fields of its inspection changed."""
        changes.setdefault("warnings", distinct((*self.inspection.warnings, *more)))
        return Reading(replace(self.inspection, **changes), self.projected)


def summed(counts: Iterable[Mapping[str, int]]) -> dict[str, int]:
    total: Counter[str] = Counter()
    for count in counts:
        total.update(count)
    return dict(total)
