"""The real daemon with both receivers."""

import hmac
import json
import re
from pathlib import Path

from tests.daemon import scans
from tests.daemon.handing_on.receivers import script
from tests.daemon.office import files
from tests.daemon.web.site import Site

MANUAL = Path(__file__).parents[3] / "docs/handing-on.md"


def test_a_receiver_that_hangs_holds_nothing_up_and_is_told_after_a_kill(office, server):
    script(office.root / "take", 'cat >> told; env > env; mv "$1"/*.pdf .')
    url = server.url.replace("//", "//anna:hidden-password@") + "/hidden-path?hidden-query"
    office.configure(f'after = ["./take", "{office.outbox}"]\nwebhook = "{url}"')
    secret = {"DESKEW_VOTE_WEBHOOK_SECRET": "hidden-secret"}
    server.answer = lambda *more: 503 if len(server.posts) == 1 else server.hang(*more)
    office.drop("a.pdf", scans.signed("a", pages=2))
    site = Site(office, "--log-level", "debug", env=secret)
    daemon = site.daemon
    daemon.until(lambda: len(server.posts) == 2)
    daemon.says("after has accepted")
    office.drop("b.pdf", scans.signed("b"))
    daemon.until(lambda: daemon.log.count("after has accepted") == 2)
    metrics = site.get("/metrics").body.decode()
    assert re.search(r'hand_on_waiting\{.*"webhook"\} 2', metrics)
    assert re.search(r'hand_on_failing\{.*"webhook"\} 1', metrics)
    assert re.search(r'handed_on_total\{.*"after"\} 2', metrics)
    status = office.run("status", "--config", office.config, "--state", office.state).log
    assert ": watching" in status
    assert "webhook: 0 handed on, 2 waiting" in status
    assert "503 Service Unavailable" in status
    daemon.crash()

    server.answer = lambda *_: 204
    again = office.once(env=secret)
    first, second = map(json.loads, (office.root / "told").read_text().splitlines())
    assert server.events == [first, first, first, second]
    for post in server.posts:
        digest = hmac.new(b"hidden-secret", post.body, "sha256").hexdigest()
        assert post.headers["X-Deskew-Vote-Signature"] == f"sha256={digest}"
    assert (first["path"], first["pages"]) == (str(office.outbox / "a.pdf"), [1, 2])
    example = json.loads(re.search(r"```json\n(.*?)```", MANUAL.read_text(), re.S)[1])
    assert list(first) == list(example)
    assert list(first["originals"][0]) == list(example["originals"][0])
    assert files(office.outbox) == []
    check = office.run("watch", "--config", office.config, "--check", env=secret).log
    assert json.loads(check)["inbox"][0]["webhook"] == f"{server.url}/***"
    environment = (office.root / "env").read_text()
    assert "hidden-" not in daemon.log + again.log + status + metrics + check + environment


def test_once_gives_up_a_receiver_and_a_signal_ends_a_program(office):
    script(office.root / "hang", "echo >> tries; sleep 1000")
    office.configure('after = ["hang"]\nhand_on_timeout = 0.2')
    office.drop("a.pdf", scans.signed())
    assert "1 event could not be handed on to after" in office.once(expect=1).log
    (office.root / "tries").unlink()

    office.configure('after = ["hang"]\nhand_on_timeout = 1000')
    daemon = office.watch()
    daemon.until((office.root / "tries").exists)
    daemon.stop()
    assert "sleep" not in [each.name() for each in office.processes()]
    (receiver,) = office.status()["inboxes"][0]["receivers"]
    assert (receiver["waiting"], receiver["told"]) == (1, 0)
