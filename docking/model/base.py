"""Array aliases, the base of every stored record, and seeded generators."""

import zlib
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

Coordinate = Annotated[float, Field(ge=-2e7, le=2e7)]
Ring = Annotated[tuple[tuple[Coordinate, Coordinate], ...], Field(min_length=3)]
Name = Annotated[str, Field(max_length=200)]


class Record(BaseModel):
    """A frozen, validated value that is stored as JSON."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**{**{name: getattr(self, name) for name in type(self).model_fields}, **changes})


def generator(seed: int, purpose: str) -> np.random.Generator:
    """An independent stream per purpose, so that one stage's draws never shift another's."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])
