"""A stand-in for a slow page: the real Tesseract, behind a gate that the test opens."""

import os
import shutil

_SCRIPT = """#!/bin/sh
case "$*" in *hocr*|*pdf*)
    touch "{folder}/at-gate/$$"
    while [ -e "{folder}/shut" ] && [ ! -e "{folder}/pass-$$" ]; do sleep 0.05; done
    [ -e "{folder}/broken" ] && echo "Tesseract is broken" && exit 1
    rm "{folder}/at-gate/$$"
esac
exec "{tesseract}" "$@"
"""
_NO_LIBRARY = 'import sys; sys.modules["tesserocr"] = sys.modules["rapidocr"] = None'


class Gate:
    """Processes that the office starts from now on find this Tesseract first."""

    def __init__(self, office):
        self._office = office
        self._folder = office.root / "gate"
        (self._folder / "at-gate").mkdir(parents=True)
        script = self._folder / "tesseract"
        script.write_text(_SCRIPT.format(folder=self._folder, tesseract=shutil.which("tesseract")))
        script.chmod(0o755)
        office.env["PATH"] = f"{self._folder}{os.pathsep}{office.env['PATH']}"
        # Without the library, as where it has no wheel, the program reads each page.
        (self._folder / "sitecustomize.py").write_text(_NO_LIBRARY)
        paths = [str(self._folder), *filter(None, [office.env.get("PYTHONPATH")])]
        office.env["PYTHONPATH"] = os.pathsep.join(paths)
        self.shut()

    def shut(self):
        (self._folder / "shut").touch()

    def open(self):
        (self._folder / "shut").unlink()

    def let_pass(self, process):
        (self._folder / f"pass-{process.pid}").touch()

    def set_broken(self, broken):
        (self._folder / "broken").touch() if broken else (self._folder / "broken").unlink()

    def waiting(self):
        """The living processes that stand at the gate, one for each page."""
        pids = set(map(int, os.listdir(self._folder / "at-gate")))
        return [process for process in self._office.processes() if process.pid in pids]
