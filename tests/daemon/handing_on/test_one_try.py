"""One try at a program or a webhook that behaves badly."""

import base64
import socket
import ssl
import subprocess
import threading

import psutil
import pytest

from deskew_vote_daemon.config.receivers import Program, Webhook
from deskew_vote_daemon.handing_on import program, webhook
from deskew_vote_daemon.handing_on.limit import Limit, NotAcceptedError, TooSlowError
from tests.daemon.handing_on.receivers import Server, script
from tests.daemon.office import until


def run(folder, text, body=b"{}", seconds=30):
    program.run(Program((str(script(folder / "program", text)),), folder), body, Limit(seconds))


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_program_may_ignore_its_input_and_its_children_end_with_it(tmp_path):
    run(tmp_path, "sleep 100 & echo $! > child; head -c 3000000 /dev/zero", b"x" * 1_000_000)
    assert until(lambda: has_ended(int((tmp_path / "child").read_text())))


@pytest.mark.parametrize("text", ["trap '' TERM; sleep 100", "yes", "exec >&- 2>&-; sleep 100"])
def test_a_program_that_does_not_end_is_ended(tmp_path, text):
    with pytest.raises(TooSlowError, match="hand_on_timeout"):
        run(tmp_path, text, seconds=0.2)
    assert not [p for p in psutil.Process().children() if p.name() == "program"]


def test_a_failure_quotes_the_last_line_as_text(tmp_path):
    with pytest.raises(NotAcceptedError, match=r"exited with 3: no \\x1b\[1m room \\xe9$"):
        run(tmp_path, r"seq 100000; printf 'no \033[1m room \351\n' >&2; exit 3")
    with pytest.raises(NotAcceptedError, match="signal 9"):
        run(tmp_path, "kill -9 $$")
    (tmp_path / "program").write_text("echo there is no first line")
    with pytest.raises(NotAcceptedError, match="#!"):
        program.run(Program((str(tmp_path / "program"),), tmp_path), b"{}", Limit(30))


def test_a_login_and_a_path_are_sent_as_http_wants_them(server):
    url = server.url.replace("//", "//anna:p%40ss@") + "/bür%20o?key=1"
    webhook.post(Webhook(url, None), b"{}", Limit(30))
    (post,) = server.posts
    assert post.path == "/b%C3%BCr%20o?key=1"
    assert base64.b64decode(post.headers["Authorization"].removeprefix("Basic ")) == b"anna:p@ss"
    assert webhook.SIGNATURE_HEADER not in post.headers


@pytest.mark.parametrize("status", [302, 307, 404, 500])
def test_only_a_status_of_success_counts(server, status):
    server.answer = lambda *_: status
    with pytest.raises(NotAcceptedError, match=rf"/\*\*\* answered {status}"):
        webhook.post(Webhook(f"{server.url}/token", None), b"{}", Limit(30))
    assert len(server.posts) == 1


def test_a_webhook_that_is_down_or_trickles_is_given_up(server):
    with socket.socket() as closed, pytest.raises(NotAcceptedError, match="refused"):
        closed.bind(("127.0.0.1", 0))
        webhook.post(Webhook(f"http://127.0.0.1:{closed.getsockname()[1]}", None), b"", Limit(30))

    def trickle(post, handler):
        while not server.closing.wait(0.02):
            handler.wfile.write(b"H")

    server.answer = trickle
    with pytest.raises(TooSlowError):
        webhook.post(Webhook(server.url, None), b"{}", Limit(0.2))
    until(lambda: "posting to a webhook" not in [each.name for each in threading.enumerate()])


def test_a_certificate_must_be_trusted(tmp_path, monkeypatch):
    pem = tmp_path / "pem"
    command = ["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=test"]
    command += ["-addext", "subjectAltName=IP:127.0.0.1"]
    command += ["-keyout", tmp_path / "key", "-out", pem]
    subprocess.run(command, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem, tmp_path / "key")
    server = Server(context)
    try:
        with pytest.raises(NotAcceptedError, match="certificate"):
            webhook.post(Webhook(server.url, None), b"{}", Limit(30))
        monkeypatch.setenv("SSL_CERT_FILE", str(pem))
        webhook.post(Webhook(server.url, None), b"{}", Limit(30))
        assert server.events == [{}]
    finally:
        server.close()
