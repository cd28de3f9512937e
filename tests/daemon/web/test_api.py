"""The JSON API, the health check and the metrics."""

import io
import os
import sqlite3
from contextlib import closing

import pytest
from PIL import Image
from prometheus_client.parser import text_string_to_metric_families

from tests.daemon import scans
from tests.daemon.web.site import Site
from tests.measure import tilt, tilt_of
from tests.scans import encode, scan

PAGE = "/api/v1/documents/1/pages/1"


def test_a_held_document_from_preview_to_result(office):
    name = os.fsdecode(b'<b>"caf\xe9"\r\nSet-Cookie: a=b')
    office.configure("hold_for_review = true\n[inbox.deskew]\nmax_angle = 1")
    office.drop(f"{name}.jpg", encode(scan(4)))
    site = Site(office)
    site.until_counts(held=1)
    assert site.get("/api/v1/documents/1/result").status == 404
    assert b"Deliver now" in site.get("/").body
    assert b"&lt;b&gt;" in site.get("/review").body

    page = site.get(PAGE).json
    assert (page["action"], page["decision"], page["has_original"]) == ("unsure", None, True)
    assert page["votes"][0].keys() == {"detector", "angle", "confidence"}
    preview = Image.open(io.BytesIO(site.get(f"{PAGE}/preview").body))
    assert tilt(preview.convert("L")) == pytest.approx(4, abs=0.2)

    for bad in (None, [], {}, {"skew": "4"}, {"skew": True}, {"skew": 1e999}, {"skew": 10**400}):
        assert site.post(f"{PAGE}/decision", bad).status == 400
    assert site.post("/api/v1/documents/1/release").json == {"queued": True}
    site.until_counts(done=1)
    assert site.post(f"{PAGE}/decision", {"skew": 4}).json == {"remake": True}
    site.until_counts(done=1)

    result, delivered = site.get("/api/v1/documents/1/result"), office.outbox / f"{name}.pdf"
    assert result.body == delivered.read_bytes()
    assert "Set-Cookie" not in result.headers
    assert result.headers["Cache-Control"] == "no-store"
    assert abs(tilt_of(delivered)) < 0.2
    document = site.get("/api/v1/documents/1").json
    assert document["report"]["pages"][0]["manual"]
    assert document["reviews"][0]["decision"] == 4

    delivered.write_bytes(b"somebody else's file")
    assert site.get("/api/v1/documents/1/result").status == 410
    (office.inbox / "_done" / f"{name}.jpg").unlink()
    assert site.get(f"{PAGE}/preview").status == 410
    refused = site.post(f"{PAGE}/decision", {"skew": 1})
    assert (refused.status, "original has gone" in refused.json["error"]) == (409, True)


def test_paging_search_and_metrics(office):
    for number in range(23):
        office.drop(f"Ärger {number}%.pdf" if number < 2 else f"{number}.pdf", scans.signed(number))
    site = Site(office)
    site.until_counts(done=23)

    stretches = [site.get(f"/api/v1/documents?limit=10&offset={n}").json for n in (0, 10, 20)]
    assert {stretch["total"] for stretch in stretches} == {23}
    assert len({item["id"] for stretch in stretches for item in stretch["items"]}) == 23
    for query in ("%C3%A4RGER", "%25"):
        assert site.get(f"/api/v1/documents?q={query}").json["total"] == 2
    assert [site.get(f"/?page={n}").body.count(b"Open PDF") for n in (1, 2, 3)] == [20, 3, 0]
    for query in ("limit=0", "limit=many", "offset=-1", "state=lost"):
        assert site.get(f"/api/v1/documents?{query}").status == 400

    families = text_string_to_metric_families(site.get("/metrics").body.decode())
    samples = {(s.name, s.labels.get("state")): s for family in families for s in family.samples}
    assert samples["deskew_vote_documents", "done"].value == 23
    assert samples["deskew_vote_documents_done_total", None].value == 23
    assert samples["deskew_vote_inbox_reachable", None].labels == {"inbox": str(office.inbox)}


def test_health_fails_while_the_inbox_is_away_or_work_has_stalled(office):
    site = Site(office, "--rescan", 0.2)
    assert site.get("/healthz").status == 200
    away = office.inbox.rename(office.root / "away")
    site.daemon.until(lambda: site.get("/healthz").status == 503)
    assert site.get("/healthz").json == {"healthy": False, "unreachable": 1, "stalled": 0}
    assert b"Folder unreachable" in site.get("/").body
    away.rename(office.inbox)
    site.daemon.until(lambda: site.get("/healthz").status == 200)

    office.outbox.rmdir()
    office.outbox.write_text("a file in the folder's place")
    office.drop("a.pdf", scans.signed())

    def stalled_after_an_hour():
        with (
            closing(sqlite3.connect(office.state / "ledger.sqlite3", timeout=30)) as ledger,
            ledger,
        ):
            ledger.execute("UPDATE faults SET since = since - 3600")
        return site.get("/healthz").json["stalled"]

    site.daemon.until(stalled_after_an_hour)
    assert site.get("/healthz").status == 503


def test_a_scan_is_read_rearranged_and_downloaded(office):
    content = scans.typed("1", "", "3")
    office.drop("a.pdf", content)
    site, document = Site(office, "--drop-blanks"), "/api/v1/documents/1"
    site.until_counts(done=1)
    assert site.get(f"{document}/original").body == content
    assert site.get(f"{document}/originals/2").status == 404
    assert max(Image.open(io.BytesIO(site.get(f"{document}/pages/2/thumbnail").body)).size) == 360
    assert site.get(f"{document}/pages/4/thumbnail").status == 404
    assert site.post(f"{document}/dismiss").status == 409

    read = site.get(f"{document}/scan").json
    one, blank, three = read["documents"][0]["pages"]
    assert (one["dropped"], blank["dropped"]) == ("", "blank")
    for pages in ([one], [one, one, three], [one, blank, three | {"rotation": 45}]):
        assert site.post(f"{document}/scan", read | {"documents": [{"pages": pages}]}).status == 400
    wanted = read | {"documents": [{"pages": [three]}, {"pages": [blank, one]}]}
    assert site.post(f"{document}/scan", wanted, Origin="http://evil.example").status == 403
    assert site.post(f"{document}/scan", wanted).json["remake"]
    again = site.post(f"{document}/scan", wanted)
    assert (again.status, again.json["conflict"]) == (409, True)

    assert site.post(f"{document}/pages/2/decision", {"dropped": False}).json["remake"]
    site.daemon.until(lambda: not site.get(f"{document}/scan").json["pending"])
    site.until_counts(done=1)
    results = sorted(office.outbox.iterdir())
    assert [scans.texts(each) for each in results] == [["3"], ["", "1"]]
    assert site.get(f"{document}/results/2").body == results[1].read_bytes()
    assert site.get(f"{document}/results/3").status == 404
