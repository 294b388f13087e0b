import datetime
import json

import numpy as np

from docking.errors import InputError
from docking.model.notice import distinct, refusal, warning


def test_a_users_text_is_never_read_as_a_term():
    said = warning("x", "{file} names {name}.", file="{flag:--a}.csv", name="{paper:UE} {0}")
    assert str(said) == "{flag:--a}.csv names {paper:UE} {0}."
    assert str(InputError("Block {A} is twice in it.")) == "Block {A} is twice in it."


def test_a_notice_is_plain_json():
    cause = refusal("y", "Set {setting:{name}=2}.", name="miabs")
    fields = {"day": datetime.date(2026, 6, 2), "rows": np.int64(7), "gap_m": np.nan, "names": ("A", "B")}
    said = warning("x", "{day}: {rows} in {names: and }. {cause}", file="a.csv", cause=cause, **fields)
    written = json.loads(json.dumps(said.as_json(), allow_nan=False))
    assert written["text"] == "2026-06-02: 7 in A and B. Set miabs=2."
    assert written["fields"].pop("cause")["code"] == "y"
    assert written["fields"] == {"day": "2026-06-02", "rows": 7, "gap_m": None, "names": ["A", "B"]}


def test_only_equal_notices_are_merged():
    one, other = (warning("x", "{rows} rows", rows=rows) for rows in (1, 2))
    assert distinct([one, other, warning("x", "{rows} rows", rows=1)]) == (one, other)
