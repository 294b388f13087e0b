import io

import pytest
from PIL import Image

from docking.editing.backdrop import fitted_image
from docking.editing.edits import with_edit
from docking.errors import InputError
from docking.model.scenario import Scenario
from docking.projects.project import Backdrop, Project
from docking.views.site.replies import reply_to_edit

PLAN = Backdrop(digest="0" * 64, x_m=100, y_m=0, width_m=200, height_m=50)
PROJECT = Project(id="port", name="Port", scenario=Scenario(), backdrop=PLAN)


def saved_as(image, image_format, **options):
    image.save(packed := io.BytesIO(), image_format, **options)
    return packed.getvalue()


def test_a_large_plan_is_kept_at_a_size_that_draws_quickly():
    data, aspect = fitted_image(saved_as(Image.new("1", (8192, 256)), "TIFF"), "plan.tif")
    assert (Image.open(io.BytesIO(data)).size, aspect) == ((4096, 128), 1 / 32)


def test_a_photo_taken_sideways_stands_upright():
    exif = Image.Exif()
    exif[274] = 6  # orientation: turn a quarter
    assert fitted_image(saved_as(Image.new("RGB", (40, 20)), "JPEG", exif=exif), "photo.jpg")[1] == 2


@pytest.mark.parametrize("data", [b"", b"%PDF-1.7", saved_as(Image.effect_noise((64, 64), 50), "PNG")[:200]])
def test_what_is_no_whole_image_is_refused(data):
    with pytest.raises(InputError, match="plan is no image"):
        fitted_image(data, "plan")


def test_a_plan_turns_and_scales_and_undo_puts_it_back():
    edit = {"op": "transform", "selection": {"backdrop": [0]}, "by": {"a": 0, "b": 2, "c": -2, "d": 0}}
    after = with_edit(PROJECT, edit)
    assert after.backdrop == PLAN.replace(x_m=0, y_m=200, width_m=400, height_m=100, angle_deg=90)
    assert with_edit(after, reply_to_edit(PROJECT, after)["undo"]) == PROJECT
