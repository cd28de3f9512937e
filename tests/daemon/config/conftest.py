import os

import pytest

from deskew_vote_daemon.cli.parser import build_parser
from deskew_vote_daemon.config.sources import watch_config


@pytest.fixture
def watch(tmp_path, monkeypatch):
    """The configuration and the notices that some flags and variables give."""
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith(("OCR_", "DESKEW_VOTE_"))]:
        monkeypatch.delenv(name)

    def watch(*flags, **variables):
        with monkeypatch.context() as patch:
            for name, value in variables.items():
                patch.setenv(name, value)
            return watch_config(build_parser().parse_args(["watch", *flags]))

    return watch


@pytest.fixture
def load(tmp_path, watch):
    def load(content, *flags):
        file = tmp_path / "config.toml"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return watch("--config", str(file), *flags)[0]

    return load
