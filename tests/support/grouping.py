"""A pytest plugin for `make test`. Tests that share a cluster, a browser or a service go to one
worker, so that it starts once."""

import pytest

_SHARING_NOTHING = ("analytics", "graph")


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    for item in items:
        group = item.path.stem if _shares_nothing(item) else _folder(item)
        item.add_marker(pytest.mark.xdist_group(group))
    yield
    # The long groups start first, and the short ones fill what time is left.
    items.sort(key=_shares_nothing)


def _folder(item):
    return item.path.relative_to(item.config.rootpath / "tests").parts[0]


def _shares_nothing(item):
    return _folder(item) in _SHARING_NOTHING
