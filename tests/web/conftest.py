from tests.daemon.conftest import office  # noqa: F401
