"""A container's size, from an ISO 6346 code, an old all-digit code, or the words of the trade."""

import math
import re

STANDARD_M, HIGH_CUBE_M = 2.591, 2.896
_SLOTS = dict.fromkeys("12ABCD", 1) | dict.fromkeys("345EFGHKLMNP9", 2)
_HEIGHTS_M = {
    **dict.fromkeys("01", 2.438),
    **dict.fromkeys("23CL", STANDARD_M),
    **dict.fromkeys("4DM", 2.743),
    **dict.fromkeys("56EFNP", HIGH_CUBE_M),
    **dict.fromkeys("789", 1.295),
}
_CODE = re.compile(r"([1-59A-P])([0-9CDEFLMNP])([A-Z][0-9A-Z]|\d\d)|(2|4|L)([2-5])")
_FEET = "(10|20|30|40|45|48|53)"
_PLAIN = re.compile(rf"(?:NOM|BASIC)?{_FEET}(?:FT|FEET|FOOT)?([A-Z]*)(8[06]|96)?")
_TYPE_FIRST = re.compile(rf"^(?!NOM|BASIC)([A-Z]{{2,}}){_FEET}$")
_HIGH = re.compile(r"HC|HQ|HIGH|^(RH|HR|DH|HW|PW|H)$")
_HEIGHT_WORDS = {
    **dict.fromkeys(["80", "8", "2438", "244"], 2.438),
    **dict.fromkeys(["86", "85", "2591", "259", "26"], STANDARD_M),
    **dict.fromkeys(["90", "9", "2743", "274"], 2.743),
    **dict.fromkeys(["96", "95", "2896", "29", "290", "289"], HIGH_CUBE_M),
    **dict.fromkeys(["43", "1295", "13"], 1.295),
}


def size_of(text: str) -> tuple[int, float]:
    """How many 20 ft slots it covers and its height in metres: 0 and NaN for what the text leaves open.

    >>> size_of("22G1"), size_of("45G1"), size_of("4300"), size_of("40' HC"), size_of("40"), size_of("HC")
    ((1, 2.591), (2, 2.896), (2, 2.591), (2, 2.896), (2, nan), (0, 2.896))
    """
    word = re.sub(r"[^0-9A-Z]", "", re.sub(r"[.,]0+$", "", text[:40].strip().upper()))
    word = _TYPE_FIRST.sub(r"\2\1", word)
    code, plain = _CODE.fullmatch(word), _PLAIN.fullmatch(word)
    # 20GP and 40HC are the trade's words, though they have the form of a code. 45GP is a code, for 40 ft.
    if plain and not (word.isdigit() and plain[3] == "80"):
        is_high = int(plain[1]) >= 45 or _HIGH.search(plain[2])
        return (1 if int(plain[1]) <= 20 else 2), _HEIGHT_WORDS.get(plain[3], HIGH_CUBE_M if is_high else math.nan)
    if code:
        length, height = code[1] or code[4], code[2] or code[5]
        return _SLOTS.get(length, 0), 1.295 if word.isdigit() and height == "6" else _HEIGHTS_M[height]
    return 0, HIGH_CUBE_M if not word.isdigit() and _HIGH.search(word) else math.nan


def height_of(text: str) -> float:
    """A container's height in metres, from a column of heights in feet and inches, metres or millimetres.

    >>> height_of("9'6\\""), height_of("NOM86"), height_of("2.59 m"), height_of("HC")
    (2.896, 2.591, 2.591, 2.896)
    """
    word = text[:40].strip().upper()
    return HIGH_CUBE_M if _HIGH.search(word) else _HEIGHT_WORDS.get(re.sub(r"\D", "", word), math.nan)
