"""A name for the project that some files make."""

import datetime
import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import PurePosixPath

from docking.ingest.columns.vocabulary import VOCABULARY

_SAYS_NOTHING = {
    *" ".join(VOCABULARY["layers"].values()).split(),
    *VOCABULARY["file_names"].split(),
}
_SUFFIXES = re.compile(r"(\.[A-Za-z][A-Za-z0-9]{1,6})+$")
_DATES_AND_COPIES = re.compile(r"(?<!\d)(20\d\d[-_.]?\d\d[-_.]?\d\d|\d\d?[-_.]\d\d?[-_.]20\d\d)(T?[\d_.:-]+)?|\(\d+\)")
_LONGEST = 80


def project_name(paths: Sequence[str], today: datetime.date) -> str:
    """Their folder or zip; else the words that they start with; else those of the first that has any of its own.

    >>> day = datetime.date(2025, 6, 2)
    >>> project_name(["east_quay_sites.csv", "east_quay_inventory_2025-06-02.xlsx"], day)
    'East quay'
    >>> project_name(["sites.csv", "export1.csv"], day)
    'Terminal of 2 June 2025'
    """
    parts = [PurePosixPath(path.replace("\\", "/")).parts or ("",) for path in paths]
    folders = _shared_start([own[:-1] for own in parts])
    stems = [words for own in parts if (words := _telling(own[-1]))]
    shared = _shared_start([[word.casefold() for word in stem] for stem in stems])
    candidates = [*(_telling(folder, whole=True) for folder in reversed(folders)), *(s[: len(shared)] for s in stems)]
    name = " ".join(next(filter(None, [*candidates, *stems]), []))[:_LONGEST].strip()
    return name[:1].upper() + name[1:] or f"Terminal of {today.day} {today:%B %Y}"


def _shared_start(lists: Sequence[Sequence[str]]) -> list[str]:
    return [same[0] for same in takewhile(lambda column: len(set(column)) == 1, zip(*lists, strict=False))]


def _telling(name: str, *, whole: bool = False) -> list[str]:
    """From the first to the last word that is no date, counter or kind of file. A folder that has one keeps all."""
    words = re.findall(r"[^\W_]+", _DATES_AND_COPIES.sub(" ", _SUFFIXES.sub("", name.strip())))
    bare = [re.sub(r"(?<=.)s$", "", word.casefold().rstrip("0123456789")) for word in words]
    telling = [index for index, own in enumerate(bare) if own and own not in _SAYS_NOTHING]
    if not telling or whole:
        return words if telling else []
    end = telling[-1] + 1
    # "Pier 400" and "North yard" are names, and "export 2" is none.
    following = "".join(words[end : end + 1])
    return words[telling[0] : end + (following.isdigit() or following.casefold() == "yard")]
