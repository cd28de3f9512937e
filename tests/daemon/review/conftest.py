from contextlib import closing

import pytest

from tests.daemon.review.rig import Rig


@pytest.fixture
def rig(tmp_path, monkeypatch, request):
    rig = Rig(tmp_path, monkeypatch, **getattr(request, "param", {}))
    with closing(rig.daemon):
        yield rig
