"""Faults in real processes. Every job ends once, with the right result or a clear error."""

import signal
from contextlib import suppress

import psutil
import pytest

from app.settings import Settings
from app.store import records, tables
from app.store.database import Database
from app.store.doorbell import TASK_NAME, celery_application
from tests.support.servers import eventually
from tests.support.service_inputs import (
    DEGREE,
    ENDLESS,
    STAR,
    await_job,
    random_edge_list,
    simulation,
    under_way,
)


@pytest.fixture(scope="module")
def service(deploy):
    """Apart from the shared one, with few processes and short leases."""
    with deploy(lease_seconds=2, light_slots=1, heavy_slots=1) as running:
        yield running


def only(deployment):
    return pytest.mark.parametrize("deploy", [deployment], indirect=True, scope="session")


def lasting_job(service, graph):
    """A finished job that took long enough for another like it to be interrupted."""
    service.run(graph, simulation(1))
    samples = 20_000
    while (job := service.run(graph, simulation(samples)))["timing"]["run_seconds"] < 1.2:
        samples = int(samples * min(10, 1.8 / max(job["timing"]["run_seconds"], 0.01)))
    return job


def ranking(service, job):
    return service.get(f"/v1/jobs/{job['id']}/ranking", limit=10_000)["items"]


def kill_all(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def have_ended(processes):
    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    return not any(map(alive, processes))


def test_killing_the_whole_service_loses_neither_a_job_nor_an_import(service):
    graph = service.upload(random_edge_list())
    undisturbed = lasting_job(service, graph)
    job = under_way(service, service.submit(graph, undisturbed["analysis"]))
    for process in service.worker_processes():
        process.suspend()
    importing = service.client.post("/v1/graphs", content=STAR).json()
    service.kill()
    if service.has_broker:
        service.redis.client.flushall()

    service.start()
    job = service.get(f"/v1/jobs/{job['id']}", wait=60)
    assert (job["status"], job["attempts"]) == ("succeeded", 2)
    assert job["result"] == undisturbed["result"]
    assert ranking(service, job) == ranking(service, undisturbed)
    assert service.finished("graphs", importing, "ready")["edge_count"] == 4
    eventually(lambda: not any("upload" in path.parts for path in service.stored_files()))


def test_a_job_whose_worker_always_dies_fails_after_three_attempts(service):
    graph = service.upload(random_edge_list())
    job = service.submit(graph, ENDLESS)
    for attempt in (1, 2, 3):
        await_job(service, job, lambda now, wanted=attempt: now["attempts"] == wanted)
        kill_all(service.worker_processes())
    job = service.finished("jobs", job, "failed")
    assert (job["attempts"], job["error"]["type"]) == (3, "urn:cascadence:worker-lost")
    service.run(graph, DEGREE)


def test_a_worker_that_is_asked_to_stop_hands_its_job_back_at_no_cost(service):
    job = under_way(service, service.submit(service.upload(random_edge_list()), ENDLESS))
    stopped, children = service.worker or service.server, service.worker_processes()
    stopped.popen.terminate()
    assert stopped.popen.wait(60) == 0
    assert have_ended(children)
    database = Database(Settings(**service.settings).database_address)
    with database.read() as connection:
        record = records.find(connection, tables.jobs, "default", job["id"])
    database.engine.dispose()
    assert (record.status, record.lost_attempts) == ("queued", 0)
    service.start_worker() if service.has_broker else service.start()
    under_way(service, job, attempt=2)
    service.client.delete(f"/v1/jobs/{job['id']}")


@only("embedded")
def test_the_embedded_worker_dies_with_its_server(service):
    job = under_way(service, service.submit(service.upload(random_edge_list()), ENDLESS))
    (worker,) = service.worker_processes()
    service.server.popen.kill()
    eventually(lambda: have_ended([worker]), 10)
    service.start()
    service.client.delete(f"/v1/jobs/{job['id']}")


@only("celery")
def test_doubled_messages_are_harmless(service):
    job = service.submit(service.upload(random_edge_list()), simulation(20_000))
    with celery_application(service.redis.url) as celery:
        for _ in range(10):
            celery.send_task(TASK_NAME, queue=job["queue"])
    job = service.finished("jobs", job, "succeeded")
    eventually(lambda: not service.redis.client.exists("cascadence:light"))
    assert service.get(f"/v1/jobs/{job['id']}") == job
    assert (job["attempts"], len(ranking(service, job))) == (1, job["ranking_size"])


@only("celery")
def test_a_job_submitted_while_redis_is_down_runs_when_it_is_back(service):
    graph = service.upload(STAR)
    service.redis.stop()
    job = service.submit(graph, DEGREE)
    eventually(lambda: "broker took no message" in service.server.log.read_text())
    service.redis.start()
    assert service.finished("jobs", job, "succeeded")["attempts"] == 1


@only("celery")
def test_a_job_outlives_a_restart_of_postgres(service, postgres):
    graph = service.upload(random_edge_list())
    undisturbed = lasting_job(service, graph)
    job = under_way(service, service.submit(graph, undisturbed["analysis"]))
    postgres.stop()
    refused = service.client.get(f"/v1/jobs/{job['id']}")
    postgres.start()
    assert (refused.status_code, refused.headers["retry-after"]) == (503, "5")
    assert service.finished("jobs", job, "succeeded")["result"] == undisturbed["result"]


@only("celery")
def test_a_worker_frozen_past_its_lease_changes_nothing_when_woken(service):
    graph = service.upload(random_edge_list())
    job = service.submit(graph, lasting_job(service, graph)["analysis"])
    under_way(service, job)
    frozen = service.worker
    frozen.signal_group(signal.SIGSTOP)
    service.start_worker()
    job = service.finished("jobs", job, "succeeded")
    frozen.signal_group(signal.SIGCONT)
    eventually(lambda: f"Dropped jobs/{job['id']}" in frozen.log.read_text())
    assert service.get(f"/v1/jobs/{job['id']}") == job
    assert (job["attempts"], len(ranking(service, job))) == (2, job["ranking_size"])
    frozen.kill()
