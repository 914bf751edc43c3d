import os

import pytest

from tests.support.servers import MissingBinaryError
from tests.support.spark import spark_home


@pytest.fixture(scope="session")
def spark_installed():
    try:
        spark_home()
    except MissingBinaryError as error:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(error))
