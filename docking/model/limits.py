"""The largest inputs that Docking takes. The docs state the same numbers."""

MAX_PIXELS = 1_000_000
MAX_STACKS = 20_000
MAX_BLOCKS = 2_000
MAX_SLOTS = 400_000
"""Ground slots of 20 ft, in all blocks together."""
MAX_CONTAINERS = 1_000_000
MAX_SITES = 500
MAX_ZONES = 2_000
MAX_USERS = 1_000
MAX_WORK_AREAS = 200
MAX_SNAPSHOTS = 500
MAX_USER_POSITIONS = 50_000
MAX_MAP_VALUES = 32_000_000
"""Pixels times cells."""
