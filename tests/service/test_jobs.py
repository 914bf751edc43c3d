import json
import uuid
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.support.servers import eventually
from tests.support.service_inputs import (
    DEGREE,
    ENDLESS,
    problem,
    random_edge_list,
    simulation,
    under_way,
)


@pytest.fixture
def endless(service, network):
    """Submits jobs that outlast the test."""
    jobs = []

    def submit(graph=network):
        jobs.append(service.submit(graph, ENDLESS))
        return jobs[-1]

    yield submit
    for job in jobs:
        service.client.post(f"/v1/jobs/{job['id']}/cancel")


def test_a_job_shows_its_defaults_and_can_be_repeated_from_them(service, network):
    body = {"graph_id": network["id"], "analysis": simulation(500)}
    # As `curl -d` sends it.
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    reply = service.client.post("/v1/jobs?wait=60", content=json.dumps(body), headers=headers)
    job = service.finished("jobs", reply.json(), "succeeded")
    assert (job["progress"], job["engine"], job["error"]) == (1, "local", None)
    assert job["analysis"]["model"]["type"] == "independent_cascade"
    assert job["timing"]["run_seconds"] >= 0
    assert service.get(reply.headers["location"]) == job
    again = service.run(network, job["analysis"], random_seed=job["random_seed"])
    assert again["result"] == job["result"]


def test_wait_answers_when_the_time_is_up(service, endless):
    job = service.get(f"/v1/jobs/{endless()['id']}", wait=0.2)
    assert job["status"] in ("queued", "running")
    problem(service.client.get(f"/v1/jobs/{job['id']}/ranking"), 409)


def test_waiting_clients_hold_no_threads(service, endless):
    job, waiters = endless(), 80
    server = psutil.Process(service.server.popen.pid)
    with ThreadPoolExecutor(waiters) as clients:
        path = f"/v1/jobs/{job['id']}"
        answers = [clients.submit(service.get, path, wait=60) for _ in range(waiters)]
        eventually(lambda: len(server.net_connections("tcp")) > waiters)
        # There are more waiters than threads or connections, yet this gets one of each.
        service.client.post(f"{path}/cancel", timeout=20)
        assert {answer.result()["status"] for answer in answers} == {"cancelled"}


def test_long_jobs_keep_neither_a_small_one_nor_an_import_waiting(service, star, endless):
    jobs = [endless() for _ in range(6)]
    assert under_way(service, jobs[0])["queue"] == "heavy"
    service.run(service.upload(b"a b\nb c\n"), DEGREE)
    assert service.get(f"/v1/jobs/{jobs[-1]['id']}")["status"] == "queued"


@pytest.mark.parametrize(("method", "route"), [("POST", "/cancel"), ("DELETE", "")])
def test_cancelling_or_deleting_a_job_frees_its_slot(service, endless, method, route):
    first, second, third = endless(), endless(), endless()
    under_way(service, first)
    under_way(service, second)
    assert service.client.request(method, f"/v1/jobs/{first['id']}{route}").is_success
    under_way(service, third)
    after = service.client.get(f"/v1/jobs/{first['id']}").json()
    assert after["status"] == ("cancelled" if route else 404)


def test_cancelling_a_finished_job_changes_nothing(service, star):
    job = service.run(star, DEGREE)
    assert service.client.post(f"/v1/jobs/{job['id']}/cancel").json() == job


def test_a_job_fails_clearly_when_its_graph_is_deleted(service, endless):
    graph = service.upload(random_edge_list())
    job = under_way(service, endless(graph))
    service.client.delete(f"/v1/graphs/{graph['id']}")
    assert "graph was deleted" in service.finished("jobs", job, "failed")["error"]["detail"]


def test_events_show_progress_and_end_with_the_job(service, endless):
    path, events = f"/v1/jobs/{endless()['id']}", []
    with service.client.stream("GET", f"{path}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        for line in stream.iter_lines():
            if line.startswith("event: "):
                name = line.removeprefix("event: ")
            elif line.startswith("data: "):
                events.append((name, json.loads(line.removeprefix("data: "))))
                if events[-1][1]["progress"] > 0:
                    service.client.post(f"{path}/cancel")
    assert ("progress", "running") in [(name, data["status"]) for name, data in events]
    assert events[-1] == ("finished", service.get(path))


def test_an_idempotency_key_makes_one_job_however_many_race(service, star):
    key = uuid.uuid4().hex

    def post(_, analysis=DEGREE):
        body = {"graph_id": star["id"], "analysis": analysis}
        return service.client.post("/v1/jobs", json=body, headers={"Idempotency-Key": key})

    with ThreadPoolExecutor(8) as clients:
        assert len({reply.json()["id"] for reply in clients.map(post, range(8))}) == 1
    other = {"type": "centrality", "measure": {"type": "degree", "direction": "in"}}
    assert problem(post(0, other), 422)["field"] == "Idempotency-Key"


def test_jobs_are_listed_by_graph_and_status(service):
    graph = service.upload(b"a b\nb c\n")
    made = [service.run(graph, DEGREE) for _ in range(3)]
    first = service.get("/v1/jobs", graph_id=graph["id"], limit=2)
    last = service.get("/v1/jobs", graph_id=graph["id"], limit=2, cursor=first["next_cursor"])
    assert (first["items"] + last["items"], last["next_cursor"]) == (made[::-1], None)
    assert service.get("/v1/jobs", graph_id=graph["id"], status="failed")["items"] == []


def test_an_estimate_runs_nothing(service, network):
    before = service.get("/v1/jobs", limit=1)["items"][:1]
    small, large = (
        service.client.post("/v1/jobs/estimate", json={"graph_id": network["id"], "analysis": each})
        for each in (simulation(100), ENDLESS)
    )
    assert small.json()["seconds"] < large.json()["seconds"]
    assert (small.json()["engine"], small.json()["refusal"]) == ("local", None)
    after = service.get("/v1/jobs", limit=1)["items"][:1]
    assert [job["id"] for job in after] == [job["id"] for job in before]
