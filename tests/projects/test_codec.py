import json
import math
import struct
import zlib
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.extra import numpy as arrays

from docking.model.coverage import Coverage
from docking.projects import codec
from tests.projects.cases import small_port


def stored(value):
    return bytearray(b"".join(codec.encode(value)))


def written_by_hand(tree, release=None, version=codec.FORMAT_VERSION):
    text = json.dumps([release or codec._release(), tree]).encode()
    return bytearray(struct.pack("<8sIIQ", b"DOCKRSLT", version, zlib.crc32(text), len(text)) + text)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(arrays.arrays(arrays.scalar_dtypes(), arrays.array_shapes(min_dims=0, min_side=0)))
def test_any_array_returns_exactly_and_ready_for_a_kernel(array):
    _, back = codec.decode(stored((np.zeros(3, bool), array.T)))
    assert (back.dtype, back.shape, back.tobytes()) == (array.dtype, array.T.shape, array.T.tobytes())
    assert back.flags.writeable and back.flags.aligned and back.flags.c_contiguous


def test_a_tree_keeps_its_types():
    scenario = small_port()
    value = {"a": (1, 1.0, True, None, "tuple", ["list"], ()), (1, 2): scenario, "cells": scenario.transmitters()}
    back = codec.decode(stored(value))
    assert back == value
    assert [type(item) for item in back["a"][:3]] == [int, float, bool]
    nan, infinite, count = codec.decode(stored((math.nan, np.float32("-inf"), np.int64(3))))
    assert (math.isnan(nan), infinite, count) == (True, -math.inf, 3)


def test_an_array_that_is_used_thrice_is_stored_once():
    raster = np.arange(20_000.0)[::2]
    data = stored(Coverage(raster, raster, raster))
    assert len(data) < 1.1 * raster.nbytes
    assert np.array_equal(codec.decode(data).sd_db, raster)


@dataclass
class Foreign:
    pass


@pytest.mark.parametrize("value", [print, {1}, Foreign(), np.array([None]), np.ma.masked_array([1], [True])])
def test_what_would_not_return_is_refused(value):
    with pytest.raises(TypeError):
        codec.encode(value)


def test_every_changed_or_missing_byte_is_noticed():
    data = stored(Coverage(np.ones(2), np.zeros(2), np.ones(2)))
    for place in range(len(data)):
        for damaged in (data[:place], data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]):
            with pytest.raises(codec.Unreadable):
                codec.decode(damaged)


COVERAGE = ["dataclass", "docking.model.coverage:Coverage", {"rsrp_dbm": 1, "sinr_db": 2, "sd_db": 3}]


@pytest.mark.parametrize(
    "data",
    [
        written_by_hand(COVERAGE, version=codec.FORMAT_VERSION + 1),
        written_by_hand(COVERAGE, release="0.1"),
        written_by_hand([*COVERAGE[:2], {"rsrp_dbm": 1}]),
        written_by_hand(["dataclass", "docking.model.gone:Coverage", {}]),
        written_by_hand(["dataclass", "tests.projects.test_codec:Foreign", {}]),
        written_by_hand(["record", "docking.folders:Path", {}]),
        written_by_hand(["record", "docking.folders:data_folder", {}]),
        written_by_hand(["array", "|O", [0], 0]),
    ],
)
def test_outdated_and_foreign_content_is_unreadable(data):
    assert codec.decode(written_by_hand(COVERAGE)) == Coverage(1, 2, 3)
    with pytest.raises(codec.Unreadable):
        codec.decode(data)
