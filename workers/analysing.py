"""The work of a job: run its analysis, and commit the answer."""

from collections.abc import Callable

from pydantic import TypeAdapter

from app.analytics.blocks import ThreadExecutor
from app.analytics.catalog import AnyAnalysis
from app.analytics.run import Run
from app.settings import Settings
from app.store import graphs, jobs
from app.store.errors import ConflictError, NotFoundError
from app.store.leases import Lease
from app.store.outline import Outline
from app.store.store import Store
from workers.deadline import with_deadline
from workers.spark.work import run_on_spark

_ANALYSIS: TypeAdapter[AnyAnalysis] = TypeAdapter(AnyAnalysis)


def run_job(
    store: Store, settings: Settings, lease: Lease, report: Callable[[float], None]
) -> None:
    job = lease.record
    analysis = _ANALYSIS.validate_python(job.analysis)
    try:
        graph = graphs.open_ready(store, job.workspace, job.graph_id, or_outline=True)
    except NotFoundError:
        raise ConflictError(graphs.GRAPH_DELETED.detail, field="graph_id") from None

    def advice() -> str:
        cheaper = None if isinstance(graph, Outline) else analysis.cost_on(graph).cheaper
        return cheaper or "ask for less"

    between_blocks = with_deadline(report, settings, advice)
    # Threads of its own, so that its blocks never queue behind another job's.
    run = Run(graph, job.random_seed, ThreadExecutor(settings.threads), between_blocks)
    if job.engine == "local":
        outcome = analysis.run(run)
    else:
        outcome = run_on_spark(store, settings, job, analysis, run)
    with store.database.write() as connection:
        jobs.complete(connection, lease, graph, outcome, run.warnings)
