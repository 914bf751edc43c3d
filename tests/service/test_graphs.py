import gzip
import socket
import uuid
from urllib.parse import urlsplit

import pytest

from tests.support.servers import eventually
from tests.support.service_inputs import DEGREE, STAR, problem


def graph_ids(service):
    return [graph["id"] for graph in service.get("/v1/graphs", limit=1000)["items"]]


def test_a_file_becomes_a_ready_graph_whatever_its_content_type(service):
    reply = service.client.post(
        "/v1/graphs?wait=60&name=étoile&directed=false",
        content=gzip.compress(STAR),
        headers={"Content-Type": "application/x-www-form-urlencoded"},
    )
    graph = reply.json()
    assert reply.status_code == 201
    assert (graph["name"], graph["status"], graph["directed"]) == ("étoile", "ready", False)
    assert (graph["node_count"], graph["edge_count"], graph["error"]) == (4, 4, None)
    assert service.get(reply.headers["location"]) == graph


def test_without_wait_the_import_goes_on_behind(service):
    reply = service.client.post("/v1/graphs", content=STAR)
    assert (reply.status_code, reply.json()["status"]) == (202, "importing")
    assert service.finished("graphs", reply.json(), "ready")["edge_count"] == 4


def test_a_form_brings_a_node_table(service):
    files = {"nodes": b"id,age\nhub,40\nloner,31\n", "edges": STAR}
    graph = service.client.post("/v1/graphs?wait=60", files=files).json()
    assert graph["node_count"] == 5


@pytest.mark.parametrize(
    ("files", "field"),
    [
        ({"file": STAR}, "file"),
        ({"nodes": STAR}, "edges"),
        ([("edges", STAR), ("edges", STAR)], "edges"),
    ],
)
def test_a_form_with_the_wrong_parts_is_refused(service, files, field):
    assert problem(service.client.post("/v1/graphs", files=files), 422)["field"] == field


def test_a_form_without_its_end_is_not_taken_for_a_smaller_graph(service):
    body = b'--x\r\nContent-Disposition: form-data; name="edges"\r\n\r\na b\nb c\n'
    headers = {"Content-Type": "multipart/form-data; boundary=x"}
    reply = service.client.post("/v1/graphs", content=body, headers=headers)
    assert "cut off" in problem(reply, 422)["detail"]


@pytest.mark.parametrize("content", [b"", gzip.compress(STAR * 100)[:-20]])
def test_an_unreadable_file_leaves_nothing(service, content):
    before = graph_ids(service), service.stored_files()
    problem(service.client.post("/v1/graphs?wait=60", content=content), 422)
    assert graph_ids(service) == before[0]
    eventually(lambda: service.stored_files() <= before[1], 10)


def test_an_import_that_fails_later_keeps_its_error(service):
    graph = service.client.post("/v1/graphs", content=b"").json()
    error = service.finished("graphs", graph, "failed")["error"]
    reply = service.client.post("/v1/jobs", json={"graph_id": graph["id"], "analysis": DEGREE})
    assert error["detail"] in problem(reply, 422)["detail"]


def test_an_upload_that_is_cut_off_leaves_nothing(service):
    before, scratch = graph_ids(service), service.settings["data_dir"] / "scratch"
    address = urlsplit(service.url)
    with socket.create_connection((address.hostname, address.port)) as connection:
        head = f"POST /v1/graphs HTTP/1.1\r\nHost: {address.netloc}\r\nContent-Length: 999\r\n\r\n"
        connection.sendall(head.encode() + STAR)
        eventually(lambda: list(scratch.glob("*/files/edges")))
    eventually(lambda: not list(scratch.iterdir()), 10)
    assert graph_ids(service) == before


def test_an_idempotency_key_stands_for_one_upload(service):
    headers = {"Idempotency-Key": uuid.uuid4().hex}
    first, again, other = (
        service.client.post("/v1/graphs?wait=60", content=content, headers=headers)
        for content in (STAR, STAR, STAR + b"c,d\n")
    )
    assert again.json() == first.json()
    assert problem(other, 422)["field"] == "Idempotency-Key"
    eventually(lambda: all(path.parts[1] in graph_ids(service) for path in service.stored_files()))


def test_pages_of_graphs_hold_each_once_newest_first(service):
    made = [service.upload(STAR)["id"] for _ in range(3)]
    listed, options = [], {"limit": 2}
    while options.get("cursor", True):
        page = service.get("/v1/graphs", **options)
        listed += [graph["id"] for graph in page["items"]]
        options["cursor"] = page["next_cursor"]
    assert listed == graph_ids(service)
    assert listed[:3] == made[::-1]


def test_deleting_a_graph_removes_its_files_and_keeps_its_results(service):
    graph = service.upload(STAR)
    job = service.run(graph, DEGREE)
    assert service.client.delete(f"/v1/graphs/{graph['id']}").status_code == 204
    problem(service.client.get(f"/v1/graphs/{graph['id']}"), 404)
    assert not any(graph["id"] in path.parts for path in service.stored_files())
    assert service.get(f"/v1/jobs/{job['id']}/ranking")["items"][0]["node"] == "hub"


def test_nodes_are_paged_and_searched(service):
    graph = service.upload(b"source,target\nAnna,Bob\nJoanna,Bob\nBob,Hannah\n")
    assert graph["summary"]["in_degree"]["maximum"] == 2
    path = f"/v1/graphs/{graph['id']}/nodes"
    first = service.get(path, search="ANN", limit=2)
    last = service.get(path, search="ANN", limit=2, cursor=first["next_cursor"])
    assert {node["id"] for node in first["items"] + last["items"]} == {"Anna", "Joanna", "Hannah"}
    assert last["next_cursor"] is None
    assert service.get(path, cursor=10**17)["items"] == []


@pytest.mark.parametrize("kind", ["edge_list", "parquet"])
def test_an_exported_graph_uploads_as_the_same_graph(service, kind):
    files = {
        "edges": b"source,target,weight\n01,1,0.5\n1,a b,2\n",
        "nodes": b"id,age\n01,5\n1,4\nloner,3\n",
    }
    graph = service.client.post("/v1/graphs?wait=60&directed=false", files=files).json()
    path = f"/v1/graphs/{graph['id']}/export?format={kind}"
    files = {table: service.client.get(f"{path}&table={table}").content for table in files}
    copy = service.client.post("/v1/graphs?wait=60", files=files).json()
    assert (copy["directed"], copy["summary"]) == (False, graph["summary"])


def test_a_generated_graph_can_be_made_again_from_its_seed(service):
    generator = {"type": "erdos_renyi", "nodes": 50, "edges": 200}
    drawn = service.generate(generator, random_seed=None)
    seed = drawn["recipe"]["random_seed"]
    first, same, other = (
        service.client.get(f"/v1/graphs/{graph['id']}/export").content
        for graph in (drawn, *(service.generate(generator, each) for each in (seed, seed + 1)))
    )
    assert first == same != other
    assert drawn["edge_count"] == 200


def test_an_impossible_graph_is_refused_at_submission(service):
    body = {"generator": {"type": "erdos_renyi", "nodes": 3, "edges": 200}}
    refusal = problem(service.client.post("/v1/graphs/generate", json=body), 422)
    assert refusal["field"].startswith("generator")
