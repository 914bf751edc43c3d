import json
import shutil
from pathlib import Path

import pytest

from tests.deployment.tools import installed, run_tool

HERE = Path(__file__).parent
EXPECTED = {
    "nodes": 4,
    "result": "centrality",
    "ranking": [["hub", 3], ["a", 1]],
    "problem": "urn:cascadence:not-found",
}


@pytest.fixture
def description(document, tmp_path):
    (path := tmp_path / "openapi.json").write_text(json.dumps(document))
    return path


def test_the_python_client(description, live, tmp_path):
    python = installed("bin/python")
    # Formatting the generated code would take longer than all the rest.
    (config := tmp_path / "config.yaml").write_text("post_hooks: []")
    options = ["--path", description, "--config", config, "--output-path", tmp_path / "sdk"]
    # A warning means that a part of the API was left out.
    run_tool("openapi-python-client", "generate", "--fail-on-warning", *options)
    arguments = HERE / "python_client.py", live.url, live.key
    done = run_tool(python, *arguments, PYTHONPATH=str(tmp_path / "sdk"), no_proxy="*")
    assert json.loads(done.stdout) == EXPECTED


def test_the_typescript_client(description, live, tmp_path):
    options = ["--strict", "--skipLibCheck", "--target", "es2022", "--module", "node16"]
    options += ["--typeRoots", installed("node_modules/@types"), "--types", "node"]
    run_tool("openapi-ts", "--input", description, "--output", "cascadence", cwd=tmp_path)
    run_tool("tsc", *options, shutil.copy(HERE / "typescript_client.ts", tmp_path))
    done = run_tool("node", tmp_path / "typescript_client.js", live.url, live.key)
    assert json.loads(done.stdout) == EXPECTED
