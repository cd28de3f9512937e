"""The broker's URL: what is refused at the start, and what is never shown."""

import json
import subprocess

import pytest
import redis
from kombu.exceptions import OperationalError

from deskew_vote_daemon.dispatch.cluster.broker import TASK, make_app
from deskew_vote_daemon.dispatch.cluster.leases import Leases
from deskew_vote_daemon.system.errors import StartupError
from tests.daemon import scans
from tests.daemon.dispatch.cluster.redis_server import RedisServer
from tests.daemon.office import files


@pytest.fixture
def broker(tmp_path):
    server = RedisServer(tmp_path)
    yield server
    server.kill()


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("redis://:hush@127.0.0.1?socket_timeout=9", "cannot take the option socket_timeout"),
        ("redis://:hush@127.0.0.1?db=1", "the database goes after the host"),
        ("redis://127.0.0.1?password=a&hush", "cannot take this option"),
        ("redis://:hush@127.0.0.1?ssl_cert_reqs=none", "needs rediss://"),
        ("rediss://:hush@127.0.0.1?ssl_cert_reqs=maybe", "required, optional or none"),
        ("rediss://:hush@127.0.0.1?ssl_ca_certs=absent.pem", "which is not there"),
        ("redis://:hush@127.0.0.1;redis://127.0.0.2", "the broker must be"),
        ("redis://:hush;/hush@127.0.0.1", "the broker must be"),
    ],
)
def test_what_cannot_work_is_refused_with_the_settings(watch, url, words):
    with pytest.raises(StartupError, match=words) as refusal:
        watch("in", "out", "--broker", url)
    assert "hush" not in str(refusal.value)


def test_a_database_that_is_not_there_is_refused(broker):
    with pytest.raises(StartupError, match="DB index is out of range"):
        Leases(f"{broker.url}/99")


def test_a_password_with_a_semicolon_works_and_is_never_shown(office, broker):
    broker.client.config_set("requirepass", password := "front;back side")
    flags = ("--broker", f"redis://:{password}@127.0.0.1:{broker.port}", "--log-level", "debug")
    worker = office.spawn("worker", "--root", office.root, "--cores", 1, *flags)
    office.drop("a.pdf", scans.signed())
    watcher = office.once(*flags)
    worker.stop()
    check = office.run("watch", office.inbox, office.outbox, "--check", *flags)
    assert files(office.outbox) == ["a.pdf"]
    assert json.loads(check.log)["broker"] == f"redis://:***@127.0.0.1:{broker.port}"
    for process in (worker, watcher, check):
        assert "front" not in process.log and "side" not in process.log.replace("inside", "")


def test_tls_checks_the_name_on_the_certificate(tmp_path, broker):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext"
    names, made = "subjectAltName=DNS:localhost", ("-keyout", key, "-out", certificate)
    subprocess.run([*request.split(), names, *made], check=True, capture_output=True)
    tls = {"cert-file": certificate, "key-file": key, "auth-clients": "no"}
    try:
        for name, value in tls.items():
            broker.client.config_set(f"tls-{name}", str(value))
    except redis.ResponseError:
        pytest.skip("this Redis has no TLS")
    broker.client.config_set("port", 0)
    broker.client.config_set("tls-port", broker.port)
    by_address = broker.url.replace("redis:", "rediss:") + f"?ssl_ca_certs={certificate}"
    by_name = by_address.replace("127.0.0.1", "localhost")
    make_app(by_name).send_task(TASK)
    assert not Leases(by_name).queue_is_empty()
    with pytest.raises(StartupError, match="certificate verify failed"):
        Leases(by_address)
    with pytest.raises(OperationalError, match="certificate verify failed"):
        make_app(by_address).connection().ensure_connection(max_retries=0)
