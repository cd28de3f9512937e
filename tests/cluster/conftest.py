import pytest

from tests.cluster.redis_server import RedisServer
from tests.daemon.conftest import office

__all__ = ["office"]


@pytest.fixture
def broker(tmp_path):
    server = RedisServer(tmp_path)
    yield server
    server.kill()
