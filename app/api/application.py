"""The FastAPI application, and what runs beside its routes."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial
from importlib import metadata
from typing import Any

from fastapi import FastAPI

from app.api import exploring, graph_contents, graphs, jobs, learning, monitoring, rankings
from app.api.access import Gate, Guarded
from app.api.console import serve_console
from app.api.context import Service
from app.api.observing import Observed
from app.api.problems import answer_errors_with_problems
from app.api.proxies import BehindProxies
from app.api.reference import serve_reference
from app.store import retention
from app.store.errors import OUTAGES
from app.store.sweep import Sweep

_RETENTION_SECONDS = 60

logger = logging.getLogger(__name__)


def create_application(service: Service, gate: Gate) -> FastAPI:
    application = routed_application()
    application.state.service = service
    # A request passes these from the last to the first.
    application.add_middleware(Guarded, gate)
    application.add_middleware(Observed, service.metrics.requests)
    application.add_middleware(BehindProxies, service.settings)
    return application


def routed_application() -> FastAPI:
    """The routes with nothing behind them, which is enough for the OpenAPI document."""
    application = FastAPI(
        title="Cascadence",
        summary="Influence analytics: whom to seed, how far it spreads, who matters.",
        version=_version(),
        lifespan=_lifespan,
        generate_unique_id_function=lambda route: route.name,
        # One schema for each spec, so that a job's `analysis` can be submitted again as it is.
        separate_input_output_schemas=False,
        docs_url=None,
        redoc_url=None,
    )
    answer_errors_with_problems(application)
    for routes in (graphs, graph_contents, exploring, jobs, learning, rankings, monitoring):
        application.include_router(routes.router)
    serve_reference(application)
    serve_console(application)
    _move_object_defaults(application.openapi())
    return application


def _move_object_defaults(document: dict[str, Any]) -> None:
    """SDK generators drop a schema that has an object as a default."""
    for schema in document["components"]["schemas"].values():
        for field in schema.get("properties", {}).values():
            if isinstance(field.get("default"), dict):
                field["x-default"] = field.pop("default")


@asynccontextmanager
async def _lifespan(application: FastAPI) -> AsyncIterator[None]:
    service: Service = application.state.service
    settings, sweep = service.settings, Sweep(service.store, service.doorbell)
    chores = [service.watcher.run(), _repeat("sweep", sweep.run, settings.sweep_seconds)]
    if days := settings.retention_days:
        expire = partial(retention.remove_expired, service.store, days)
        seconds = min(_RETENTION_SECONDS, max(days * retention.DAY_SECONDS / 2, 1))
        chores.append(_repeat("retention", expire, seconds))
    async with asyncio.TaskGroup() as group:
        tasks = list(map(group.create_task, chores))
        yield
        for task in tasks:
            task.cancel()


async def _repeat(name: str, chore: Callable[[], bool | None], seconds: float) -> None:
    """A chore that answers true has more to do, and goes on at once."""
    while True:
        try:
            if await asyncio.to_thread(chore):
                continue
        except Exception as error:
            expected = isinstance(error, OUTAGES)
            logger.warning("The %s failed: %s", name, error, exc_info=not expected)
        await asyncio.sleep(seconds)


def _version() -> str:
    try:
        return metadata.version("cascadence")
    except metadata.PackageNotFoundError:
        return "0"
