"""What a command or a script says about how its files are to be read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from docking.errors import InputError
from docking.ingest.columns.vocabulary import ROLES
from docking.model.log import ReadOptions

Layers = str | Sequence[str] | Mapping[str, str | Sequence[str]] | None
"""Names for every file; or, by a mapping or as KIND=NAME, for one kind of file."""
PREDICT_AT = "predict_at"
_KINDS = (*ROLES, PREDICT_AT)


@dataclass(frozen=True)
class Answers:
    layer: Layers = None
    size_unit: str | None = None
    north: str | None = None
    drawing_unit: str | None = None

    def options(self, kind: str | None, crs: str | None) -> ReadOptions:
        by_kind = self._layers_by_kind()
        layers = tuple(by_kind.get(kind) or by_kind.get(None, ()))
        said: dict[str, Any] = {"size_unit": self.size_unit, "north": self.north, "drawing_unit": self.drawing_unit}
        try:
            return ReadOptions(crs=crs, layers=layers, **said)
        except ValidationError as error:
            problem = error.errors()[0]
            raise InputError(f"`{problem['loc'][0]}` cannot be {problem['input']!r}. {problem['msg']}.") from None

    def _layers_by_kind(self) -> dict[str | None, list[str]]:
        by_kind: dict[str | None, list[str]] = {}
        if isinstance(self.layer, Mapping):
            for kind, names in self.layer.items():
                if kind not in _KINDS:
                    raise InputError(f"`layer` cannot have the key '{kind}'. Choose among {', '.join(_KINDS)}.")
                by_kind[kind] = _as_list(names)
            return by_kind
        for text in _as_list(self.layer or ()):
            kind, equals, name = str(text).partition("=")
            kind = kind.replace("-", "_")
            key, name = (kind, name) if equals and kind in _KINDS else (None, text)
            by_kind.setdefault(key, []).append(name)
        return by_kind


NO_ANSWERS = Answers()


def _as_list(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
