"""Before a job is accepted: whether it can run, on which engine and in which queue."""

from typing import Literal

from pydantic import ByteSize, Field

from app.analytics.base import Analysis
from app.api.faults import faults_within
from app.api.problems import Problem
from app.errors import InvalidInputError
from app.graph.model import Graph
from app.settings import PREFIX, Settings
from app.spec import Report
from app.store.errors import Failure
from app.store.tables import Queue

Engine = Literal["local", "spark", "spark_partitioned"]
EngineChoice = Literal["auto", Engine]

_TIME_UNITS = (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60))


class Estimate(Report):
    """What a job would need. Nothing has run."""

    engine: Engine = Field(description="The engine that would run it.")
    queue: Queue = Field(description="Light jobs never wait behind heavy ones.")
    seconds: float = Field(description="The running time, roughly: it may be off severalfold.")
    memory_bytes: int = Field(description="Its peak, beyond the memory-mapped graph.")
    refusal: Problem | None = Field(description="Why it would be refused; null if it fits.")


def plan(graph: Graph, analysis: Analysis, engine: EngineChoice, settings: Settings) -> Estimate:
    """Raises for a job that is wrong. One that is merely too large has a `refusal`."""
    if engine not in ("auto", "local"):
        raise InvalidInputError(
            f"`engine` is `{engine}`, but this service has no Spark; use `auto` or `local`.",
            field="engine",
        )
    with faults_within("analysis"):
        analysis.check(graph)
        cost = analysis.cost_on(graph)
    seconds = cost.core_seconds / settings.threads
    memory = int(cost.shared_bytes + cost.bytes_per_thread * settings.threads)
    return Estimate(
        engine="local",
        queue="heavy" if seconds > settings.heavy_job_seconds else "light",
        seconds=float(f"{seconds:.2g}"),
        memory_bytes=memory,
        refusal=_refusal(seconds, memory, cost.cheaper, settings),
    )


def _refusal(
    seconds: float, memory: int, cheaper: str | None, settings: Settings
) -> Problem | None:
    if memory > settings.max_job_memory_bytes:
        need = f"need about {ByteSize(memory).human_readable(separator=' ')} of memory"
        limit = settings.max_job_memory_bytes.human_readable(separator=" ")
        setting = "MAX_JOB_MEMORY_BYTES"
    elif seconds > settings.max_job_seconds:
        need = f"take about {_duration(seconds)}"
        limit = _duration(settings.max_job_seconds)
        setting = "MAX_JOB_SECONDS"
    else:
        return None
    detail = (
        f"The job would {need}, and the limit is {limit}; "
        f"{cheaper or 'use a smaller graph'}, or raise {PREFIX}{setting}."
    )
    return Problem.of(Failure(kind="limit-exceeded", detail=detail, field="analysis"))


def _duration(seconds: float) -> str:
    for unit, length in _TIME_UNITS:
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.3g} s"
