"""A watcher, a real Redis and real workers."""

import base64
import json
import shutil

from deskew_vote_daemon.dispatch.cluster.broker import QUEUE, TASK, make_app
from deskew_vote_daemon.dispatch.cluster.leases import Leases
from deskew_vote_daemon.system.identity import sha256
from tests.daemon import scans
from tests.daemon.dispatch.cluster.redis_server import PASSWORD
from tests.daemon.gate import Gate
from tests.daemon.office import files

WORDS = ("apple", "bread", "cheese", "dinner", "engine", "forest")


def worker(office, broker, *flags):
    flags = flags or ("--root", office.inbox)
    return office.spawn("worker", "--broker", broker.url, "--cores", 1, *flags)


def is_under(process, ancestor):
    return ancestor.pid in [parent.pid for parent in process.parents()]


def assert_one_result_each(office, words):
    assert files(office.outbox) == [f"{word}.pdf" for word in words]
    assert files(office.inbox) == [f"_done/{word}.pdf" for word in words]
    for word in words:
        assert word in scans.text(office.outbox / f"{word}.pdf")


def test_one_result_each_though_a_worker_redis_and_the_watcher_die(office, broker):
    gate = Gate(office)
    for word in WORDS:
        office.drop(f"{word}.pdf", scans.pdf(word, skew=2))
    debug = ("--log-level", "debug")
    first, second = (worker(office, broker, "--root", office.inbox, *debug) for _ in range(2))
    watcher = office.watch("--broker", broker.url, *debug)
    watcher.until(lambda: len(gate.waiting()) == 2)

    first.crash()
    watcher.until(lambda: len(gate.waiting()) == 1)
    third = worker(office, broker)
    watcher.until(lambda: len(gate.waiting()) == 2)

    before = set(gate.waiting())
    broker.kill()
    watcher.says("the broker cannot be used")
    assert office.status()["inboxes"][0]["problems"][0]["part"] == "jobs"
    broker.start()
    watcher.until(lambda: len(set(gate.waiting()) - before) == 2)

    watcher.crash()
    gate.open()
    again = office.watch("--broker", broker.url)
    again.until(lambda: office.review().counts()["done"] == len(WORDS))
    for process in (again, second, third):
        process.stop()

    assert_one_result_each(office, WORDS)
    assert abs(scans.tilt(office.outbox / "apple.pdf")) < 0.3
    assert office.strays() == []
    assert office.processes() == []
    for process in (first, second, third, watcher, again):
        assert PASSWORD not in process.log
    assert PASSWORD.encode() not in b"".join(f.read_bytes() for f in office.state.glob("ledger*"))


def test_a_dead_workers_job_goes_to_another_and_a_new_watcher_adopts_it(office, broker):
    gate = Gate(office)
    office.drop("apple.pdf", scans.pdf("apple"))
    doomed = worker(office, broker)
    watcher = office.watch("--broker", broker.url)
    watcher.until(gate.waiting)
    doomed.crash()
    heir = worker(office, broker)
    watcher.until(lambda: not gate.waiting())
    (page,) = watcher.until(gate.waiting)
    assert is_under(page, heir)

    watcher.stop()
    again = office.watch("--broker", broker.url)
    gate.let_pass(page)  # A job that was started anew would wait for ever.
    again.says("apple.pdf: done")
    again.stop()
    assert_one_result_each(office, ["apple"])


def test_messages_are_small_json_and_may_arrive_twice_or_never(office, broker):
    for word in WORDS[:2]:
        office.drop(f"{word}.pdf", scans.pdf(word))
    watcher = office.watch("--broker", broker.url).says("no worker is connected")
    watcher.until(lambda: broker.client.llen(QUEUE) == 2)
    message = broker.client.rpop(QUEUE, 2)[0]
    envelope = json.loads(message)
    ((job,), _, _) = json.loads(base64.b64decode(envelope["body"]))
    assert envelope["content-type"] == "application/json"
    assert job["source"] == str(office.inbox / "apple.pdf")
    assert len(message) < 2500 < (office.inbox / "apple.pdf").stat().st_size

    twin = json.dumps(envelope | {"properties": envelope["properties"] | {"delivery_tag": "twin"}})
    broker.client.lpush(QUEUE, message, twin, twin.replace("application/json", "text/x-other"))
    workers = [worker(office, broker) for _ in range(2)]
    watcher.until(lambda: office.review().counts()["done"] == 2)
    watcher.stop()
    assert_one_result_each(office, WORDS[:2])
    assert sum(each.log.count("apple.pdf: made") for each in workers) == 1


def test_a_worker_refuses_other_folders_and_may_mount_its_own_elsewhere(office, broker):
    name = "caf\udce9 100%\n.pdf"
    office.drop(name, scans.pdf("apple"))
    (elsewhere := office.root / "elsewhere").mkdir()
    wrong = worker(office, broker, "--root", elsewhere)
    watcher = office.watch("--broker", broker.url).says("is outside the folders given with --root")
    wrong.stop()
    assert files(office.inbox) == [name]

    # A copy stands for the other mount: what the worker writes there, it wrote by its own name.
    shutil.copytree(office.inbox, mount := office.root / "mount")
    right = worker(office, broker, "--root", f"{office.inbox}={mount}")
    right.says(": made")
    assert "apple" in scans.text(next(mount.rglob("*.made")))
    watcher.says("result was missing")
    right.stop()

    (link := office.root / "link").symlink_to(office.inbox)
    worker(office, broker, "--root", f"{office.inbox}={link}")
    watcher.says(": done")
    assert "apple" in scans.text(office.outbox / name)


