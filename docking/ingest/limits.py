"""The largest files that Docking reads. The docs state the same numbers."""

MAX_BYTES = 200_000_000
"""Of one file, as it comes and after unpacking. Also of the files of one drop together."""
MAX_FILES = 100
"""Of one upload or drop."""
MAX_WORKBOOK_BYTES = 800_000_000
"""Of a workbook's XML, which is about four times the size of the same table as text."""
MAX_MEMBERS = 1_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_LINE_CHARACTERS = 1_000_000
MAX_VALUES = 100_000_000
"""Rows times columns."""
MAX_JSON_DEPTH = 64
MAX_VERTICES = 2_000_000
MAX_GIS_SECONDS = 120
"""For GDAL to read one upload. A small drawing or database can expand without end."""
MAX_DISTANCE_M = 100_000
"""Between the files of one port, and from its origin."""
