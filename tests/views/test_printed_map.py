import base64
import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.views.printed_map import map_picture
from docking.views.sheets.sheet import Category, Classes, Points, Sheet


def content(address):
    return base64.b64decode(address.partition(",")[2])


def test_a_mark_lies_on_its_own_pixel_with_north_up_and_the_scale_bar_is_true():
    grid = Grid.over(Region.box(1000, 500, 1400, 700), 20)
    values = np.zeros(grid.shape)
    values.flat[grid.index_of((1310, 670))] = 1
    fill = Classes(grid, values, (Category("Elsewhere", "#0000ff"), Category("Here", "#ff0000")))
    marks = (Points("Two", np.array([(1310, 670), (1210, 570)]), "#ffffff", "circle", 5),)
    picture = ElementTree.fromstring(content(map_picture(Scenario(), Sheet("", (fill,), marks=marks), grid.bounds_m)))
    image = picture.find(".//{*}image")
    colours = Image.open(io.BytesIO(content(image.get("href")))).resize((700, int(image.get("height"))))
    (x, y), (west, south) = (
        [float(each.get(key)) for key in ("cx", "cy")] for each in picture.findall(".//{*}circle")[:2]
    )
    assert (colours.getpixel((x, y))[:3], colours.getpixel((west, south))[:3]) == ((255, 0, 0), (0, 0, 255))
    assert x - west == pytest.approx(south - y, abs=0.2) and x > west
    bar = next(each.get("d") for each in picture.iterfind(".//{*}path") if each.get("d").startswith("M5 9v6h"))
    assert "50 m" in {each.text for each in picture.iterfind(".//{*}text")}
    assert float(bar[7:-3]) == pytest.approx((x - west) / 2, abs=0.2)
