import re

import pytest

from docking.errors import InputError
from docking.model.settings import DECLARATIONS, GROUPS, Settings
from docking.views.setting_names import setting_help, setting_title
from docking.views.wording import PageWording


def test_keys_are_unique_across_groups_and_every_one_is_explained():
    assert sum(map(len, GROUPS.values())) == len(DECLARATIONS)
    assert [key for key, field in DECLARATIONS.items() if not (field.title and field.description)] == []


def test_values_may_be_typed_as_text():
    settings = Settings().changed(pixel_m="10", share="0.3", fading="true")
    assert (settings.general.pixel_m, settings.survey.share, settings.radio.fading) == (10, 0.3, True)
    assert settings.changed(pixel_m=" ").general.pixel_m is None
    assert Settings().changed(**settings.flat()) == settings


@pytest.mark.parametrize(("key", "value"), [("share", 0), ("share", "nan"), ("share", ""), ("pdf", "cauchy")])
def test_a_bad_value_names_its_setting(key, value):
    with pytest.raises(InputError, match=rf"\({key}\) cannot be") as refusal:
        Settings().changed(**{key: value})
    assert refusal.value.setting == key


@pytest.mark.parametrize(
    ("key", "value", "command", "page"),
    [
        (
            "ues",
            "2.5",
            "UEs (ues) cannot be 2.5. It must be a whole number.",
            "Devices cannot be 2.5. It must be a whole",
        ),
        (
            "ue_height_m",
            1,
            "UE height (ue_height_m) cannot be 1. It must be greater than 1.",
            "Device height cannot be 1.",
        ),
        ("doubt", "{x}", "(doubt) cannot be {x}. It must be true or false.", "cannot be {x}. It must be on or off."),
        ("special_up_symbols", 9, "Lower special_down_symbols or special_up_symbols.", "or “Uplink symbols in S”."),
    ],
)
def test_a_refusal_is_worded_for_the_command_and_for_a_page(key, value, command, page):
    with pytest.raises(InputError) as refusal:
        Settings().changed(**{key: value})
    assert command in str(refusal.value) and page in PageWording().say(refusal.value.notice)


def test_a_page_has_the_papers_terms_only_beside_plain_words():
    shown = " ".join(f"{setting_title(key)} {setting_help(key)}" for key in DECLARATIONS)
    assert re.findall(r"(?<!\()\b(?:UE|MIAB|FIAB)", shown) == []


def test_a_misspelt_key_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'snapshots'"):
        Settings().changed(snapshot=3)


@pytest.mark.parametrize(("chosen", "used"), [("auto", "ga-fast"), ("exact", "ga-fast"), ("ga", "ga")])
def test_as_published_overrides_without_forgetting(chosen, used):
    own = Settings().changed(solver=chosen, method="inversion", floor_mbps=3)
    published = own.changed(as_published=True)
    expected = {"method": "paper", "kriging_engine": "gstools", "backhaul": "constraint", "floor_mbps": 0}
    assert published.effective().flat().items() >= (expected | {"solver": used}).items()
    assert published.changed(as_published=False).effective() == own
