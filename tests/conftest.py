"""Servers that tests share. Each starts when a test first asks for it."""

import os
import signal

import fsspec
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


@pytest.fixture(scope="module")
def s3():
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            patch.delenv(name)
        for name, value in {
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
            "AWS_ACCESS_KEY_ID": "test",
            "AWS_SECRET_ACCESS_KEY": "test",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "no_proxy": "127.0.0.1",
        }.items():
            patch.setenv(name, value)
        # fsspec would hand back the client of another module's server.
        fsspec.get_filesystem_class("s3").clear_instance_cache()
        yield fsspec.filesystem("s3", use_listings_cache=False)
    server.stop()
