"""What a download is called."""

import re
import unicodedata

_MOST_BYTES = 120
"""File systems stop at 255, and a browser may add " (1)"."""


def download_name(project_name: str, file_name: str) -> str:
    """The project's letters and digits, in any script, before the file's own name.

    >>> download_name("East terminal", "placements.geojson")
    'East-terminal-placements.geojson'
    """
    letters = unicodedata.normalize("NFC", project_name).replace("'", "").replace("’", "")
    words = "".join(each if unicodedata.category(each)[0] in "LMN" else " " for each in letters)
    stem = re.sub(" +", "-", words.strip()).encode()[:_MOST_BYTES].decode(errors="ignore").rstrip("-")
    return f"{stem}-{file_name}" if stem else file_name
