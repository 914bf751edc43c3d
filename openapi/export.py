"""Writes openapi.json from the code: `python -m openapi.export`."""

import json
import tomllib
from pathlib import Path
from typing import Any

from app.api.application import routed_application

CURRENT = Path(__file__).with_name("openapi.json")
RELEASED = Path(__file__).with_name("released.json")


def describe() -> dict[str, Any]:
    document = routed_application().openapi()
    # The installed version lags behind the checkout's until it is installed again.
    project = tomllib.loads((CURRENT.parents[1] / "pyproject.toml").read_text())["project"]
    document["info"]["version"] = project["version"]
    return document


if __name__ == "__main__":
    CURRENT.write_text(json.dumps(describe(), indent=1, ensure_ascii=False) + "\n", "utf-8")
