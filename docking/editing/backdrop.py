"""The site plan image under the map: reading it, and placing it."""

import base64
import io
from typing import Any

from PIL import Image, ImageOps
from pydantic import ValidationError

from docking.editing.fields import reason_of
from docking.editing.geometry import Affine
from docking.errors import InputError
from docking.projects.project import Backdrop, Project

_FORMATS = ("PNG", "JPEG", "WEBP", "GIF", "BMP", "TIFF")
_MOST_PIXELS = 80_000_000
_SHOWN_SIDE_PX = 4096


def fitted_image(data: bytes, name: str) -> tuple[bytes, float]:
    """The image as a WebP that a browser draws quickly, and its height over its width."""
    too_large = InputError(f"{name} has more than {_MOST_PIXELS:,} pixels. Export the plan at a lower resolution.")
    try:
        with Image.open(io.BytesIO(data), formats=_FORMATS) as opened:
            if opened.width * opened.height > _MOST_PIXELS:
                raise too_large
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError):
        raise InputError(f"{name} is no image that can be read. Export the plan as PNG or JPEG.") from None
    aspect = image.height / image.width
    image.thumbnail((_SHOWN_SIDE_PX, _SHOWN_SIDE_PX))
    image.save(packed := io.BytesIO(), "WEBP", quality=90, method=1)
    return packed.getvalue(), aspect


def image_address(data: bytes) -> str:
    return f"data:image/webp;base64,{base64.b64encode(data).decode()}"


def first_placement(digest: str, aspect: float, bounds_m: tuple[float, float, float, float]) -> Backdrop:
    """In the middle of the view, with room for its handles."""
    west, south, east, north = bounds_m
    width_m = 0.7 * min(east - west, (north - south) / aspect)
    return Backdrop(
        digest=digest, x_m=(west + east) / 2, y_m=(south + north) / 2, width_m=width_m, height_m=width_m * aspect
    )


def with_backdrop_edit(project: Project, edit: dict[str, Any]) -> Project:
    try:
        return project.replace(backdrop=_edited(project.backdrop, edit))
    except ValidationError as error:
        raise InputError(f"The site plan cannot be placed so. {reason_of(error)}") from None


def _edited(image: Backdrop | None, edit: dict[str, Any]) -> Any:
    if edit["op"] == "backdrop":
        return edit["backdrop"]
    if image is None or edit["op"] == "delete":
        return None
    if edit["op"] == "set_value" and edit["field"] == "opacity":
        return image.replace(opacity=edit["value"])
    if edit["op"] != "transform" or len(edit["selection"]) > 1:
        raise InputError("The site plan can only be moved, turned, scaled or deleted, and only on its own.")
    by = Affine.model_validate(edit["by"])
    (x_m, y_m), (angle_deg, factor) = by.point(image.x_m, image.y_m), by.direction(image.angle_deg)
    return image.replace(
        x_m=x_m, y_m=y_m, angle_deg=angle_deg, width_m=image.width_m * factor, height_m=image.height_m * factor
    )
