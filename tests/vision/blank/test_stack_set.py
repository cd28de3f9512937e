import numpy as np
import pytest

from benchmarks.sheets import pages
from ocrmypdf_deskew_vote.vision.blank.blankness import judge_blank
from ocrmypdf_deskew_vote.vision.codes.barcodes import read_barcodes
from ocrmypdf_deskew_vote.vision.codes.patch_codes import find_patch_code
from tests.scans import STACKSET
from tests.vision.codes import coded


@pytest.mark.skipif(not STACKSET.is_dir(), reason="the stack set is not here")
def test_real_pages_are_told_apart():
    dropped = []
    for kind, name, grey, dpi in pages(STACKSET.parent):
        judged, texts = judge_blank(grey, dpi).kind, read_barcodes(grey, dpi)
        if kind == "blank":
            dropped.append(judged == "blank")
        else:
            assert judged == "content", name
        assert bool(texts) == (kind in ("barcode", "separator")), name
        assert ("PATCHT" in texts) == (kind == "separator"), name
        assert find_patch_code(grey, dpi) == ("T" if "patch-t" in name else None), name
    assert sum(dropped) >= 0.9 * len(dropped) > 0


@pytest.mark.skipif(not STACKSET.is_dir(), reason="the stack set is not here")
def test_real_separators_are_nothing_else_whichever_way_they_are_fed():
    for kind, name, grey, dpi in pages(STACKSET.parent):
        if kind == "separator":
            assert coded.judged(grey, dpi), name
            assert coded.judged(coded.scanned(np.rot90(grey).copy(), 3, "1-bit"), dpi), name
