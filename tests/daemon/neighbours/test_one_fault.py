"""One fault stops one thing."""

import subprocess

import pytest

from tests.daemon import scans
from tests.daemon.office import UNPRIVILEGED, files
from tests.daemon.web.site import Site


@pytest.mark.parametrize(
    ("folder", "content", "results"),
    [("_done", scans.signed(), ["a.pdf"]), ("_failed", b"no scan", [])],
    ids=["_done", "_failed"],
)
def test_a_link_to_a_share_that_is_not_mounted(office, folder, content, results):
    (office.inbox / folder).symlink_to(share := office.root / "share")
    office.drop("a.pdf", content)
    daemon = office.watch("--rescan", 0.2).says("which is not there")
    assert str(share) in office.run("status", "--state", office.state).log
    assert sorted(path.name for path in office.inbox.iterdir()) == [folder, "a.pdf"]
    assert files(office.outbox) == results
    assert ("a.pdf: delivered as" in daemon.log) == bool(results)
    share.mkdir()
    daemon.until(lambda: "a.pdf" in files(share))
    assert files(office.outbox) == results


def test_an_unreadable_file_in_done_is_only_a_warning(office):
    daemon = office.watch("--rescan", 0.2, command=UNPRIVILEGED)
    office.drop("a.pdf", scans.signed("a"))
    daemon.says("a.pdf: done")
    (office.inbox / "_done/a.pdf").chmod(0)
    daemon.says("cannot be watched")
    office.drop("b.pdf", scans.signed("b"))
    daemon.says("b.pdf: done")
    assert daemon.log.count("cannot be watched") == 1
    assert "is waiting" not in daemon.log


def test_a_read_only_subfolder_holds_up_only_its_own_documents(office):
    (closed := office.outbox / "closed").mkdir(parents=True)
    closed.chmod(0o555)
    for number in range(45):
        office.drop(f"closed/{number}.pdf", scans.signed(number))
    daemon = office.watch(command=UNPRIVILEGED).says(f"cannot write the result ({closed})")
    daemon.until(lambda: office.review().documents().total == 45)
    office.drop("open/a.pdf", scans.signed())
    daemon.says("open/a.pdf: done")
    assert files(office.outbox) == ["open/a.pdf"]


@pytest.mark.parametrize("bind", [False, True], ids=["a file system", "a bind mount"])
def test_an_inbox_that_is_not_mounted_at_the_next_start(office, small_disk, bind):
    small_disk(office.inbox)
    if bind:
        (real := office.root / "real").mkdir()
        subprocess.run(["umount", office.inbox], check=True)
        subprocess.run(["mount", "--bind", real, office.inbox], check=True)
    office.once()
    subprocess.run(["umount", office.inbox], check=True)
    site = Site(office, "--rescan", 0.2)
    site.daemon.until(lambda: site.get("/healthz").status == 503)
    assert "is not mounted" in office.status()["inboxes"][0]["problems"][0]["cause"]
    small_disk(office.inbox)
    (office.inbox / "a.pdf").write_bytes(scans.signed())
    site.daemon.says("a.pdf: done").until(lambda: site.get("/healthz").status == 200)


def test_originals_of_one_name_that_waited_for_done_are_put_away_once_each(office):
    (done := office.inbox / "_done").mkdir(mode=0o555)
    daemon = office.watch("--rescan", 0.2, command=UNPRIVILEGED)
    for count in (1, 2):
        office.drop("a.pdf", scans.signed(count))
        daemon.until(lambda count=count: daemon.log.count("its original has to wait") == count)
    done.chmod(0o755)
    daemon.until(lambda: office.review().counts()["done"] == 2)
    assert files(office.inbox) == ["_done/a (2).pdf", "_done/a.pdf"]
    assert files(office.outbox) == ["a (2).pdf", "a.pdf"]
