import pytest

from docking.errors import InputError
from docking.model.settings import DECLARATIONS, GROUPS, Settings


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
