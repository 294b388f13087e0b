"""What a layout's stacks and buildings are made of, as far as the radio can tell."""

from typing import Literal

import numpy as np

from docking.ingest.columns.rows import Rows, is_blank
from docking.ingest.columns.vocabulary import VOCABULARY, key_of, words

Material = Literal["steel", "concrete"]


def read_materials(rows: Rows) -> list[Material]:
    """What a row says; else concrete for what is tagged as a building; else steel."""
    columns = rows.candidates("material")
    said = [rows.table.texts(column) for column in columns]
    rows.find("material")
    materials: list[Material] = []
    unread = []
    for row, building in enumerate(rows.texts("building")):
        is_building = not is_blank(building) and key_of(building) not in VOCABULARY["no"]
        texts = [each[row] for each in said if not is_blank(each[row])]
        material = _named(" ".join(texts)) or _named(building)
        materials.append(material or ("concrete" if is_building else "steel"))
        unread += [row] if texts and not material else []
    if odd := np.intersect1d(unread, np.flatnonzero(rows.kept)).astype(int).tolist():
        text = next(each[odd[0]] for each in said if not is_blank(each[odd[0]]))
        template = "{count:,} materials are not known, such as '{example}'. Write steel or concrete."
        rows.warn("layout.unknown_materials", template, count=len(odd), example=text[:30])
    return materials


def _named(text: str) -> Material | None:
    found = set(words(text)) if text else set()
    if found & set(VOCABULARY["steel"].split()):
        return "steel"
    return "concrete" if found & set(VOCABULARY["masonry"].split()) else None
