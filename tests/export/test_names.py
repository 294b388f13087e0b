import pytest

from docking.export.names import download_name


@pytest.mark.parametrize(
    ("project", "name"),
    [
        ("Leixo\u0303es / cais 2", "Leixões-cais-2-maps.csv"),
        ("洋山港", "洋山港-maps.csv"),
        ("मुंबई", "मुंबई-maps.csv"),
        ('../"Tom\'s"\r\n\u202e<yard>.', "Toms-yard-maps.csv"),
        ("???", "maps.csv"),
        ("港" * 200, "港" * 40 + "-maps.csv"),
    ],
)
def test_a_download_keeps_only_the_letters_and_digits_of_its_project(project, name):
    assert download_name(project, "maps.csv") == name
