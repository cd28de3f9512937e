import pytest

from tests.daemon.handing_on.receivers import Server


@pytest.fixture
def server():
    server = Server()
    yield server
    server.close()
