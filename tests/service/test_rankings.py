import csv
import io

import pyarrow as pa
import pyarrow.parquet
import pytest

from tests.support.service_inputs import DEGREE, problem, random_edge_list

AWKWARD = ["007", "-5", "=1+1", "@sum", 'say "hi"', "a,b", "\\.", "\\N", "NULL", "日本", "x" * 1000]


def all_rows(service, job, **options):
    rows = []
    while options.get("cursor", True):
        page = service.get(f"/v1/jobs/{job['id']}/ranking", **options)
        rows += page["items"]
        options["cursor"] = page["next_cursor"]
    return rows


def exported(service, job, kind):
    return service.client.get(f"/v1/jobs/{job['id']}/export?format={kind}").content


@pytest.fixture(scope="session")
def awkward(service):
    text = io.StringIO()
    csv.writer(text).writerows([("source", "target"), *(("hub", name) for name in AWKWARD)])
    return service.run(service.upload(text.getvalue().encode()), DEGREE)


def test_pages_and_exports_hold_the_same_whole_ranking(service):
    job = service.run(service.upload(random_edge_list(60_000, 90_000)), DEGREE)
    rows = all_rows(service, job, limit=10_000)
    assert [row["rank"] for row in rows] == list(range(1, 60_001))
    assert [row["score"] for row in rows] == sorted((row["score"] for row in rows), reverse=True)
    assert rows[:20] == job["result"]["top"]
    parquet = pyarrow.parquet.read_table(pa.BufferReader(exported(service, job, "parquet")))
    assert parquet.to_pylist() == rows
    lines = csv.DictReader(io.StringIO(exported(service, job, "csv").decode()))
    assert [(line["node"], float(line["score"])) for line in lines] == [
        (row["node"], row["score"]) for row in rows
    ]


def test_nodes_are_looked_up_by_their_exact_ids(service, awkward):
    rows = all_rows(service, awkward, node=[*AWKWARD, "7", "nul\0"], limit=4)
    assert sorted(row["node"] for row in rows) == sorted(AWKWARD)
    assert rows == all_rows(service, awkward)[1:]


def test_csv_holds_no_formula_and_parquet_keeps_ids_exact(service, awkward):
    lines = csv.DictReader(io.StringIO(exported(service, awkward, "csv").decode()))
    assert {line["node"] for line in lines} - {"hub", *AWKWARD} == {"'=1+1", "'@sum"}
    parquet = pyarrow.parquet.read_table(pa.BufferReader(exported(service, awkward, "parquet")))
    assert set(parquet["node"].to_pylist()) == {"hub", *AWKWARD}


def test_a_deleted_job_has_no_ranking(service, star):
    path = f"/v1/jobs/{service.run(star, DEGREE)['id']}"
    assert service.client.delete(path).status_code == 204
    problem(service.client.get(f"{path}/ranking"), 404)
