import numpy as np
import pytest

from tests.ingest.cases import ORIGIN, in_crs, read, sizes, warned

CORNERS_M = np.array([(0, 0), (60, 0), (60, 15), (0, 15)])


def polyline(corners, layer="STACKS", closed=1, more=""):
    points = "".join(f"10\n{x}\n20\n{y}\n" for x, y in corners)
    return f"0\nLWPOLYLINE\n8\n{layer}\n{more}90\n{len(corners)}\n70\n{closed}\n{points}"


def dxf(unit, *entities):
    header = f"999\nmade by hand\n  0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n 70\n   {unit}\n0\nENDSEC\n"
    return f"{header}0\nSECTION\n2\nENTITIES\n{''.join(entities)}0\nENDSEC\n0\nEOF\n".replace("\n", "\r\n")


def test_closed_polylines_of_a_layer_are_stacks_named_by_their_text():
    drawing = dxf(
        6,
        polyline(CORNERS_M),
        polyline(CORNERS_M[::-1]),
        polyline(CORNERS_M + 100, closed=0),
        polyline(CORNERS_M + 200, more="67\n1\n"),
        polyline(CORNERS_M * 9, "FENCE"),
        "0\nTEXT\n8\nLABELS\n10\n30\n20\n7\n40\n2\n1\nBlock A\n",
    )
    reading = read(drawing, "layout")
    (stack,) = reading.projected(None)
    assert (stack.name, stack.x_m, stack.y_m, stack.length_m, stack.width_m) == ("Block A", 30, 7.5, 60, 15)
    (block,) = read(drawing, "blocks", layers=["stacks"]).projected(None)
    assert (block.name, block.x_m, block.bays, block.rows) == ("Block A", 30, 9, 5)
    assert reading.inspection.dropped == {"not a polygon": 1} and warned(reading.inspection, "FENCE (1 polygon)")


@pytest.mark.parametrize(
    ("unit", "corners", "options", "words"),
    [
        (4, CORNERS_M * 1000, {}, "'mm', and is then 60 m across"),
        (2, CORNERS_M / 0.3048, {}, "'ft', and is then 60 m across"),
        (0, CORNERS_M, {}, "names no unit"),
        (1, CORNERS_M, {}, "no outline holds a container"),
        (6, CORNERS_M * 100, {"drawing_unit": "cm"}, None),
        (1, in_crs("EPSG:32631", CORNERS_M), {"crs": "EPSG:32631"}, "read in that of EPSG:32631"),
        (4, in_crs("EPSG:32631", CORNERS_M) * 1000, {"crs": "EPSG:32631"}, "'mm'"),
    ],
)
def test_a_drawings_unit(unit, corners, options, words):
    reading = read(dxf(unit, polyline(corners)), "layout", **options)
    assert sizes(reading.projected(ORIGIN))[0, :4] == pytest.approx((30, 7.5, 60, 15), abs=1e-3)
    assert warned(reading.inspection, words) if words else not warned(reading.inspection, "unit")


def label(text, x, y):
    return f"0\nTEXT\n8\nLABELS\n10\n{x}\n20\n{y}\n40\n2\n1\n{text}\n"


@pytest.mark.parametrize(("version", "encoding"), [("AC1032", "utf-8"), ("AC1015", "cp1252")])
def test_a_drawing_is_utf8_from_r2007_on_whatever_code_page_it_names(version, encoding):
    header = f"9\r\n$ACADVER\r\n1\r\n{version}\r\n9\r\n$DWGCODEPAGE\r\n3\r\nANSI_1252\r\n9\r\n$INSUNITS"
    drawing = dxf(6, polyline(CORNERS_M, "Îlots"), label("Ærø 2", 9, 9)).replace("9\r\n$INSUNITS", header)
    reading = read(drawing.encode(encoding), "layout")
    assert (reading.inspection.layers, reading.projected(None)[0].name) == (("Îlots",), "Ærø 2")


def test_what_is_inserted_keeps_its_layers_and_names():
    parts = polyline(CORNERS_M), label("N", 9, 9), polyline(CORNERS_M + 20), label("S", 29, 29)
    block = f"0\nBLOCK\n2\nALL\n10\n0\n20\n0\n{''.join(parts)}{polyline(CORNERS_M * 9, 'FENCE')}0\nENDBLK\n"
    section = f"BLOCKS\n{block}0\nENDSEC\n0\nSECTION\n2\nENTITIES".replace("\n", "\r\n")
    drawing = dxf(6, "0\nINSERT\n8\n0\n2\nALL\n10\n1000\n20\n0\n").replace("ENTITIES", section)
    assert [(stack.name, stack.x_m) for stack in read(drawing, "layout").projected(None)] == [("N", 1030), ("S", 1050)]
