"""The FastAPI application, and what runs beside its routes."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import metadata
from typing import Literal

from fastapi import FastAPI

from app.api import exploring, graph_contents, graphs, jobs, learning, rankings
from app.api.console import serve_console
from app.api.context import Service
from app.api.problems import answer_errors_with_problems
from app.spec import Report
from app.store.errors import OUTAGES
from app.store.sweep import Sweep

logger = logging.getLogger(__name__)


class Health(Report):
    status: Literal["ok"] = "ok"


def create_application(service: Service) -> FastAPI:
    application = FastAPI(
        title="Cascadence",
        summary="Influence analytics: whom to seed, how far it spreads, who matters.",
        version=_version(),
        lifespan=_lifespan,
        generate_unique_id_function=lambda route: route.name,
        # One schema for each spec, so that a job's `analysis` can be submitted again as it is.
        separate_input_output_schemas=False,
        redoc_url=None,
    )
    application.state.service = service
    answer_errors_with_problems(application)
    for routes in (graphs, graph_contents, exploring, jobs, learning, rankings):
        application.include_router(routes.router)
    application.get("/healthz", tags=["service"])(check_health)
    serve_console(application)
    return application


async def check_health() -> Health:
    """Answers while the process lives."""
    return Health()


@asynccontextmanager
async def _lifespan(application: FastAPI) -> AsyncIterator[None]:
    service: Service = application.state.service
    # Requests are checked against this document, so the first should not have to build it.
    application.openapi()
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(work) for work in (service.watcher.run(), _sweep(service))]
        yield
        for task in tasks:
            task.cancel()


async def _sweep(service: Service) -> None:
    sweep = Sweep(service.store, service.doorbell)
    while True:
        try:
            await asyncio.to_thread(sweep.run)
        except Exception as error:
            logger.warning("The sweep failed: %s", error, exc_info=not isinstance(error, OUTAGES))
        await asyncio.sleep(service.settings.sweep_seconds)


def _version() -> str:
    try:
        return metadata.version("cascadence")
    except metadata.PackageNotFoundError:
        return "0"
