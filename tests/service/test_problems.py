import gzip
import json

import pytest

from tests.support.service import embedded
from tests.support.service_inputs import (
    DEGREE,
    ENDLESS,
    STAR,
    problem,
    random_edge_list,
)


def spread(**fields):
    return {"analysis": {"type": "spread", "seeds": ["hub"], **fields}}


def uniform(value):
    return {"type": "independent_cascade", "probability": {"type": "uniform", "value": value}}


@pytest.mark.parametrize(
    ("fields", "field", "named"),
    [
        (spread(seeds=["nobody"]), "analysis.seeds", "'nobody'"),
        (spread(seeds=["hub", 1.5]), "analysis.seeds.1", "string"),
        (spread(seeds=["\ud800"]), "analysis.seeds.0", "valid string"),
        (spread(model=uniform(1.5)), "analysis.model.probability.value", "1.5"),
        (spread(model="linear_threshold"), "analysis.model", '{"type": "linear_threshold"}'),
        (spread(method={"samples": 5}), "analysis.method.type", "missing"),
        (spread(sedes=1), "analysis.sedes", "not a known field"),
        ({"analysis": {"type": "spread"}}, "analysis.seeds", "missing"),
        ({"analysis": {"type": "seeds", "k": 5}}, "analysis.k", "4"),
        ({"analysis": {"type": "seeds", "k": -1}}, "analysis.k", "-1"),
        ({"analysis": {"type": "guess"}}, "analysis.type", "'centrality'"),
        ({"random_seed": 2**70}, "random_seed", "less than"),
        ({"engine": "steam"}, "engine", "spark"),
        ({"\ud800": 1}, None, ""),
    ],
)
def test_a_bad_job_is_refused_with_its_field_and_not_stored(service, star, fields, field, named):
    before = len(service.get("/v1/jobs", graph_id=star["id"], limit=1000)["items"])
    body = json.dumps({"graph_id": star["id"], "analysis": DEGREE, **fields})
    refusal = problem(service.client.post("/v1/jobs", content=body), 422)
    assert refusal["field"] == field
    assert named in refusal["detail"]
    assert len(service.get("/v1/jobs", graph_id=star["id"], limit=1000)["items"]) == before


@pytest.mark.parametrize("body", [b"", b"{", b"[]", b"null", b"\xff\xfe\xfd", b"[" * 100_000])
def test_a_body_that_is_no_json_object_is_refused(service, body):
    assert "body" in problem(service.client.post("/v1/jobs", content=body), 422)["detail"]


@pytest.mark.parametrize(
    ("method", "path", "field"),
    [
        ("POST", "/v1/graphs?direced=true", "direced"),
        ("POST", "/v1/graphs?directed=perhaps", "directed"),
        ("POST", "/v1/graphs?wait=61", "wait"),
        ("POST", "/v1/graphs?wait=nan", "wait"),
        ("POST", "/v1/graphs?name=a%00", "name"),
        ("POST", "/v1/graphs?directed=true&directed=false", "directed"),
        ("GET", "/v1/jobs?limit=0", "limit"),
        ("GET", "/v1/jobs?cursor=abc", "cursor"),
        ("DELETE", "/v1/jobs/any?force=true", "force"),
    ],
)
def test_a_bad_option_is_named(service, method, path, field):
    refusal = problem(service.client.request(method, path), 422)
    assert refusal["field"] == field
    assert field in refusal["detail"]


@pytest.mark.parametrize(
    "path", ["/v2", "/v1/jobs/%00", f"/v1/graphs/{'0' * 32}", "/v1/jobs/none/events"]
)
def test_what_is_not_there_is_a_problem(service, path):
    assert problem(service.client.get(path), 404)["type"] == "urn:cascadence:not-found"


def test_a_wrong_method_is_told_the_right_ones(service):
    reply = service.client.put("/v1/jobs/any")
    problem(reply, 405)
    assert reply.headers["allow"] == "DELETE, GET"


def test_a_file_whose_line_breaks_curl_has_dropped_is_refused(service):
    def sent(content):
        as_curl = {"Content-Type": "application/x-www-form-urlencoded"}
        return service.client.post("/v1/graphs?wait=60", content=content, headers=as_curl)

    lines = [f"{node},{node + 1}" for node in range(30)]
    assert "--data-binary" in problem(sent("".join(lines)), 422)["detail"]
    links = [{"source": node, "target": node + 1} for node in range(30)]
    as_json = json.dumps({"nodes": [{"id": node} for node in range(31)], "links": links})
    for content in ("\n".join(lines), gzip.compress("\n".join(lines).encode()), as_json):
        assert service.finished("graphs", sent(content).json(), "ready")["edge_count"] == 30
    assert sent("ann,bob").is_success


def test_a_request_that_offers_http_2_keeps_its_body(service, star):
    offer = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": ""}
    body = {"graph_id": star["id"], "analysis": DEGREE}
    for _ in range(2):
        assert service.client.post("/v1/jobs/estimate", json=body, headers=offer).status_code == 200


def test_the_openapi_document_is_whole(service):
    assert service.get("/healthz") == {"status": "ok"}
    document = service.get("/openapi.json")
    operations = [each for path in document["paths"].values() for each in path.values()]
    assert {"upload_graph", "create_job"} <= {each["operationId"] for each in operations}
    assert "Problem" in document["components"]["schemas"]
    assert "HTTPValidationError" not in document["components"]["schemas"]


def test_limits_are_named_with_their_settings():
    limits = {"max_upload_bytes": "200kB", "max_request_bytes": 1000, "max_job_seconds": 5}
    with embedded(**limits, max_job_memory_bytes="500kB") as service:
        post = service.client.post
        # With a Content-Length, and without.
        for content in (STAR * 10_000, iter([STAR] * 10_000)):
            refusal = problem(post("/v1/graphs", content=content), 413)
            assert "CASCADENCE_MAX_UPLOAD_BYTES" in refusal["detail"]
        assert "1,000 bytes" in problem(post("/v1/jobs", content=b" " * 1001), 413)["detail"]
        assert not service.stored_files()

        slow = {"graph_id": service.upload(random_edge_list(100, 500))["id"], "analysis": ENDLESS}
        refusal = problem(post("/v1/jobs", json=slow), 422)
        assert "samples" in refusal["detail"]
        assert refusal == post("/v1/jobs/estimate", json=slow).json()["refusal"]

        wide = service.upload(random_edge_list(12_000, 12_000))
        refusal = problem(post("/v1/jobs", json={"graph_id": wide["id"], "analysis": DEGREE}), 422)
        assert "CASCADENCE_MAX_JOB_MEMORY_BYTES" in refusal["detail"]


def test_a_job_on_an_unknown_graph_is_not_found(service):
    reply = service.client.post("/v1/jobs", json={"graph_id": "none\0", "analysis": DEGREE})
    assert problem(reply, 404)["field"] == "graph_id"
