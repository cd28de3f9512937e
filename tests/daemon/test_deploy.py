"""The files in daemon/deploy, as far as they can be tried without an init system or Docker."""

import json
import os
import re
import shlex
import shutil
import subprocess

import pytest

from deskew_vote_daemon.cli.parser import build_parser
from tests.daemon.handing_on.receivers import script
from tests.daemon.office import COMMAND
from tests.scans import ROOT

DEPLOY = ROOT / "daemon" / "deploy"


@pytest.mark.parametrize("uncomment", [False, True], ids=["as it is", "with every key"])
def test_the_example_configuration_is_accepted(office, uncomment):
    text = (DEPLOY / "config.example.toml").read_text()
    if uncomment:
        text = re.sub(r"^# (\w+ = |\[\[)", r"\1", text, flags=re.MULTILINE)
    file = office.root / "config.toml"
    file.write_text(re.sub(r'"/(srv/scans|etc/deskew-vote|var/lib)/', '"', text))
    for name in ("reception", "accounts"):
        (office.root / name).mkdir()
    (office.root / "token").write_text("a-token-that-is-long-enough")
    script(office.root / "file-it", "true")
    process = office.run("watch", "--config", file, "--check")
    assert process.returncode == 0, process.log
    assert [inbox["settle"] for inbox in json.loads(process.log)["inbox"]] == [5, 20]


def test_the_commands_in_the_unit_and_the_container_files_parse(monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", "/var/lib/deskew-vote")
    (unit,) = re.findall(r"ExecStart=\S+ (.*)", (DEPLOY / "deskew-vote.service").read_text())
    (image,) = re.findall(r"^CMD (.*)", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE)
    compose = re.sub(r"\$\{\w+:-(\d+)\}", r"\1", (DEPLOY / "compose.yaml").read_text())
    services = re.findall(r"command: \[(w.*)\]", compose)
    commands = [
        unit.split(),
        json.loads(image),
        *(shlex.split(s.replace(",", "")) for s in services),
    ]
    parsed = [build_parser().parse_args(command).command for command in commands]
    assert parsed == ["watch", "watch", "watch", "worker"]


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not here")
def test_systemd_accepts_the_unit(tmp_path):
    unit = tmp_path / "deskew-vote.service"
    installed = "/opt/deskew-vote/bin/deskew-vote-daemon"
    unit.write_text((DEPLOY / unit.name).read_text().replace(installed, COMMAND[0]))
    verdict = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert verdict.returncode == 0
    assert unit.name not in verdict.stderr


@pytest.mark.parametrize(
    ("languages", "packages"),
    [
        ("", ""),
        ("deu chi_sim chi-tra", "deu chi-sim chi-tra"),
        ("deu+chi_sim_vert,script/Latn", "deu chi-sim-vert script-latn"),
    ],
)
def test_the_container_takes_tesseracts_names_of_languages(languages, packages):
    (loop,) = re.findall(r"\$\((for language .*done)\)", (DEPLOY / "Dockerfile").read_text())
    environment = os.environ | {"LANGUAGES": languages}
    listed = subprocess.check_output(["sh", "-c", loop], env=environment, text=True)
    assert listed.split() == [f"tesseract-ocr-{name}" for name in packages.split()]
