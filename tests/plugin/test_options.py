"""Flags, logs, faults, and living beside other jobs."""

import io
import logging
import re
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import distribution

import numpy as np
import ocrmypdf
import pytest
from ocrmypdf.pdfinfo import PdfInfo

from ocrmypdf_deskew_vote import Settings
from ocrmypdf_deskew_vote.plugin.straighten import straighten_work_copy
from ocrmypdf_deskew_vote.vision.detection import Detection
from tests.measure import render, tilt_of
from tests.plugin.run import PLUGIN, command, ocr
from tests.scans import blank, scan, write_scans


@pytest.fixture
def source(tmp_path):
    return write_scans(tmp_path / "in.pdf", scan(4, "1"), scan(-6), blank())


def test_flags_and_one_log_line_for_each_page(source, tmp_path):
    flags = ["--deskew-vote-angle", "1:1", "--deskew-vote-angle=2-:0", "--deskew-vote-canvas=keep"]
    run = command(*flags, "--ocr-engine=none", "--pages=1-2", source, tmp_path / "out.pdf")
    assert re.findall(r"page \d: .*", run.stderr.decode()) == [
        "page 1: skew +1.00°, given, turned",
        "page 2: skew +0.00°, given, straight",
        "page 3: skew +0.00°, confidence 0.00, skipped",
    ]
    assert tilt_of(tmp_path / "out.pdf") == pytest.approx(3, abs=0.2)


@pytest.mark.parametrize(
    ("flag", "value"), [("max-angle", "wide"), ("canvas", "crop"), ("angle", "9:1")]
)
def test_a_bad_flag_exits_as_bad_arguments(source, tmp_path, flag, value):
    run = command(f"--deskew-vote-{flag}", value, source, tmp_path / "out.pdf")
    assert run.returncode == ocrmypdf.ExitCode.bad_args
    assert f"--deskew-vote-{flag}: " in run.stderr.decode()
    assert b"Traceback" not in run.stderr
    assert not (tmp_path / "out.pdf").exists()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("policy", "dice"),
        ("detectors", "fourier,guess"),
        ("detectors", ""),
        ("max_angle", 0),
        ("max_angle", "nan"),
        ("min_angle", 50),
        ("min_confidence", 1.5),
        ("angle", "0:1"),
        ("angle", "1:inf"),
        ("angle", "3-1:2"),
        ("profile", "missing.json"),
        ("report", "missing/report.json"),
        ("report", "in.pdf"),
        ("report", "./out.pdf"),
        ("colour", "red"),
    ],
)
def test_a_bad_keyword_is_refused_before_the_input_is_opened(tmp_path, monkeypatch, name, value):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ocrmypdf.BadArgsError, match=f"--deskew-vote-{name.replace('_', '-')}"):
        ocrmypdf.ocr("in.pdf", "out.pdf", plugins=[PLUGIN], **{f"deskew_vote_{name}": value})


def test_settings_become_keywords(source):
    settings = Settings(policy="Best_First", detectors="fourier, ROWS", angle={2: -1.5})
    _, pages = ocr(source, ocr_engine="none", **settings.as_ocr_options())
    assert {vote.detector for vote in pages[0].votes} == {"fourier", "rows"}
    assert (pages[1].angle, pages[1].manual) == (-1.5, True)


def test_strip_mode_is_left_alone(source):
    output, pages = ocr(source, mode="strip")
    assert {page.action for page in pages} == {"skipped"}
    assert np.array_equal(render(output), render(source))


def test_a_page_on_which_detection_fails_is_left_alone(source, monkeypatch, caplog):
    def detect(self, **known):
        verdict = real(self, **known)
        if verdict.angle > 1:
            raise MemoryError
        return verdict

    real = Detection.skew
    monkeypatch.setattr(Detection, "skew", detect)
    output, pages = ocr(source, ocr_engine="none")
    assert [page.action for page in pages] == ["error", "turned", "blank"]
    assert np.array_equal(render(output), render(source))
    (warning,) = (r for r in caplog.records if r.levelno == logging.WARNING)
    assert re.match("page 1: .*MemoryError", warning.getMessage())


@pytest.mark.parametrize("linked", [False, True])
def test_only_a_copy_in_the_work_folder_is_ever_replaced(source, tmp_path, linked):
    (folder := tmp_path / "work").mkdir()
    (link := folder / "origin.pdf").symlink_to(source)
    options = ocrmypdf.OcrOptions(input_file=source, output_file="-", work_folder=folder)
    with pytest.raises(ocrmypdf.ExitCodeException, match="does not work on a copy"):
        straighten_work_copy(PdfInfo(link if linked else source), options, manager=None)


def test_the_input_may_be_the_output(source):
    ocrmypdf.ocr(source, source, plugins=[PLUGIN], ocr_engine="none", progress_bar=False)
    assert abs(tilt_of(source)) < 0.2


def test_streams_and_an_options_object(source, tmp_path):
    output = io.BytesIO()
    options = ocrmypdf.OcrOptions(
        input_file=io.BytesIO(source.read_bytes()), output_file=output, ocr_engine="none"
    )
    ocrmypdf.ocr(options, plugins=[PLUGIN])
    (tmp_path / "out.pdf").write_bytes(output.getvalue())
    assert abs(tilt_of(tmp_path / "out.pdf", 2)) < 0.2


def test_jobs_in_one_process_keep_their_own_settings(tmp_path):
    def job(skew):
        source = write_scans(tmp_path / f"{skew}.pdf", scan(10, "1"), scan(skew))
        output, _ = ocr(source, ocr_engine="none", jobs=2, deskew_vote_angle=f"1:{skew}")
        return tilt_of(output), tilt_of(output, 2)

    with ThreadPoolExecutor(3) as pool:
        left = list(pool.map(job, (2, 5, 9)))
    assert np.ravel(left) == pytest.approx([8, 0, 5, 0, 1, 0], abs=0.2)


def test_installing_changes_no_run_that_does_not_ask():
    assert not distribution("ocrmypdf-deskew-vote").entry_points.select(group="ocrmypdf")
