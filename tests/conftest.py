"""Servers that tests share. Each starts when a test first asks for it."""

import os
import signal

import pytest

from tests.support.servers import MissingBinaryError, Postgres, find_binary
from tests.support.service import embedded, with_celery


def pytest_configure():
    # A run that is told to end still tears its fixtures down, and so stops its servers.
    signal.signal(signal.SIGTERM, signal.default_int_handler)


@pytest.fixture(scope="session")
def postgres():
    try:
        for name in ("postgres", "initdb", "redis-server"):
            find_binary(name)
    except MissingBinaryError as error:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(error))
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session", params=["embedded", "celery"])
def deploy(request):
    """`deploy(**settings)` starts a service of its own, in each deployment in turn."""
    if request.param == "embedded":
        return embedded
    server = request.getfixturevalue("postgres")
    return lambda **settings: with_celery(server, **settings)


@pytest.fixture(scope="session")
def service(deploy):
    """A running service, in each deployment in turn. Tests leave it in working order."""
    with deploy() as running:
        yield running
