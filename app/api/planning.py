"""Before a job is accepted: whether it can run, on which engine and in which queue."""

from pydantic import ByteSize, Field

from app.analytics.base import Analysis
from app.api import engines
from app.api.engines import Engine, EngineChoice, Need, duration
from app.api.problems import Problem
from app.errors import InvalidInputError
from app.field_paths import faults_within
from app.graph.model import Graph
from app.settings import PREFIX, Settings
from app.spec import Report
from app.store import clusters
from app.store.clusters import ClusterFacts
from app.store.database import Database
from app.store.errors import Failure
from app.store.outline import Outline
from app.store.tables import Queue


class JobEstimate(Report):
    """What a job would need. Nothing has run."""

    engine: Engine = Field(description="The engine that would run it.")
    engine_reason: str | None = Field(description="Why `auto` chose it; null if it was named.")
    queue: Queue = Field(description="Light jobs never wait behind heavy ones, or behind Spark's.")
    seconds: float = Field(description="The running time, roughly: it may be off severalfold.")
    memory_bytes: int = Field(description="Its peak, beyond the memory-mapped graph.")
    refusal: Problem | None = Field(description="Why it would be refused; null if it fits.")


def plan(
    graph: Graph, analysis: Analysis, engine: EngineChoice, settings: Settings, database: Database
) -> JobEstimate:
    """Raises for a job that is wrong. One that is merely too large has a `refusal`."""
    if isinstance(graph, Outline) and engine in ("local", "spark"):
        raise InvalidInputError(
            f"The graph was imported in partitions, which the engine `{engine}` cannot read; use "
            "`spark_partitioned`, or upload it with `partitioned=false`.",
            field="engine",
        )
    with faults_within("analysis"):
        need, reason = _need(graph, analysis, engine, settings, _cluster(settings, database))
    local_queue: Queue = "heavy" if need.seconds > settings.heavy_above_seconds else "light"
    return JobEstimate(
        engine=need.engine,
        engine_reason=reason if engine == "auto" else None,
        queue=local_queue if need.engine == "local" else "spark",
        seconds=float(f"{need.seconds:.2g}"),
        memory_bytes=need.memory_bytes,
        refusal=_refusal(need, settings),
    )


def _need(
    graph: Graph,
    analysis: Analysis,
    engine: EngineChoice,
    settings: Settings,
    cluster: ClusterFacts,
) -> tuple[Need, str | None]:
    if engine == "spark_partitioned" or isinstance(graph, Outline):
        if refusal := engines.partitioned_refusal(analysis):
            raise refusal
        analysis.check(graph.witness if isinstance(graph, Outline) else graph)
        need = engines.partitioned_need(graph, analysis, cluster)
        return need, "The graph was imported in partitions, which no other engine reads."
    analysis.check(graph)
    cost = analysis.cost_on(graph)
    local, spark = engines.local_need(cost, settings), engines.spark_need(cost, cluster)
    if engine != "auto":
        return (local if engine == "local" else spark), None
    partitioned = None
    if settings.spark_master and not engines.partitioned_refusal(analysis):
        partitioned = engines.partitioned_need(graph, analysis, cluster)
    return engines.choose(local, spark, partitioned, settings)


def _cluster(settings: Settings, database: Database) -> ClusterFacts:
    if settings.spark_master:
        with database.read() as connection:
            if facts := clusters.measured(connection, settings.spark_master):
                return facts
    return engines.assumed_cluster(settings)


def _refusal(need: Need, settings: Settings) -> Problem | None:
    _, seconds, memory, cheaper = need
    if memory > settings.max_job_memory_bytes:
        excess = f"need about {ByteSize(memory).human_readable(separator=' ')} of memory"
        limit = settings.max_job_memory_bytes.human_readable(separator=" ")
        setting = "MAX_JOB_MEMORY_BYTES"
    elif seconds > settings.max_job_seconds:
        excess = f"take about {duration(seconds)}"
        limit = duration(settings.max_job_seconds)
        setting = "MAX_JOB_SECONDS"
    else:
        return None
    detail = (
        f"The job would {excess}, and the limit is {limit}; "
        f"{cheaper or 'use a smaller graph'}, or raise {PREFIX}{setting}."
    )
    return Problem.of(Failure(kind="limit-exceeded", detail=detail, field="analysis"))
