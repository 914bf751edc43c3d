import pytest

from tests.support.service_inputs import STAR, random_edge_list


@pytest.fixture(scope="session")
def star(service):
    return service.upload(STAR)


@pytest.fixture(scope="session")
def network(service):
    return service.upload(random_edge_list())


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/test.db"
    return request.getfixturevalue("postgres").new_database()
