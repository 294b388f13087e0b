import ast
import re
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest

import docking
from docking.editing.typed_settings import setting_from
from docking.errors import InputError
from docking.examples import example
from docking.model.settings import DECLARATIONS, Settings
from docking.pipeline.run import Pipeline
from docking.views.forms import has_box, in_box, setting_words
from docking.views.in_use import values_in_use
from docking.views.setting_names import CHOICES, setting_title
from docking.views.wording import for_the_page

_JARGON = re.compile(r"[a-z]_[a-z]|--[a-z]|should|valid|parse|interpret|Value error")
_BAD = ("", "lots", "-1e9", "1e30", "nan", "1,000", "20 %", "1.5", "13", "3 furlongs", "x" * 5000)


@pytest.mark.parametrize("key", DECLARATIONS)
def test_a_refusal_names_the_setting_by_its_title(key):
    title, refusals = setting_title(key), []
    for typed in _BAD:
        for read in (lambda typed: setting_from(key, typed, title), str):  # as a box reads it, and as a file does
            try:
                Settings().changed(**{key: read(typed)})
            except InputError as error:
                refusals.append(for_the_page(error.notice))
    assert refusals
    for said in refusals:
        assert title in said and f"({key})" not in said and not _JARGON.search(said), said


def test_no_message_for_a_planner_keeps_a_flag_or_a_key():
    keys = "|".join(key for key in DECLARATIONS if "_" in key and key != "frequency_mhz")
    leak = re.compile(rf"(?<!iperf3)[ (]--(?!data-dir)[a-z]|\b({keys})\b|`({'|'.join(DECLARATIONS)})`")
    folders = ("files", "pipeline", "placement", "comparison", "survey", "maps", "editing")
    messages = []
    for path in (path for folder in folders for path in (Path(docking.__file__).parent / folder).rglob("*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
        messages += [text for text in texts if isinstance(text, str) and re.search(r"\w \w.*\.$", text)]
    assert sum(bool(leak.search(text)) for text in messages) > 20
    assert [text for text in map(for_the_page, messages) if leak.search(text)] == []


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("To judge needs, set objective=demand.", "To judge needs, set “Objective” to “Meet the devices' needs”."),
        ("Or set `propagation` to rays.", "Or set “Propagation” to “Ray tracing”."),
        ("Say which order it is (--inventory-order).", "Say which order it is under Order."),
        ("Raise the GPS accuracy limit (accuracy_limit_m).", "Raise the GPS accuracy limit."),
        ("pixel_m.csv has no column 'tier_m'. Give MHz under frequency_mhz.",) * 2,
        ("Measure with `iperf3 --reverse`, for the whole team.",) * 2,
    ],
)
def test_keys_become_titles_and_a_files_own_names_stay(message, shown):
    assert for_the_page(message) == shown


def test_every_choice_has_words_and_every_box_reads_back_its_own_value():
    picked = {key: field.annotation for key, field in DECLARATIONS.items() if get_origin(field.annotation) is Literal}
    assert {key: tuple(words) for key, words in CHOICES.items()} == {key: get_args(of) for key, of in picked.items()}
    typed = {key: setting_from(key, in_box(key, value), "") for key, value in Settings().flat().items() if has_box(key)}
    assert Settings().changed(**typed) == Settings()


def test_a_value_is_a_short_phrase():
    settings = Settings().changed(solver="ga", movement="parked", propagation="umi")
    expected = {
        "solver": "long genetic search",
        "movement": "parked",
        "propagation": "3GPP's formula",
        "share": "15 %",
        "top_speed_kmh": "20 km/h",
        "dilation_px": "1 pixel",
        "pixel_m": "automatic",
        "fading": "off",
    }
    assert {key: setting_words(settings, key) for key in expected} == expected


def test_an_automatic_setting_says_what_it_comes_to():
    scenario = example("terminal").scenario.replace(logs=()).with_settings(pixel_m=None, method="auto")
    in_use = values_in_use(Pipeline(scenario))
    assert (in_use["propagation"], in_use["method"]) == ("ray tracing", "known layout")
    assert re.fullmatch(r"[\d.]+ m", in_use["pixel_m"])
    assert "pixel_m" not in values_in_use(Pipeline(scenario.with_settings(pixel_m=10)))
