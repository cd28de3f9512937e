"""Whatever Pillow or OpenCV can produce gets a verdict or a clear error."""

import struct
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from PIL import Image

from ocrmypdf_deskew_vote import DeskewError, Settings, detect_skew
from ocrmypdf_deskew_vote.model.names import DETECTORS
from ocrmypdf_deskew_vote.vision.pixels.grey import MAX_PIXELS
from tests.scans import SAMPLES, scan
from tests.vision.skew.pages import rng

SKEW = pytest.approx(4, abs=0.1)
FORMS = {
    "bool": lambda grey: grey > 128,
    "0 and 1": lambda grey: (grey > 128).astype(np.uint8),
    "12-bit": lambda grey: grey.astype(np.uint16) * 16,
    "16-bit, big-endian": lambda grey: (grey.astype(np.uint16) * 257).astype(">u2"),
    "signed": lambda grey: grey.astype(np.int32) - 128,
    "float to 1": lambda grey: (grey / 255).astype(np.float16),
    "float with holes": lambda grey: np.where(grey == 255, np.nan, grey),
    "one channel": lambda grey: grey[..., None],
    "colour": lambda grey: np.dstack([grey] * 3),
    "ink in the alpha": lambda grey: np.dstack([grey * 0] * 3 + [~grey]),
    "Fortran order": np.asfortranarray,
    "reversed view": lambda grey: grey[::-1, ::-1],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_kind_of_array_gives_the_same_skew_and_is_not_changed(form):
    array = FORMS[form](np.array(scan(4)))
    before = array.tobytes()
    verdict = detect_skew(array)
    assert (verdict.trusted, verdict.angle) == (True, SKEW)
    assert array.tobytes() == before


@pytest.mark.parametrize("mode", ["1", "P", "LA", "RGBA", "CMYK", "YCbCr", "HSV", "I;16", "I", "F"])
def test_every_mode_of_pillow(mode):
    verdict = detect_skew(scan(4, mode))
    assert (verdict.trusted, verdict.angle) == (True, SKEW)


@pytest.mark.parametrize("shape", [(1, 1), (1, 5000), (9, 9), (20, 20_000), (20_000, 20), (64, 64)])
def test_noise_of_any_shape_is_not_trusted(shape):
    noise = rng().integers(0, 256, shape, np.uint8)
    assert not detect_skew(noise, Settings(policy="weighted", detectors=DETECTORS)).trusted
    assert not detect_skew(noise).trusted


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(
    arrays.arrays(
        st.sampled_from([bool, np.uint8, np.int16, np.uint64, np.float32, np.float64]),
        st.tuples(st.integers(1, 90), st.integers(1, 90), st.integers(1, 4)),
    )
)
@pytest.mark.filterwarnings("error")
def test_any_array_gets_a_sound_verdict(array):
    verdict = detect_skew(array, Settings(policy="unanimous", detectors=DETECTORS))
    for each in (verdict, *verdict.votes):
        assert abs(each.angle) <= 45
        assert 0 <= each.confidence <= 1


@pytest.mark.parametrize(
    ("image", "cause"),
    [
        (np.zeros((0, 5)), "is empty"),
        (np.zeros(5), "shape"),
        (np.zeros((5, 5, 7)), "shape"),
        (np.zeros((5, 5), complex), "complex"),
        (None, "not NoneType"),
        ("missing.png", "no such file"),
        (".", "is a folder"),
        (__file__, "not an image"),
        (SAMPLES / "letter.pdf", "a PDF, and not an image"),
        (np.broadcast_to(np.uint8(0), (30_000, 30_000)), "past the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) and "/" not in value else "",
)
def test_what_is_no_image_is_refused_by_name(image, cause):
    with pytest.raises(DeskewError, match=cause):
        detect_skew(image)


def test_the_pixel_limit_is_above_a0_at_600_dpi_and_applies_before_decoding(tmp_path):
    def png_that_claims(width, height):
        path = tmp_path / "claim.png"
        Image.new("L", (8, 8)).save(path)
        data = path.read_bytes()
        header = b"IHDR" + struct.pack(">II", width, height) + data[24:29]
        path.write_bytes(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])
        return path

    assert MAX_PIXELS > 19_866 * 28_087
    with pytest.raises(DeskewError, match="30000×30000 pixels is past the limit"):
        detect_skew(png_that_claims(30_000, 30_000))
