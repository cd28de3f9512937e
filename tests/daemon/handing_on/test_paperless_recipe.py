"""The manual's script, against a mock of paperless-ngx's endpoint for uploads."""

import io
import json
import re
import subprocess
import sys
from pathlib import Path

from werkzeug.wrappers import Request

from deskew_vote_daemon.system.identity import sha256
from tests.daemon import scans

MANUAL = Path(__file__).parents[3] / "docs/handing-on.md"


def test_the_script_uploads_a_result_and_fails_unless_that_worked(tmp_path, server):
    recipe = re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.S)[-1]
    (tmp_path / "token").write_text("the-token\n")
    (outbox := tmp_path / "out").mkdir()
    (result := outbox / 'Müller "47" #1.pdf').write_bytes(scans.typed("1"))
    event = {"path": str(result), "uri": result.as_uri(), "sha256": sha256(result)}
    event["fields"] = {"date": "2026-03-14"}

    def succeeds(**changes):
        command = [sys.executable, "-c", recipe, server.url, tmp_path / "token", outbox]
        told = json.dumps(event | changes).encode()
        return not subprocess.run(command, input=told, capture_output=True, env={}).returncode

    assert succeeds()
    (post,) = server.posts
    assert post.path == "/api/documents/post_document/"
    assert post.headers["Authorization"] == "Token the-token"
    request = Request.from_values(
        method="POST", input_stream=io.BytesIO(post.body), content_type=post.headers["Content-Type"]
    )
    assert request.form.to_dict() == {"title": result.stem, "created": "2026-03-14"}
    assert request.files["document"].read() == result.read_bytes()

    assert succeeds(uri=None)
    assert succeeds(sha256="of an earlier version")
    assert succeeds(uri=(outbox / "removed.pdf").as_uri())
    assert len(server.posts) == 1
    for status in (401, 302):
        server.answer = lambda *_, status=status: status
        assert not succeeds()
    result.unlink()
    assert not succeeds()
