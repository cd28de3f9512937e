"""Which library decodes HEIC."""

import subprocess
import sys
from pathlib import Path

from tests.formats.figures import WIDTH

HEIC = Path(__file__).with_name("colours.heic")


def test_heic_is_read_by_a_mended_libheif_whichever_opener_the_host_has_registered():
    """paperless-ngx's OCRmyPDF registers pi-heif, whose older libheif then shares the process."""
    program = """if True:
        import importlib.util, sys
        if importlib.util.find_spec("pi_heif"):
            import pi_heif, PIL.Image
            pi_heif.register_heif_opener()
            PIL.Image.open(sys.argv[1]).load()
        from ocrmypdf_deskew_vote.formats.images import ImageFile
        width = ImageFile(open(sys.argv[1], "rb")).frame(1).image.width
        print(width, *sys.modules["pillow_heif"].libheif_version().split("."))
    """
    width, *version = map(
        int, subprocess.check_output([sys.executable, "-c", program, HEIC]).split()
    )
    assert width == WIDTH
    assert version >= [1, 23, 2]
