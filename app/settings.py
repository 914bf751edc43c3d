"""The service's settings. Each is read from CASCADENCE_ and its name in capitals."""

import os
from pathlib import Path
from typing import Annotated, Literal

import platformdirs
from pydantic import (
    AfterValidator,
    ByteSize,
    Field,
    PositiveFloat,
    PositiveInt,
    TypeAdapter,
    field_validator,
)
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.analytics.blocks import available_cores
from app.graph.limits import GraphLimits

PREFIX = "CASCADENCE_"

_GIB = 2**30
_CONTAINER_MEMORY_LIMITS = ("memory.max", "memory/memory.limit_in_bytes")


def _most_of_the_memory() -> ByteSize:
    sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for name in _CONTAINER_MEMORY_LIMITS:
        file = Path("/sys/fs/cgroup", name)
        if file.exists() and (text := file.read_text().strip()).isdigit():
            sizes.append(int(text))
    return ByteSize(0.8 * min(sizes))


class Settings(BaseSettings, GraphLimits):
    """docs/deployment.md describes each of these."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    data_dir: Annotated[Path, AfterValidator(lambda path: path.expanduser().resolve())] = Field(
        default_factory=lambda: platformdirs.user_data_path("cascadence")
    )
    database_url: str | None = Field(None, repr=False)
    broker_url: str | None = Field(None, repr=False)
    storage_url: str | None = Field(None, repr=False)
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    warm_up: bool = True

    threads: PositiveInt = Field(default_factory=available_cores)
    light_slots: PositiveInt = 3
    heavy_slots: PositiveInt = 2
    heavy_job_seconds: PositiveFloat = 10
    lease_seconds: float = Field(20, ge=1)
    open_graphs: PositiveInt = 8
    cache_bytes: ByteSize = ByteSize(20 * _GIB)

    spark_master: str | None = None
    spark_conf: dict[str, str | int | float | bool] = Field({}, repr=False)
    spark_wait_seconds: PositiveFloat = 50
    partition_arcs: PositiveInt = 2**21
    partition_above_bytes: ByteSize = ByteSize(2 * _GIB)
    max_partitioned_edges: PositiveInt = 20_000_000_000

    max_upload_bytes: ByteSize = ByteSize(8 * _GIB)
    max_request_bytes: ByteSize = ByteSize(32 * 2**20)
    max_job_seconds: PositiveFloat = 6 * 3600
    max_job_memory_bytes: ByteSize = Field(default_factory=_most_of_the_memory)

    @field_validator(
        *(name for name in GraphLimits.model_fields if name.endswith("_bytes")), mode="before"
    )
    @classmethod
    def _may_have_a_unit(cls, size: object) -> int:
        return int(TypeAdapter(ByteSize).validate_python(size))

    @field_validator("database_url")
    @classmethod
    def _is_a_known_database(cls, url: str | None) -> str | None:
        known = ("postgres://", "postgresql://", "postgresql+psycopg://", "sqlite:///")
        if url is not None and not url.startswith(known):
            raise ValueError("it must start with postgresql:// or sqlite:///")
        return url

    @field_validator("broker_url")
    @classmethod
    def _is_redis(cls, url: str | None) -> str | None:
        if url is not None and not url.startswith(("redis://", "rediss://")):
            raise ValueError("it must start with redis:// or rediss://")
        return url

    @property
    def database_address(self) -> str:
        return self.database_url or f"sqlite:///{self.data_dir / 'cascadence.db'}"

    @property
    def storage_address(self) -> str:
        return self.storage_url or str(self.data_dir / "storage")

    @property
    def sweep_seconds(self) -> float:
        return max(self.lease_seconds / 8, 0.5)

    def slots(self, queue: str) -> int:
        """How much of a queue's work one worker runs at a time."""
        return {"light": self.light_slots, "heavy": self.heavy_slots, "spark": 1}[queue]
