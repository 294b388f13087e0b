"""The nouns.

All positions are local metres, x east and y north. Points are `(N, 2)` arrays. Rasters are `[row, column]`
with row 0 in the south. RSRP is per resource element, as phones report it.
"""
