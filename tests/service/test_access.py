"""Keys and workspaces, and the service that has neither."""

import re
import socket
from urllib.parse import urljoin, urlsplit

import pytest

from tests.support.servers import eventually
from tests.support.service import embedded, run_command
from tests.support.service_inputs import DEGREE, STAR, problem

FIRST_KEY = "a-first-key-that-is-long-enough-to-be-taken"
PUBLIC = ["/", "/console/icon.svg", "/docs", "/openapi.json", "/healthz", "/readyz"]


@pytest.fixture(scope="module")
def closed():
    settings = {"trusted_proxies": "10.0.0.0/8, 127.0.0.1", "root_path": "/analytics/"}
    with embedded(bootstrap_key=FIRST_KEY, **settings) as service:
        yield service


def operations(service):
    paths = service.get("/openapi.json")["paths"]
    return [(method, path, each) for path in paths for method, each in paths[path].items()]


def exchange(service, request):
    """All that the service answers before it closes the connection."""
    address = urlsplit(service.url)
    with socket.create_connection((address.hostname, address.port), timeout=30) as connection:
        connection.sendall(request.replace("\n", "\r\n").encode())
        return connection.makefile("rb").read().decode()


@pytest.mark.parametrize("key", [None, "csk_guessed", FIRST_KEY[:-1], "a.b.c"])
def test_every_route_but_the_probes_needs_a_key(closed, key):
    stranger = closed.client_with(key)
    for method, path, operation in operations(closed):
        if path not in PUBLIC:
            reply = stranger.request(method, path)
            assert problem(reply, 401)["type"] == "urn:cascadence:unauthorized"
            assert reply.headers["www-authenticate"] == 'Bearer realm="cascadence"'
            assert operation["security"]
            assert "401" in operation["responses"]
    for path in PUBLIC:
        assert stranger.get(path, headers={"Host": "10.1.2.3:8000"}).status_code == 200


def test_another_workspace_meets_on_every_route_what_it_would_if_nothing_were_there(closed):
    graph = closed.upload(STAR)
    job = closed.run(graph, DEGREE)
    real, absent = {"graph_id": graph["id"], "job_id": job["id"]}, "0" * 32
    other = closed.using(closed.new_key("other"))
    tried = 0
    for method, path, operation in operations(closed):
        if "{" in path:
            body = {"json": {}} if "requestBody" in operation else {}
            reply = other.client.request(method, path.format(**real), **body)
            unknown = other.client.request(method, re.sub("{.*?}", absent, path), **body)
            problem(reply, 404)
            assert re.sub("[0-9a-f]{32}", absent, reply.text) == unknown.text
            tried += 1
        elif method == "get" and path.startswith("/v1/"):
            assert not any(each in other.client.get(path).text for each in real.values())
    assert tried >= 12
    for path in ("/v1/jobs", "/v1/jobs/estimate"):
        reply = other.client.post(path, json={"graph_id": graph["id"], "analysis": DEGREE})
        assert "There is no graph" in problem(reply, 404)["detail"]
    assert other.get("/v1/jobs", graph_id=graph["id"])["items"] == []
    assert closed.get(f"/v1/jobs/{job['id']}") == job
    assert closed.get(f"/v1/graphs/{graph['id']}") == graph


def test_idempotency_keys_are_each_workspace_s_own(closed):
    clients = closed.client, closed.client_with(closed.new_key("other"))
    replies = [
        each.post("/v1/graphs", content=STAR, headers={"Idempotency-Key": "1"}) for each in clients
    ]
    assert len({reply.json()["id"] for reply in replies}) == 2


@pytest.mark.parametrize("expectation", ["Expect: 100-continue", "Connection: close"])
@pytest.mark.parametrize("path", ["/v1/graphs", "/v1/jobs"])
def test_a_stranger_is_refused_before_sending_the_body(closed, path, expectation):
    head = f"POST {path} HTTP/1.1\nHost: localhost\nContent-Length: 9999999\n{expectation}\n\n"
    assert exchange(closed, head).startswith("HTTP/1.1 401")


def test_no_field_of_any_request_takes_a_path_or_an_address(closed):
    document = closed.get("/openapi.json")
    models = document["components"]["schemas"].values()
    names = {name for model in models for name in model.get("properties", {})}
    names |= {
        each["name"] for *_, route in operations(closed) for each in route.get("parameters", [])
    }
    assert not [name for name in names if re.search(r"(^|_)(url|uri|path|file|dir)$", name)]


