"""The work on one document, called as the plain function that it is."""

import pikepdf
import pytest

from deskew_vote_daemon.job.messages import Job, made_file, new_token
from deskew_vote_daemon.job.page_digests import page_digests
from deskew_vote_daemon.job.work import work_on
from tests.daemon import scans


def test_a_scan_comes_back_straight_and_searchable(tmp_path):
    (source := tmp_path / "a.pdf").write_bytes(scans.pdf("direct", skew=3))
    (scratch := tmp_path / "scratch").mkdir()
    job = Job(token=new_token(), source=source, folder=tmp_path)
    outcome = work_on(job, scratch, 1, lambda **_: None)
    assert [page.action for page in outcome.report.pages] == ["turned"]
    assert scans.tilt(made_file(tmp_path, job.token)) == pytest.approx(0, abs=0.3)
    assert "direct" in scans.text(made_file(tmp_path, job.token))


@pytest.mark.parametrize("resources", [b"<< /XObject 7 >>", b"<< /XObject << /A 7 >> >>"])
def test_odd_resources_do_not_keep_a_scan_from_being_read(resources):
    pdf = pikepdf.new()
    pdf.add_blank_page().Resources = pikepdf.Object.parse(resources)
    assert page_digests(pdf) == ""
