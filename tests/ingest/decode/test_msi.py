import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from docking.errors import InputError
from docking.ingest.decode.msi import parse_msi
from docking.ingest.decode.source import Source
from tests.ingest.cases import msi

seeded = settings(max_examples=150, derandomize=True, deadline=None, database=None)


def parsed(text, encoding="utf-8"):
    return parse_msi(Source("p.msi", text.encode(encoding)))


@pytest.mark.parametrize(
    ("line", "dbi"),
    [("GAIN 15", 17.15), ("GAIN 15 dBd", 17.15), ("gain\t17,5 dBi", 17.5), ("GAIN (dBi) -2", -2), ("GAIN -2dBi", -2)],
)
def test_a_gain_is_dbd_unless_it_says_dbi(line, dbi):
    assert parsed(msi(line))[1] == dbi


def test_coarse_cuts_are_filled_in_around_the_circle():
    pattern, gain_dbi = parsed(msi("Panel\nCOMMENT Horizontal 65°\nTILT ELECTRICAL", 10), "cp1252")
    assert (pattern.horizontal_db[15], pattern.horizontal_db[355], pattern.vertical_db[90]) == (1.5, 17.5, 18)
    assert gain_dbi is None


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("NAME Panel", "GAIN high", "line 1: 'GAIN high' is no gain"),
        ("\n30 3.0", "\n30 x", "line 6: '30 x' is no point"),
        ("\n30 3.0", "\n30 -3.0", "line 6: the loss cannot be -3"),
        ("\n30 3.0", "\n400 3.0", "line 6: the angle cannot be 400"),
        ("\n30 3.0", "\n20 3.0", "line 6: the angle 20 already has"),
        ("\n30 3.0", "", "line 2: the HORIZONTAL cut announces 36 points, and has 35"),
        ("VERTICAL", "HORIZONTAL", "line 39 starts a second"),
        ("HORIZONTAL 36", "", "no HORIZONTAL cut"),
    ],
)
def test_a_fault_is_refused_by_its_line(old, new, cause):
    with pytest.raises(InputError, match=cause):
        parsed(msi(step_deg=10).replace(old, new))


@seeded
@given(
    st.lists(st.integers(0, 6000).map(lambda n: n / 100), min_size=24, max_size=24),
    st.sampled_from([(" ", "."), ("\t", ","), (";", ","), (",", "."), ("   ", ".")]),
    st.sampled_from(["\n", "\r\n", "\n\n"]),
    st.sampled_from([0, -180]),
    st.sampled_from(["utf-8-sig", "utf-16"]),
)
def test_a_pattern_reads_back_as_it_was_written(losses_db, marks, end, first_deg, encoding):
    lines, angles_deg = [], range(first_deg, first_deg + 360, 30)
    for cut, own_db in (("VERTICAL", losses_db[:12]), ("Horizontal", losses_db[12:])):
        points = zip(angles_deg, own_db, strict=True)
        lines += [f"{cut} 12", *(f"{deg:.1f}{marks[0]}{db}".replace(".", marks[1]) for deg, db in points)]
    pattern, _ = parsed(end.join(lines), encoding)
    assert [cut[deg] for cut in (pattern.vertical_db, pattern.horizontal_db) for deg in angles_deg] == losses_db


_JUNK = st.text(max_size=6) | st.sampled_from(["1e99", "nan", "-", "\nGAIN ", "\nVERTICAL 0\n", "9" * 400, "\n", "٣"])


@seeded
@given(st.integers(0, 250), st.integers(0, 30), _JUNK)
def test_a_damaged_pattern_is_whole_or_refused_by_its_line(start, length, junk):
    text = msi("GAIN 15 dBi", 30)
    assert parsed(f"COMMENT {' '.join(junk.split())[:6].encode()!r}\n{text}")[1] == 15
    try:
        pattern, gain_dbi = parsed(text[:start] + junk + text[start + length :])
    except InputError as error:
        assert re.match(r"p\.msi(, line \d+| is empty).*\. [A-Z]", str(error), re.DOTALL)
    else:
        assert min(pattern.horizontal_db + pattern.vertical_db) >= -0.5 and -30 <= (gain_dbi or 0) <= 50


def test_a_second_number_after_a_cuts_count_is_passed_over():
    assert parsed(re.sub(r"(AL \d+)", r"\1 0", msi())) == parsed(msi())
