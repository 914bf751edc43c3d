"""Every version must open what earlier ones stored. When this fails, mend the code, not the data.

A new field of a result or a spec needs a default, and a changed table needs a migration.
"""

import json
import tarfile
from pathlib import Path

import pytest

from tests.stored.make import answer_at
from tests.support.service import Service
from tests.support.service_inputs import problem

ARCHIVES = sorted(Path(__file__).parent.glob("*.tar.gz"))


def as_then(now, then):
    """An answer without the fields that have been added since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {name: as_then(now[name], then[name]) for name in now.keys() & then.keys()}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(as_then, now, then))
    return now


def scores(service, job_id):
    rows = service.get(f"/v1/jobs/{job_id}/ranking")["items"]
    return {row["node"]: row["score"] for row in rows}


def test_the_first_release_is_kept():
    assert ARCHIVES[0].name == "0.1.0.tar.gz"


@pytest.mark.parametrize("path", ARCHIVES, ids=lambda path: path.name)
def test_a_stored_directory_gives_its_answers_and_runs_its_queued_job(path, tmp_path):
    with tarfile.open(path) as archive:
        archive.extractall(tmp_path, filter="data")
    expected = json.loads((tmp_path / "expected.json").read_text())
    service = Service(tmp_path)
    try:
        service.start()
        problem(service.client.get("/v1/graphs"), 401)
        owner = service.using(expected["key"])
        for address, then in expected["answers"].items():
            assert as_then(answer_at(owner, address), then) == then
        job = owner.finished("jobs", owner.get(f"/v1/jobs/{expected['queued_job']}"), "succeeded")
        assert scores(owner, job["id"]) == pytest.approx(scores(owner, expected["same_as_job"]))
    finally:
        service.kill()
