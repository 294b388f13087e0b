"""The table of spectral efficiency that a user may type in place of Shannon's curve."""

import re
from itertools import pairwise


def efficiency_steps(text: str) -> list[tuple[float, float]]:
    """The `(sinr_db, efficiency)` pairs of a table, by rising SINR."""
    rows = [row.split(":") for row in re.split(r"[,;\n]", text.replace("−", "-")) if row.strip()]
    try:
        steps = sorted((float(sinr_db), float(efficiency)) for sinr_db, efficiency in rows)
    except ValueError:
        steps = []
    if not steps or not all(abs(sinr) <= 100 and 0 <= eta <= 100 for sinr, eta in steps):
        raise ValueError("Write pairs of SINR and efficiency, each within 100, such as '-5:0.2, 5:1.5, 20:5.5'")
    if any(low[0] == high[0] or low[1] > high[1] for low, high in pairwise(steps)):
        raise ValueError("Give each SINR once, with an efficiency that does not fall as the SINR rises")
    if steps[-1][1] == 0:
        raise ValueError("At least one efficiency must be above 0")
    return steps
