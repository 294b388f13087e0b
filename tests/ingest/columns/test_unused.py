"""Seeded: logs are put together from groups of columns, and the generator knows what each one holds."""

import random
import re

import pytest

from tests.ingest.cases import found, heard, things

_ROWS = 6
_STYLES = [
    " ".join,
    "_".join,
    lambda words: "-".join(words).upper(),
    lambda words: ".".join(words).lower(),
    lambda words: "".join(word[0].upper() + word[1:] for word in words),
]
_PREFIXES = [[], [], ["All"], ["Acme", "Kpi"], ["Modem", "Info"]]
_SERVING = [[], ["Serving"], ["PCell"], ["Serving", "Cell"], ["Primary"]]
_OTHERS = [["SCell"], ["Secondary"], ["Neighbor"], ["Nbr"], ["Neighbour", "Cell"], ["Detected"]]
_EXTRAS = {
    "level": ["RSSI", "RSRP min", "CSI-RSRP", "Pilot strength", "GSM RxLev", "Target RSRP", "dBm", "Neighbor 9 RSRP"],
    "id": ["Previous PCI", "eNB ID", "Target Cell ID", "Neighbor 8 PCI", "GSM CID"],
    "switch": ["Roaming", "isRegistered", "SIM valid", "Active"],
    "other": ["Speed", "Precision", "Battery level", "Latency", "Cell load", "Operator"],
}


def _values(rng, kind, header):
    if kind == "switch":
        states = ["0", "1"] if header in ("SIM valid", "Active") else rng.choice([["true", "false"], ["Yes", "No"]])
        return [rng.choice(states) for _ in range(_ROWS)]
    low, high = {"level": (-120, -60), "id": (900, 900), "other": (0, 99)}[kind]
    return [str(rng.randint(low, high)) for _ in range(_ROWS)]


def _groups(rng):
    """The headers' words before the quantity, for the serving cell and some others."""
    prefix, other = rng.choice(_PREFIXES), rng.choice(_OTHERS)
    groups = [[*prefix, *rng.choice(_SERVING), *technology] for technology in rng.choice([[[]], [["LTE"], ["NR"]]])]
    return groups + [[*rng.choice([prefix, []]), *other, str(number)] for number in range(1, rng.randint(1, 4))]


def _log(rng):
    """The text, each column's kind, and the samples that it holds."""
    style, columns, samples = rng.choice(_STYLES), {}, []
    cell_word = rng.choice([["PCI"], ["Cell", "Id"], ["Physical", "Cell", "Identity"]])
    for number, words in enumerate(_groups(rng)):
        cells = [str(100 * number + rng.randint(1, 3)) for _ in range(_ROWS)]
        levels = _values(rng, "level", "")
        columns[style([*words, *cell_word])] = "id", cells
        samples += zip(cells, map(float, levels), strict=True)
        level_words = [*words, *rng.choice([[], [], ["Filtered"]]), "RSRP"]
        if rng.random() < 0.3:
            best = [rng.randrange(2) for _ in levels]
            for antenna in range(2):
                own = [str(int(level) - 5 * (its != antenna)) for level, its in zip(levels, best, strict=True)]
                columns[style([*level_words, "Rx", str(antenna)])] = "level", own
            if rng.random() < 0.5:
                continue
            level_words.append("Max")
        columns[style(level_words) + rng.choice(["", " (dBm)", " [dBm]"])] = "level", levels
    for kind, headers in _EXTRAS.items():
        columns |= {header: (kind, _values(rng, kind, header)) for header in rng.sample(headers, rng.randint(0, 2))}
    columns |= {"lat": ("other", ["51.95"] * _ROWS), "lon": ("other", ["-74.03"] * _ROWS)}
    order, separator = rng.sample(list(columns), len(columns)), rng.choice(",;\t|")
    lines = [order, *zip(*(columns[header][1] for header in order), strict=True)]
    return "".join(separator.join(line) + "\n" for line in lines), {h: columns[h][0] for h in order}, samples


def _named(inspection):
    return set(re.split(r"[:,] |\.(?: |$)|'", " ".join(map(str, inspection.warnings))))


@pytest.mark.parametrize("seed", range(4))
def test_each_level_id_and_switch_is_used_or_named_in_a_warning(seed):
    rng = random.Random(seed)
    for _ in range(50):
        text, kinds, samples = _log(rng)
        inspection = found(text)
        named = _named(inspection)
        for header, kind in kinds.items():
            if kind == "other":
                assert header not in named, text
            else:
                assert header in inspection.columns.values() or header in named, text
        # A reader that used nothing and warned of everything must not pass.
        if "CSI-RSRP" not in kinds:
            assert sorted(heard(text)) == sorted(samples), text


_SITE_COLUMNS = {
    "id": ["Site", "Transmitter", "Physical Cell ID", "NCI", "gNodeB ID", "Sector Name"],
    "switch": ["Active", "Enabled", "On Air", "Cell Status", "Transmitting", "Include in study"],
    "physics": ["Max Power (dBm)", "EIRP (dBm)", "Cable Loss", "E-Tilt", "Digital Tilt", "RS EPRE", "Bandwidth"],
}


def test_each_column_of_a_table_of_sites_is_used_or_named_in_a_warning():
    rng = random.Random(0)
    for _ in range(60):
        states = rng.choice([("True", "False"), ("1", "0"), ("On", "Planned")])
        values = {"id": ("11", "12"), "switch": states, "physics": ("10", "20")}
        columns = {
            h: values[kind] for kind, names in _SITE_COLUMNS.items() for h in rng.sample(names, rng.randint(1, 4))
        }
        if states[1] == "Planned":
            columns.pop("Enabled", None)
        order = rng.sample(list(columns), len(columns))
        text = "".join(
            f"{','.join(line)}\n" for line in zip(*((h, *columns[h]) for h in order), "x01", "y01", strict=True)
        )
        inspection = found(text, "sites")
        assert set(order) <= {*inspection.columns.values(), *_named(inspection)}, text
        is_switched = bool(set(inspection.columns.values()) & set(_SITE_COLUMNS["switch"]))
        assert [site.enabled for site in things(text, "sites")] == [True, not is_switched], text
