"""The manual's commands for backup and restore, run on a live service."""

import os
import shutil
import subprocess

import pytest

from tests.stored.make import answer_at
from tests.support.service import ROOT, embedded
from tests.support.service_inputs import DEGREE, STAR


def run_block(holding, folder, **variables):
    """As printed, but for a shared directory in place of S3."""
    manual = (ROOT / "docs" / "deployment.md").read_text()
    [script] = [block for block in manual.split("```")[1::2] if holding in block]
    script = script.removeprefix("sh").replace("aws s3 sync", "cp -RuT")
    if not shutil.which(holding):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"There is no {holding}.")
    subprocess.run(["sh", "-ec", script], cwd=folder, env=os.environ | variables, check=True)


@pytest.mark.parametrize("kind", ["sqlite", "postgres"])
def test_a_restored_service_has_its_answers_and_does_its_queued_work(kind, request, tmp_path):
    old, new = {}, {"data_dir": tmp_path / "backup"}
    if kind == "postgres":
        postgres = request.getfixturevalue("postgres")
        old, new = (
            {"database_url": postgres.new_database(), "storage_url": str(tmp_path / name)}
            for name in ("old", "new")
        )

    with embedded(**old) as service:
        graph = service.upload(STAR)
        job = service.run(graph, DEGREE)
        paths = [f"/v1/graphs/{graph['id']}/export", f"/v1/jobs/{job['id']}/ranking"]
        answers = [answer_at(service, path) for path in paths]
        service.freeze_workers()
        importing = service.client.post("/v1/graphs", content=STAR).json()
        queued = service.submit(graph, DEGREE)
        if kind == "sqlite":
            run_block("sqlite3", tmp_path, DATA=str(service.settings["data_dir"]))
        else:
            run_block("pg_dump", tmp_path, **as_variables(old))
            run_block("pg_restore", tmp_path, **as_variables(new))

    with embedded(**new) as restored:
        assert [answer_at(restored, path) for path in paths] == answers
        assert restored.finished("graphs", importing, "ready")["edge_count"] == 4
        assert restored.finished("jobs", queued, "succeeded")["result"] == job["result"]


def as_variables(settings):
    return {f"CASCADENCE_{name.upper()}": value for name, value in settings.items()}
