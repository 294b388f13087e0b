import ast
import datetime
import re
from functools import cache
from itertools import product
from operator import attrgetter
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest

import docking
from docking.editing.typed_settings import setting_from
from docking.errors import InputError
from docking.examples import example
from docking.folders import APP_FOLDER
from docking.model.notice import Notice, Wording
from docking.model.settings import DECLARATIONS, Settings
from docking.pipeline.run import Pipeline
from docking.views.forms import has_box, in_box, setting_words
from docking.views.in_use import values_in_use
from docking.views.setting_names import CHOICES, setting_title
from docking.views.wording import for_the_page

_JARGON = re.compile(r"[a-z]_[a-z]|--[a-z]|should|valid|parse|interpret|Value error")
# A plain word such as "team" is a key only where it is marked as one, and frequency_mhz is also a file's column.
_KEYS = "|".join(key for key in DECLARATIONS if "_" in key and key != "frequency_mhz")
_FOR_SCRIPTS = re.compile(
    rf"(?<!iperf3)(^|[ (`])--(?!data-dir)[a-z]|\b({_KEYS})\b|[`(]({'|'.join(DECLARATIONS)})[`)]"
    rf"|\b({'|'.join(DECLARATIONS)})="
)
_BARE = re.compile(r"(?<!\()\b(UE|MIAB|FIAB)s?\b")
_NEVER_ON_A_PAGE = ("docking/cli.py", "docking/api.py", "docking/inputs.py", "web/serve.py")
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
        assert title.partition(" (")[0] in said and f"({key})" not in said and not _JARGON.search(said), said


@cache
def _modules():
    paths = [*Path(docking.__file__).parent.rglob("*.py"), *(APP_FOLDER / "callbacks").glob("*.py")]
    return [(f"{path.parent.name}/{path.name}", ast.parse(path.read_bytes())) for path in paths]


def _calls(*names):
    """Each call of those functions in the source: its place, itself, and the texts that each name may hold there."""
    for module, tree in _modules():
        assigned = {}
        for node in sorted((each for each in ast.walk(tree) if hasattr(each, "lineno")), key=attrgetter("lineno")):
            match node:
                case ast.Assign([target], value):
                    _bind(target, [value], assigned)
                case ast.AugAssign(target, operator, value):
                    _bind(target, [ast.BinOp(target, operator, value)], assigned)
                case ast.For(target, values):
                    _bind(target, getattr(values, "elts", [None]), assigned)
                case ast.arg(name):
                    assigned[name] = [""]  # the caller's part
                case ast.Call(ast.Name(name) | ast.Attribute(attr=name)) if name in names:
                    yield f"{module}:{node.lineno}", node, assigned


def _bind(target, values, assigned):
    if isinstance(target, ast.Name):
        assigned[target.id] = [text for value in values for text in _literals(value, assigned)]
    for index, part in enumerate(getattr(target, "elts", ())):
        _bind(part, [dict(enumerate(getattr(value, "elts", ()))).get(index) for value in values], assigned)


def _literals(node, assigned):
    """Every text that an expression may come to. None stands for one that is not made of literals alone."""
    match node:
        case ast.Constant(str(text)):
            return [text]
        case ast.Name(name):
            return assigned.get(name, [None])
        case ast.BinOp(left, ast.Add(), right):
            pairs = product(_literals(left, assigned), _literals(right, assigned))
            return [None if None in pair else "".join(pair) for pair in pairs]
        case ast.BinOp(left, ast.Mult()):
            return ["", *_literals(left, assigned)]
        case ast.IfExp(_, one, other) | ast.Call(ast.Attribute(one, "get"), [_, other]):
            return _literals(one, assigned) + _literals(other, assigned)
        case ast.Dict(_, values):
            return [text for value in values for text in _literals(value, assigned)]
        case ast.Subscript(choices) | ast.Call(ast.Attribute(choices, "strip")):
            return _literals(choices, assigned)
    return [None]


class _Anything:
    def __format__(self, spec):
        return "1"

    def __getitem__(self, _):
        return self


def _fields(template):
    parts = [(name, spec) for _, name, spec, _ in Wording().parse(template) if name]
    return {field for name, spec in parts for field in (re.match(r"\w*", name)[0], *_fields(spec))}


def _faults(template, given):
    if template is None:
        return "it is not a literal"
    needed = _fields(template) - set(Wording._TERMS)
    if None not in given and needed - given:  # None is a call's **fields
        return f"it is not given {needed - given}"
    said = for_the_page(Notice("test", template, dict.fromkeys(needed, _Anything()), file="a.csv"))
    return said if _FOR_SCRIPTS.search(said) or _BARE.search(said) else None


def test_every_notice_is_a_literal_with_its_fields_that_reads_plainly_on_a_page():
    checked = []
    for place, call, assigned in _calls("info", "warning", "refusal", "warn"):
        is_method = isinstance(call.func, ast.Attribute)
        if len(call.args) < 2 or (is_method and call.func.attr != "warn"):  # another function of that name
            continue
        given = {keyword.arg for keyword in call.keywords} | {"file" if is_method or call.args[2:] else ""}
        for template in _literals(call.args[1], assigned):
            # A setting's refusal is built from its declaration, and the first test tries them all.
            if template is not None or not place.startswith("settings/"):
                checked.append((place, _faults(template, given)))
    assert len(checked) > 100
    assert [(place, fault) for place, fault in checked if fault] == []


@pytest.mark.parametrize("template", [None, "Give {blocks}.", "Give --blocks.", "Raise pixel_m.", "Move the UEs."])
def test_a_faulty_template_is_found(template):
    assert _faults(template, {"count"})


def test_an_error_that_is_a_plain_sentence_names_no_flag_key_or_term():
    texts = [
        (place, part.value)
        for place, call, _ in _calls("InputError")
        if not place.startswith(_NEVER_ON_A_PAGE) and isinstance(call.args[0], ast.Constant | ast.JoinedStr)
        for part in getattr(call.args[0], "values", call.args[:1])
        if isinstance(part, ast.Constant)
    ]
    assert len(texts) > 100
    assert [(place, text) for place, text in texts if _FOR_SCRIPTS.search(text) or _BARE.search(text)] == []


@pytest.mark.parametrize(
    ("template", "shown"),
    [
        ("Give the blocks{flag:--blocks}.", "Give the blocks."),
        ("Say which order it is{flag:--inventory-order}.", "Say which order it is under Order."),
        ("Raise the limit{key:accuracy_limit_m}.", "Raise the limit."),
        ("Raise {setting:top_speed_kmh}.", "Raise “Top speed”."),
        ("Set {setting:propagation=rays}.", "Set “Propagation: Ray tracing”."),
        ("{paper:UEs} need {paper:a MIAB}. {paper:A FIAB} feeds it.", "Devices need a relay. A fixed site feeds it."),
        ("It moved. {paper:MIAB} 2 did not.", "It moved. Relay 2 did not."),
        ("{command:Pass it.}{page:Drop it.} It is of {on}.", "Drop it. It is of 6 June 2025."),
        ("There is no {name}.", "There is no UE (--blocks) pixel_m {paper:UE}."),
    ],
)
def test_a_page_words_the_terms_and_leaves_what_a_user_wrote(template, shown):
    fields = {"on": datetime.date(2025, 6, 6), "name": "UE (--blocks) pixel_m {paper:UE}"}
    assert for_the_page(Notice("test", template, fields)) == shown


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
