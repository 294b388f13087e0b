"""The drawing tools, as the toolbar shows them."""

_OUTLINE = "Drag a rectangle, or click each corner and double-click the last."
_SELECT = (
    "Click a thing to see and change its values; Shift adds to the selection. Drag it to move it, or its handles to "
    "resize and turn it. Drag the ground to pan. Darker is higher. A blue edge marks a block's bay 1."
)
_BLOCK = (
    "Ground with slots, which an inventory fills. Drag along its edge, from bay 1 to the last bay; the rows lie to the "
    "left. Then name it as the inventory does."
)
_WORK = (
    "A work area for devices: the plan holds across it. Click a block to take its lanes, or drag or click an outline."
)
TOOLS = {
    "select": ("Select", "cursor", "V", _SELECT),
    "box": ("Several", "bounding-box-circles", "B", "Drag a box around several things, or click each."),
    "block": ("Block", "grid-3x3", "K", _BLOCK),
    "stack": ("Stack", "box", "S", _OUTLINE),
    "yard": ("Yard", "grid-3x2-gap-fill", "Y", "Drag a box, or click two corners. It is filled with as many as fit."),
    "fiab": ("Mast", "broadcast-pin", "F", "Click where the mast (FIAB) stands. Then give it sectors."),
    "ue": ("Device", "circle", "U", "Click for each device (UE). They replace the invented ones. Esc ends."),
    "work": ("Work", "cone-striped", "W", _WORK),
    "no-go": ("No-go", "slash-circle", "N", f"Where a relay (MIAB) must not stand. {_OUTLINE}"),
    "allowed": ("Allowed", "p-square", "Z", f"A relay then stands only in allowed zones and roads. {_OUTLINE}"),
    "road": ("Road", "signpost-split", "R", "Click along its middle and double-click the end. It is an allowed zone."),
    "area": ("Area", "bounding-box", "A", f"The ground to map and plan. {_OUTLINE}"),
    "ruler": ("Ruler", "rulers", "M", "Drag, or click along a path and double-click the end."),
    "pan": ("Pan", "arrows-move", "H", "Drag to move the map. Holding Space does the same in any tool."),
}
"""Label, icon, key and hint."""
