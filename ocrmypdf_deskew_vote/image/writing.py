"""Writing frames with their depth, resolution and colour profile."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

import cv2
import tifffile
from PIL import Image, PngImagePlugin, TiffImagePlugin

from ocrmypdf_deskew_vote.formats.compression import PNG_SIGNATURE_BYTES, png_chunks
from ocrmypdf_deskew_vote.formats.frames import Frame
from ocrmypdf_deskew_vote.formats.kinds import HEIC_ENDINGS
from ocrmypdf_deskew_vote.model.errors import DeskewError, UsageError

JPEG_QUALITY = 95
"""The JPEG and AVIF quality. With full colour resolution, a second compression should not show."""

_MODES = {
    "JPEG": {"L", "RGB", "CMYK"},
    "PNG": {"1", "L", "LA", "P", "RGB", "RGBA", "I;16", "I;16B"},
    "WEBP": {"RGB", "RGBA"},
    "AVIF": {"L", "RGB", "RGBA"},
    "BMP": {"1", "L", "P", "RGB", "RGBA"},
    "JPEG2000": {"L", "LA", "RGB", "RGBA", "CMYK", "I;16"},
    "GIF": {"1", "L", "P"},
}
"""The Pillow modes that each format holds. Pillow would silently convert some others."""
_PAGED = ("TIFF", "PNG", "GIF", "WEBP", "AVIF")
_KEPT = ("dpi", "icc_profile", "exif", "transparency", "comment", "duration", "loop", "xmp")
_LOSSLESS_TIFF = ("raw", "packbits", "tiff_lzw", "tiff_adobe_deflate")
_FAX = ("group3", "group4", "tiff_ccitt")


def names_an_image(path: Path) -> bool:
    ending = path.suffix.lower()
    return ending in HEIC_ENDINGS or Image.registered_extensions().get(ending, "PDF") != "PDF"


def format_for(path: Path, source_format: str, pages: int) -> str:
    """The format that the output's name asks for; the input's if the name does not say."""
    name = Image.registered_extensions().get(path.suffix.lower(), source_format)
    if name == "HEIF" or path.suffix.lower() in HEIC_ENDINGS:
        raise UsageError(f"{path}: HEIC can be read, but not written; use .jpg, .png or .tif")
    if name == "PDF":
        raise UsageError(
            f"{path}: an image stays an image here; for a PDF, run "
            "`ocrmypdf --plugin ocrmypdf_deskew_vote` on it"
        )
    if name not in Image.SAVE or (pages > 1 and name not in _PAGED):
        raise UsageError(f"{path}: cannot write {pages} page(s) as {name}; use .tif")
    return name


def write_frames(frames: Iterable[Frame], path: Path, name: str) -> None:
    with path.open("w+b") as file:
        if name == "TIFF":
            _write_tiff(frames, file)
            return
        first, *rest = frames
        for frame in (first, *rest):
            _check_fits(frame, name, alone=not rest)
        if first.deep is not None:
            _write_deep_png(first, file)
            return
        options = _metadata(first.image)
        if name == "JPEG":
            options |= {"quality": JPEG_QUALITY, "subsampling": 0}
        elif name == "AVIF":
            options |= {"quality": JPEG_QUALITY, "subsampling": "4:4:4"}
        elif name == "WEBP":
            options["lossless"] = True
        if rest:
            options |= {"save_all": True, "append_images": [frame.image for frame in rest]}
        first.image.save(file, name, **options)


def _check_fits(frame: Frame, name: str, alone: bool) -> None:
    mode = frame.image.mode
    if frame.deep is not None and not (name == "PNG" and alone and mode != "CMYK"):
        raise DeskewError(f"{name} cannot hold this image's 16-bit colour; use .tif")
    if mode not in _MODES.get(name, {mode}):
        raise DeskewError(f"{name} cannot hold this image's kind of pixels ({mode}); use .tif")


def _metadata(image: Image.Image) -> dict[str, Any]:
    return {key: image.info[key] for key in _KEPT if image.info.get(key) is not None}


def _write_tiff(frames: Iterable[Frame], file: IO[bytes]) -> None:
    """Write one frame at a time, each with its own resolution and compression."""
    with TiffImagePlugin.AppendingTiffWriter(file) as tiff:
        for frame in frames:
            page = io.BytesIO()
            info = frame.image.info
            if frame.deep is None:
                kept = {key: info[key] for key in ("dpi", "icc_profile") if info.get(key)}
                frame.image.save(page, "TIFF", compression=_compression(frame.image), **kept)
            else:
                tifffile.imwrite(
                    page,
                    frame.deep,
                    photometric="separated" if frame.image.mode == "CMYK" else "rgb",
                    compression="zlib",
                    resolution=tuple(map(float, info["dpi"])) if "dpi" in info else None,  # type: ignore[arg-type]
                    iccprofile=info.get("icc_profile"),
                    metadata=None,
                )
            tiff.write(page.getvalue())
            tiff.newFrame()


def _compression(image: Image.Image) -> str:
    """The compression to use: the frame's own if lossless, so an unturned one keeps its pixels."""
    own = str(image.info.get("compression"))
    if own in _LOSSLESS_TIFF or (own in _FAX and image.mode == "1"):
        return own
    return "group4" if image.mode == "1" else "tiff_adobe_deflate"


def _write_deep_png(frame: Frame, file: IO[bytes]) -> None:
    """Write a 16-bit colour PNG: the pixels by OpenCV, the metadata by Pillow from a stand-in."""
    assert frame.deep is not None
    stand_in = io.BytesIO()
    Image.new("RGB", (1, 1)).save(stand_in, "PNG", **_metadata(frame.image))
    _, encoded = cv2.imencode(".png", frame.deep[..., [2, 1, 0, 3][: frame.deep.shape[2]]])
    header, *body = png_chunks(encoded.tobytes())
    extras = [c for c in png_chunks(stand_in.getvalue()) if c[0] in (b"iCCP", b"pHYs", b"eXIf")]
    file.write(encoded[:PNG_SIGNATURE_BYTES].tobytes())
    for kind, data in (header, *extras, *body):
        PngImagePlugin.putchunk(file, kind, data)
