"""Where the pipeline keeps what it has computed."""

from dataclasses import dataclass
from typing import Any, Protocol


@dataclass(frozen=True)
class Timed:
    value: Any
    seconds: float


class Results(Protocol):
    """Values by a key that names their inputs, such as "maps-3fa4...". Any of them may vanish."""

    def has(self, key: str) -> bool: ...

    def load(self, key: str) -> object | None: ...

    def save(self, key: str, value: object) -> None: ...


class MemoryResults:
    def __init__(self) -> None:
        self._values: dict[str, object] = {}

    def has(self, key: str) -> bool:
        return key in self._values

    def load(self, key: str) -> object | None:
        return self._values.get(key)

    def save(self, key: str, value: object) -> None:
        self._values[key] = value
