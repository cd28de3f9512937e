import pytest

from tests.daemon.dispatch.cluster.redis_server import RedisServer


@pytest.fixture
def broker(tmp_path):
    server = RedisServer(tmp_path)
    yield server
    server.kill()
