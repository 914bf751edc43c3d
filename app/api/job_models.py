"""A job, as it is asked for and as it is shown."""

from datetime import datetime
from typing import Any

from pydantic import ConfigDict, Field

from app.analytics.catalog import AnyAnalysis, AnyResult
from app.analytics.fields import RandomSeed
from app.api.engines import Engine, EngineChoice
from app.api.paging import Page
from app.api.problems import Problem
from app.spec import Report, Spec
from app.store.records import Record
from app.store.tables import Queue, Status

# On the sample network.
_ANALYSES: list[dict[str, Any]] = [
    {"type": "seeds", "k": 3},
    {"type": "spread", "seeds": ["Ada"]},
    {"type": "centrality", "measure": {"type": "pagerank"}},
    {"type": "forecast", "seeds": ["Ada"], "steps": 5},
    {"type": "comparison", "k": [1, 3]},
]
_EXAMPLES: list[Any] = [
    {"graph_id": "ID", "analysis": each, "random_seed": 7} for each in _ANALYSES
]
# /docs shows a schema's first example alone, but offers a choice among a route's.
_NAMED = {each["analysis"]["type"]: {"value": each} for each in _EXAMPLES}
CHOICE_OF_EXAMPLES = {"requestBody": {"content": {"application/json": {"examples": _NAMED}}}}


class JobRequest(Spec):
    """An analysis to run on a graph."""

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    graph_id: str = Field(description="The `id` of a ready graph.")
    analysis: AnyAnalysis = Field(description="The question to answer.")
    random_seed: RandomSeed | None = Field(
        None, description="The same seed gives the same result. One is drawn if none is given."
    )
    engine: EngineChoice = Field("auto", description="Where to run it.")


class JobTiming(Report):
    created_at: datetime
    started_at: datetime | None = Field(description="Of the latest attempt.")
    finished_at: datetime | None
    queued_seconds: float | None
    run_seconds: float | None


class JobProgress(Report):
    id: str
    status: Status
    progress: float = Field(description="The share done, from 0 to 1.")


class Job(JobProgress):
    graph_id: str
    analysis: AnyAnalysis = Field(description="With every default filled in.")
    random_seed: int
    engine: Engine = Field(description="The engine that runs it.")
    engine_reason: str | None = Field(description="Why `auto` chose it; null if it was named.")
    queue: Queue
    attempts: int = Field(description="How often a worker has started it.")
    timing: JobTiming
    warnings: list[str]
    error: Problem | None
    result: AnyResult | None
    ranking_size: int | None = Field(description="The rows of its ranking; null if it has none.")

    @classmethod
    def of(cls, job: Record) -> "Job":
        timing = JobTiming(
            created_at=job.created_at,
            started_at=job.started_at,
            finished_at=job.finished_at,
            queued_seconds=_between(job.created_at, job.started_at),
            run_seconds=_between(job.started_at, job.finished_at),
        )
        shown = {
            "attempts": job.attempt,
            "timing": timing,
            "warnings": job.warnings or [],
            "error": Problem.stored(job.error),
        }
        return cls.model_validate(job._asdict() | shown)


class JobPage(Page):
    items: list[Job]


def _between(start: float | None, end: float | None) -> float | None:
    return None if start is None or end is None else round(end - start, 4)