def test_a_long_document_does_not_hold_up_a_letter_on_a_one_core_worker(office, broker):
    gate = Gate(office)
    for name in ("book.pdf", "tome.pdf"):
        office.drop(name, scans.pdf(*["long"] * 100, lines=1))
    worker(office, broker)
    watcher = office.watch("--broker", broker.url)
    watcher.until(gate.waiting)
    office.drop("letter.pdf", scans.pdf())
    gate.open()
    watcher.says("letter.pdf: done")
    assert files(office.outbox) == ["letter.pdf"]


def test_a_bad_broker_is_refused_without_showing_its_password(office, broker):
    place = f"127.0.0.1:{broker.port}"
    for url, words in {
        f"redis://:wrong-secret@{place}": "refuses the password",
        f"redis://:wrong/secret@{place}": "percent-encoded",
        f"amqp://:wrong-secret@{place}": "must be redis://",
    }.items():
        for process in (
            office.launch("--broker", url),
            office.spawn("worker", "--root", office.inbox, env={"DESKEW_VOTE_BROKER": url}),
        ):
            assert process.finish() == 2
            assert words in process.log
            assert "secret" not in process.log
    assert "secret" not in office.run("status", f"redis://:wrong-secret@{place}").log


def test_without_a_broker_celery_is_not_imported(office):
    office.drop("a.pdf", scans.signed())
    log = office.once(env={"PYTHONPROFILEIMPORTTIME": "1"}).log
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert {"watchdog", "ocrmypdf"} <= imported
    assert not {"celery", "kombu", "redis", "flask"} & imported


def test_a_stack_in_several_files_is_split_and_corrected_on_a_worker(office, broker):
    office.drop("1.pdf", scans.stack("apple", scans.barcode("PATCHT")))
    office.drop("2.pdf", scans.stack("bread", scans.blank()))
    worker(office, broker).says("is ready")
    office.once("--broker", broker.url, "--merge", 60, "--split", "--drop-blanks")
    assert [scans.words(office.outbox / name) for name in files(office.outbox)] == [
        ["apple"],
        ["bread"],
    ]
    office.review().decide(1, 4, dropped=False)
    office.once("--broker", broker.url)
    assert files(office.outbox) == ["1-001.pdf", "1-002.pdf"]
    assert scans.words(office.outbox / "1-002.pdf") == ["bread", ""]
    assert office.strays() == []


def test_a_watcher_from_before_stacks_is_answered_in_its_own_terms(office, broker):
    job = {"kind": "job", "version": 1, "token": "a" * 24, "folder": str(office.inbox)}
    job["source"] = str(office.drop("a.pdf", scans.pdf()))
    process, leases = worker(office, broker).says("is ready"), Leases(broker.url)
    leases.post(job["token"])
    make_app(broker.url).send_task(TASK, [job])
    answer = json.loads(
        process.until(lambda: [a for a in leases.read([job["token"]]) if b"made" in a])[0]
    )
    assert set(answer) == {
        "token",
        "kind",
        "cause",
        "cure",
        "note",
        "sha256",
        "made_sha256",
        "pages",
        "report",
    }
    assert answer["made_sha256"] == sha256(office.inbox / f"{job['token']}.made")
    assert answer["sha256"] == sha256(office.inbox / "a.pdf")


def test_a_watcher_from_before_copies_is_answered_in_its_own_terms(office, broker):
    job = {"kind": "job", "version": 2, "token": "a" * 24, "folder": str(office.inbox)}
    sticker = scans.stack("first", scans.barcode("PATCHT", text_too="second"))
    job |= {"source": str(office.drop("a.pdf", sticker)), "rules": {"split": True}}
    process, leases = worker(office, broker).says("is ready"), Leases(broker.url)
    leases.post(job["token"])
    make_app(broker.url).send_task(TASK, [job])
    answer = json.loads(
        process.until(lambda: [a for a in leases.read([job["token"]]) if b"made" in a])[0]
    )
    assert set(answer["results"]) == {"1", "2"} and "page_digests" not in answer
    assert [doubt["kind"] for doubt in answer["doubts"]] == ["collation"]


def test_a_worker_gets_the_copy_of_an_original_that_was_overwritten(office, broker):
    worker(office, broker)
    daemon = office.watch("--broker", broker.url, "--duplex")
    path = office.drop("scan.pdf", scans.typed("1"))
    daemon.says("waiting for the backs")
    path.write_bytes(scans.typed("2"))
    daemon.says("scan.pdf: done").stop()
    assert scans.texts(office.outbox / "scan.pdf") == ["1", "2"]
    assert office.strays() == []
