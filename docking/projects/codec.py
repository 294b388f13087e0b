"""Results as bytes, without pickle.

The layout is a fixed prefix, a JSON tree, and the arrays' raw memory. Decoding builds only Docking's own
dataclasses and records, and runs none of their code but a record's validation.
"""

import dataclasses
import datetime
import importlib
import json
import math
import struct
import zlib
from collections.abc import Callable
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from docking.model.base import Record

FORMAT_VERSION = 1
_MAGIC = b"DOCKRSLT"
_PREFIX = struct.Struct("<8sIIQ")
"""The magic, the format's version, the CRC-32 of all that follows, and the tree's length."""
_ALIGNMENT = 64
_ARRAY_KINDS = "biufcUSMm"


class Unreadable(Exception):
    """The bytes are damaged, or another version of Docking wrote them."""


@cache
def _release() -> str:
    return metadata.version("docking")


def encode(value: object) -> list[bytes | memoryview]:
    """The parts to write one after another. They share the memory of the arrays in `value`."""
    blocks: list[bytes | memoryview] = []
    placed: dict[int, tuple[np.ndarray, list[Any]]] = {}
    end = 0

    def place(array: np.ndarray) -> list[Any]:
        nonlocal end
        if array.dtype.kind not in _ARRAY_KINDS:
            raise TypeError(f"An array of {array.dtype} cannot be stored.")
        if id(array) not in placed:
            placed[id(array)] = array, [array.dtype.str, array.shape, end]
            padding = bytes(-array.nbytes % _ALIGNMENT)
            blocks.extend((np.ascontiguousarray(array).reshape(-1).view(np.uint8).data, padding))
            end += array.nbytes + len(padding)
        return placed[id(array)][1]

    tree = json.dumps([_release(), _to_tree(value, place)], separators=(",", ":")).encode()
    tree += b" " * (-(_PREFIX.size + len(tree)) % _ALIGNMENT)
    checksum = zlib.crc32(tree)
    for block in blocks:
        checksum = zlib.crc32(block, checksum)
    return [_PREFIX.pack(_MAGIC, FORMAT_VERSION, checksum, len(tree)), tree, *blocks]


def _to_tree(value: Any, place: Callable[[np.ndarray], list[Any]]) -> Any:
    """Scalars stand for themselves. Anything else is a list that starts with its kind."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or type(value) in (bool, int, float, str):
        return value
    if type(value) is datetime.date:
        return ["date", value.isoformat()]
    if type(value) is np.ndarray:
        return ["array", *place(value)]
    if type(value) in (tuple, list):
        return [type(value).__name__, *(_to_tree(item, place) for item in value)]
    if type(value) is dict:
        return ["dict", *([_to_tree(key, place), _to_tree(item, place)] for key, item in value.items())]
    if isinstance(value, Record):
        return ["record", _name_of(type(value)), value.model_dump(mode="json")]
    if dataclasses.is_dataclass(value):
        fields = {field.name: _to_tree(getattr(value, field.name), place) for field in dataclasses.fields(value)}
        return ["dataclass", _name_of(type(value)), fields]
    raise TypeError(f"A {type(value).__qualname__} cannot be stored.")


def _name_of(definition: Any) -> str:
    if not definition.__module__.startswith("docking.") or not definition.__qualname__.isidentifier():
        raise TypeError(f"{definition.__qualname__} is not defined at the top of one of Docking's modules.")
    return f"{definition.__module__}:{definition.__qualname__}"


@cache
def _named(name: str) -> Any:
    module, _, attribute = name.partition(":")
    if module.startswith("docking.") and "__" not in name:
        definition = getattr(importlib.import_module(module), attribute)
        if definition.__module__ == module:
            return definition
    raise Unreadable(f"{name} is not one of Docking's own")


def decode(data: bytearray) -> Any:
    """The arrays are views of `data`. They are writable, since Numba would compile again for read-only ones."""
    try:
        magic, version, checksum, length = _PREFIX.unpack_from(data)
        body = memoryview(data)[_PREFIX.size :]
        if (magic, version) != (_MAGIC, FORMAT_VERSION):
            raise Unreadable("not in this version's format")
        if zlib.crc32(body) != checksum:
            raise Unreadable("the checksum does not match")
        release, tree = json.loads(bytes(body[:length]))
        if release != _release():
            raise Unreadable(f"computed by Docking {release}")
        return _from_tree(tree, body[length:])
    except (struct.error, ValueError, TypeError, AttributeError, ImportError, RecursionError) as error:
        raise Unreadable(str(error)) from error


def _from_tree(tree: Any, memory: memoryview) -> Any:
    if not isinstance(tree, list):
        return tree
    match tree:
        case ["array", dtype, shape, offset]:
            return np.frombuffer(memory, dtype, math.prod(shape), offset).reshape(shape)
        case ["date", text]:
            return datetime.date.fromisoformat(text)
        case ["tuple", *items]:
            return tuple(_from_tree(item, memory) for item in items)
        case ["list", *items]:
            return [_from_tree(item, memory) for item in items]
        case ["dict", *pairs]:
            return {_from_tree(key, memory): _from_tree(item, memory) for key, item in pairs}
        case ["record", name, fields] if issubclass(_named(name), Record):
            return _named(name).model_validate(fields)
        case ["dataclass", name, fields] if set(fields) == {field.name for field in dataclasses.fields(_named(name))}:
            value = object.__new__(_named(name))
            for field, item in fields.items():
                object.__setattr__(value, field, _from_tree(item, memory))
            return value
    raise Unreadable(f"{tree[:2]} is not how this version stores a result")