def test_a_file_s_name_and_entities_reach_nothing_on_the_server(closed, tmp_path):
    (private := tmp_path / "private").write_text("confidential")
    files = {"edges": (str(private), STAR)}
    reply = closed.client.post("/v1/graphs?wait=60", files=files)
    closed.finished("graphs", reply.json(), "ready")
    assert private.read_text() == "confidential"
    document = (
        f'<?xml version="1.0"?><!DOCTYPE graphml [<!ENTITY e SYSTEM "{private.as_uri()}">]>'
        '<graphml><key id="k" for="node"/><graph><node id="a"><data key="k">&e;</data></node>'
        '<node id="b"/><edge source="a" target="b"/></graph></graphml>'
    )
    reply = closed.client.post("/v1/graphs?wait=60", content=document)
    assert "confidential" not in str(problem(reply, 422))
    for path in ("/console/%2e%2e/settings.py", "/docs/files/%2e%2e/core.py"):
        problem(closed.client.get(path), 404)


@pytest.mark.parametrize("sent", ["/analytics", ""])
def test_the_prefix_is_kept_whether_or_not_the_proxy_strips_it(closed, sent):
    reply = closed.client.post(f"{sent}/v1/graphs", content=STAR)
    assert reply.headers["location"] == f"/analytics/v1/graphs/{reply.json()['id']}"
    assert closed.get(f"{sent}/openapi.json")["servers"] == [{"url": "/analytics"}]
    assert closed.client.put(f"{sent}/v1/jobs").headers["allow"] == "GET, POST"
    problem(closed.client_with(None).get(f"{sent}/v1/graphs"), 401)


def test_the_reference_loads_nothing_from_elsewhere(closed):
    page = closed.client.get("/analytics/docs").text
    addresses = re.findall(r"""(?:src=|href=|url: )["'](.*?)["']""", page)
    assert len(addresses) == 4
    for address in addresses:
        path = urljoin("/analytics/docs", address)
        assert path.startswith("/analytics/")
        assert closed.client_with(None).get(path).status_code == 200


def test_forwarded_headers_count_only_from_a_trusted_proxy(closed):
    forwarded = {"Proto": "https", "Host": "example.org", "Prefix": "/team", "For": "192.0.2.7"}
    headers = {f"X-Forwarded-{name}": value for name, value in forwarded.items()}
    reply = closed.client.get("/v1/graphs/", headers=headers)
    assert reply.headers["location"] == "https://example.org/team/v1/graphs"
    eventually(lambda: '"client": "192.0.2.7"' in closed.server.log.read_text())
    assert closed.get("/openapi.json")["servers"] == [{"url": "/analytics"}]
    with embedded(trusted_proxies="10.0.0.0/8") as wary:
        reply = wary.client.get("/v1/graphs/", headers=headers)
        assert reply.headers["location"] == f"{wary.url}/v1/graphs"


def test_with_no_keys_no_other_web_page_can_drive_it(service):
    port = urlsplit(service.url).port
    for headers in (
        {"Host": f"rebound.example:{port}"},
        {"Host": "localhost.example", "Origin": "http://localhost.example"},
        {"Origin": "https://example.org"},
        {"Origin": "null"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        for method in ("GET", "POST"):
            problem(service.client.request(method, "/v1/graphs", headers=headers), 403)
    for headers in (
        {"Host": f"localhost:{port}"},
        {"Host": f"[::1]:{port}"},
        {"Origin": service.url, "Sec-Fetch-Site": "same-origin"},
        {"Sec-Fetch-Site": "none"},
        {"Authorization": "Bearer any"},
    ):
        assert service.client.get("/v1/graphs", headers=headers).status_code == 200
    assert service.client.get("/", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 200


def test_the_first_key_closes_the_service_for_good_and_is_shown_once():
    with embedded() as service:

        def keys(*arguments):
            return run_command("keys", *arguments, **service.settings).stdout

        graph = service.upload(STAR)
        (key,) = keys("create", "--name", "my laptop").split()
        problem(service.client.get("/v1/graphs", params={"key": key}), 401)
        assert service.using(key).get("/v1/graphs")["items"] == [graph]
        listing = keys("list")
        key_id, workspace, *_ = listing.splitlines()[1].split()
        assert (workspace, "my laptop" in listing) == ("default", True)
        stored = [path for path in service.folder.rglob("*") if path.is_file()]
        assert not any(key[-32:].encode() in path.read_bytes() for path in stored)
        assert key[-32:] not in listing

        assert "revoked" in keys("revoke", key_id)
        problem(service.client_with(key).get("/v1/graphs"), 401)
        service.kill()
        service.start()
        problem(service.client.get("/v1/graphs"), 401)
