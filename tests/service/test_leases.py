"""The store and the runner in one process, where each step can be put in the worst order."""

import errno
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import func, select, update

from app.graph.readers.options import ReadOptions
from app.settings import Settings
from app.store import graphs, jobs, records, schema, tables
from app.store.recipes import EDGES, UploadRecipe
from app.store.records import Submission
from app.store.sweep import Sweep
from tests.support.service_inputs import DEGREE, ENDLESS, STAR, random_edge_list
from workers.runner import Runner

MINE = Submission("mine")


class Crash(SystemExit):
    """Stands for the death of the process: nothing catches it."""


class Bench:
    def __init__(self, **settings):
        self.runner = Runner(Settings(broker_url=None, storage_url=None, **settings), "holder")
        self.store, self.database = self.runner.store, self.runner.store.database
        self.rings = []
        self.sweep = Sweep(self.store, self).run
        schema.migrate(self.database)

    def ring(self, queue):
        self.rings.append(queue)

    def claim(self, **options):
        return self.runner.claim("light", **options)

    def upload(self, content=STAR):
        with self.store.scratch.folder() as folder:
            (folder / EDGES).write_bytes(content)
            return graphs.submit(
                self.store, MINE, None, UploadRecipe(options=ReadOptions()), folder
            )

    def graph(self, content=STAR):
        graph = self.upload(content)
        self.runner.run(self.claim())
        return graph

    def job(self, graph, analysis=DEGREE):
        row = {"graph_id": graph.id, "analysis": analysis, "random_seed": 1, "engine": "local"}
        with self.database.write() as connection:
            return records.add(
                connection, tables.jobs, MINE, id=records.new_id(), queue="light", **row
            )

    def find(self, table, record):
        with self.database.read() as connection:
            return records.find(connection, table, MINE.workspace, record.id)

    def count(self, table):
        with self.database.read() as connection:
            return connection.scalar(select(func.count()).select_from(table))

    def set_all(self, table, **values):
        with self.database.write() as connection:
            connection.execute(update(table).values(values))

    def lose_leases(self, table):
        self.set_all(table, lease_expires_at=0)
        self.sweep()
        self.sweep()

    def folders(self):
        """The names of the stored folders, whatever their graph."""
        stored = self.runner.settings.data_dir.glob("storage/graphs/*")
        return [sorted(folder.name for folder in graph.iterdir()) for graph in stored]

    def after_next_put(self, action):
        put = self.store.blobs.put

        def disturbed(*arguments):
            self.store.blobs.put = put
            put(*arguments)
            action()

        self.store.blobs.put = disturbed


def raising(error):
    def action():
        raise error

    return action


@pytest.fixture
def bench(database_url, tmp_path):
    bench = Bench(database_url=database_url, data_dir=tmp_path, max_job_seconds=0.2)
    yield bench
    bench.database.engine.dispose()


def test_racing_workers_claim_each_job_once(bench):
    graph = bench.graph()
    submitted = [bench.job(graph).id for _ in range(20)]
    runners = [Runner(bench.runner.settings, f"holder {number}") for number in range(4)]
    with ThreadPoolExecutor(4) as pool:
        claims = pool.map(lambda runner: list(iter(lambda: runner.claim("light"), None)), runners)
        assert sorted(lease.record.id for some in claims for lease in some) == sorted(submitted)
    for runner in runners:
        runner.store.database.engine.dispose()


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_only_the_latest_attempt_commits(bench, order):
    job = bench.job(bench.graph())
    attempts = [bench.claim()]
    bench.lose_leases(tables.jobs)
    attempts.append(bench.claim())
    for number in order:
        bench.runner.run(attempts[number])
    job = bench.find(tables.jobs, job)
    assert (job.status, job.attempt, bench.count(tables.ranking_rows)) == ("succeeded", 2, 4)


@pytest.mark.parametrize("action", [jobs.cancel, jobs.remove])
def test_a_job_stopped_just_before_its_commit_leaves_no_rows(bench, action):
    job = bench.job(bench.graph())
    lease = bench.claim()
    with bench.database.write() as connection:
        action(connection, MINE.workspace, job.id)
    bench.runner.run(lease)
    assert bench.count(tables.ranking_rows) == 0


def test_deleting_a_job_deletes_its_rows_alone(bench):
    graph = bench.graph()
    first, _ = bench.job(graph), bench.job(graph)
    bench.runner.run(bench.claim())
    bench.runner.run(bench.claim())
    with bench.database.write() as connection:
        jobs.remove(connection, MINE.workspace, first.id)
    assert bench.count(tables.ranking_rows) == 4


def test_the_sweep_rings_for_queued_work_and_spares_a_lease_that_is_renewed(bench):
    job = bench.job(bench.graph())
    bench.sweep()
    bench.claim()
    for expiry in (1, 2, 3):
        bench.set_all(tables.jobs, lease_expires_at=expiry)
        bench.sweep()
    assert (bench.rings, bench.find(tables.jobs, job).status) == (["light"], "running")


def test_last_attempts_can_be_held_back(bench):
    graph = bench.graph()
    doomed = bench.job(graph)
    for _ in range(2):
        bench.claim()
        bench.lose_leases(tables.jobs)
    fresh = bench.job(graph)
    assert bench.claim(last_attempts=False).record.id == fresh.id
    assert bench.claim().record.id == doomed.id


def test_handing_work_back_costs_no_attempt(bench):
    job = bench.job(bench.graph())
    bench.claim()
    bench.runner.stop()
    job = bench.find(tables.jobs, job)
    assert (job.status, job.lost_attempts, bench.claim()) == ("queued", 0, None)


def test_a_job_that_passes_the_time_limit_fails(bench):
    job = bench.job(bench.graph(random_edge_list()), ENDLESS)
    bench.runner.run(bench.claim())
    assert "time limit of 0.2 s" in bench.find(tables.jobs, job).error["detail"]


def test_an_import_that_dies_before_its_commit_leaves_one_graph(bench):
    graph = bench.upload()
    bench.after_next_put(raising(Crash()))
    with pytest.raises(Crash):
        bench.runner.run(bench.claim())
    assert bench.folders() == [["1", "upload"]]
    bench.lose_leases(tables.graphs)
    bench.runner.run(bench.claim())
    assert bench.find(tables.graphs, graph).status == "succeeded"
    assert (bench.folders(), bench.count(tables.loose_folders)) == ([["2"]], 0)


def test_an_upload_that_dies_before_its_row_is_swept_when_due(bench):
    bench.after_next_put(raising(Crash()))
    with pytest.raises(Crash):
        bench.upload()
    bench.sweep()
    assert bench.folders() == [["upload"]]
    bench.set_all(tables.loose_folders, due_at=0)
    bench.sweep()
    assert (bench.folders(), bench.count(tables.graphs)) == ([], 0)


def test_a_graph_deleted_during_its_import_leaves_nothing(bench):
    graph = bench.upload()
    bench.after_next_put(lambda: graphs.remove(bench.store, MINE.workspace, graph.id))
    bench.runner.run(bench.claim())
    assert (bench.folders(), bench.count(tables.loose_folders)) == ([], 0)


def test_a_full_disk_fails_the_import_and_a_passing_fault_does_not(bench):
    graph = bench.upload()
    for number, status in ((errno.EIO, "queued"), (errno.ENOSPC, "failed")):
        bench.after_next_put(raising(OSError(number, "")))
        bench.runner.run(bench.claim())
        assert bench.find(tables.graphs, graph).status == status
    assert (bench.find(tables.graphs, graph).error["kind"], bench.folders()) == ("storage-full", [])
