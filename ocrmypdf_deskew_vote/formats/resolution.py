"""How large is the sheet that these pixels came from?"""

from typing import Any

_CREDIBLE_DPI = (50, 4800)
_PLACEHOLDERS = {72, 96}
"""The resolutions that cameras and editors write when they know nothing."""
_PLACEHOLDER_INCHES = 17.5
"""The length of A3 and tabloid. A larger sheet at a placeholder dpi is a photo of a small one."""
_LARGEST_INCHES = 200
"""The longest side that a PDF's page can have."""
_WIDEST_INCHES = 60
_A4_WIDTH_INCHES = 8.27
_USUAL_DPI = (100, 150, 200, 300, 400, 600, 1200)
_FAX_WIDTH, _FAX_DPI = 1728, (204.0, 98.0)


def stated_dpi(info: dict[Any, Any]) -> tuple[float, float] | None:
    """The resolution in Pillow's `info`. A unitless TIFF one still gives the shape of a pixel."""
    try:
        across, down = info.get("dpi") or info["resolution"]
        return round(float(across), 1), round(float(down), 1)
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None


def resolution(
    size: tuple[int, int], stated: tuple[float, float] | None, fallback: float | None = None
) -> tuple[float, float]:
    """The stated dots per inch if they are credible; else `fallback`; else a guess."""
    if stated and _is_credible(size, stated):
        return stated
    if fallback and _is_credible(size, (fallback, fallback)):
        return fallback, fallback
    if size[0] == _FAX_WIDTH and stated and 1.9 * stated[1] < stated[0] < 2.2 * stated[1]:
        return _FAX_DPI
    guess = max(min(size) / _A4_WIDTH_INCHES, _USUAL_DPI[0])
    usual = min(_USUAL_DPI, key=lambda dpi: abs(dpi - guess))
    dpi = max(usual if abs(usual - guess) < 0.06 * usual else guess, max(size) / _LARGEST_INCHES)
    return dpi, dpi


def _is_credible(size: tuple[int, int], dpi: tuple[float, float]) -> bool:
    low, high = _CREDIBLE_DPI
    if not all(low <= each <= high for each in dpi) or max(dpi) > 4.5 * min(dpi):
        return False
    short, long = sorted(pixels / each for pixels, each in zip(size, dpi, strict=True))
    if round(dpi[0]) in _PLACEHOLDERS:
        return short <= _PLACEHOLDER_INCHES / 1.4
    return short <= _WIDEST_INCHES and 1 <= long <= _LARGEST_INCHES
