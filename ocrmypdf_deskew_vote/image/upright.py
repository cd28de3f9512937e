"""A Pillow image that a caller hands over, turned as a viewer would show it."""

from PIL import Image, TiffImagePlugin

from ocrmypdf_deskew_vote.formats.frames import Frame, orientation_of, swap_resolutions, upright
from ocrmypdf_deskew_vote.vision.pixels.grey import decode


def upright_copy(image: Image.Image) -> Image.Image:
    """A caller's image as a viewer shows it, without the orientation tag."""
    # Before loading, because Pillow turns a TIFF as it decodes it and then drops the tag.
    sideways = isinstance(image, TiffImagePlugin.TiffImageFile) and orientation_of(image) > 4
    decode(image)
    copy = image.copy()
    if sideways:
        swap_resolutions(copy)
    if isinstance(image, TiffImagePlugin.TiffImageFile):
        # Pillow carries these over from an earlier frame, or makes them up.
        tags = {"icc_profile": TiffImagePlugin.ICCPROFILE, "dpi": TiffImagePlugin.X_RESOLUTION}
        for key, tag in tags.items():
            if tag not in image.tag_v2:
                copy.info.pop(key, None)
    return upright(Frame(copy), orientation_of(image)).image
