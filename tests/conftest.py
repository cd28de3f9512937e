"""A deprecation warning from our own code is an error in each process that a test starts, too."""

import os
from importlib.util import find_spec
from pathlib import Path

import pytest


def _modules(package):
    folder = Path(find_spec(package).origin).parent
    for file in sorted(folder.rglob("*.py")):
        parts = file.relative_to(folder.parent).with_suffix("").parts
        yield ".".join(parts).removesuffix(".__init__")


def pytest_configure():
    # Unlike the filter in pyproject.toml, the variable takes no pattern.
    modules = [*_modules("ocrmypdf_deskew_vote"), *_modules("deskew_vote_daemon")]
    os.environ["PYTHONWARNINGS"] = ",".join(f"error::DeprecationWarning:{m}" for m in modules)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """xdist breaks off if a captured log holds a file name that is not UTF-8."""
    report = yield
    report.sections = [
        (n, t.encode(errors="backslashreplace").decode()) for n, t in report.sections
    ]
    return report
