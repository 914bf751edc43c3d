"""Connections to SQLite or Postgres, and the database's clock."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from sqlalchemy import Connection, Double, create_engine, event, make_url
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import OperationalError
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

# SQLite has one writer, and storing a very large ranking may keep it for minutes.
_SQLITE_BUSY_SECONDS = 600
_POSTGRES_TIMEOUTS = {"connect_timeout": 5, "keepalives_idle": 30, "tcp_user_timeout": 60_000}


class Database:
    def __init__(self, url: str, idle_seconds: float = 0) -> None:
        """Postgres ends a transaction that is silent for `idle_seconds`, unless that is 0.

        A process that froze in one would otherwise keep its rows from everyone for good.
        """
        self._idle_milliseconds = round(1000 * idle_seconds)
        address = make_url(url)
        self.is_postgres = address.get_backend_name() != "sqlite"
        if self.is_postgres:
            timeouts = {k: v for k, v in _POSTGRES_TIMEOUTS.items() if k not in address.query}
            self.engine = create_engine(
                address.set(drivername="postgresql+psycopg"),
                pool_pre_ping=True,
                connect_args=timeouts,
            )
            event.listen(self.engine, "handle_error", _lost_connection_as_outage)
        else:
            # Transactions are begun in `write`, not by the driver. Readers must not queue for a
            # connection behind writers that wait for the lock, so the pool has no bound.
            options = {"timeout": _SQLITE_BUSY_SECONDS, "isolation_level": None}
            self.engine = create_engine(address, connect_args=options, max_overflow=-1)
            event.listen(self.engine, "connect", _configure_sqlite)

    def read(self) -> AbstractContextManager[Connection]:
        return self.engine.connect()

    def check(self) -> None:
        with self.read() as connection:
            connection.exec_driver_sql("SELECT version_num FROM alembic_version").one()

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """One transaction, committed unless the block raises."""
        with self.engine.begin() as connection:
            if self.is_postgres:
                connection.exec_driver_sql(
                    f"SET LOCAL idle_in_transaction_session_timeout = {self._idle_milliseconds}"
                )
            else:
                # A transaction that reads first could not wait for the write lock later.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection


def _lost_connection_as_outage(context: ExceptionContext) -> OperationalError | None:
    """The driver files a transaction that was ended for its silence under internal errors."""
    if context.is_disconnect and not context.is_pre_ping:
        return OperationalError(context.statement, None, context.original_exception)
    return None


def _configure_sqlite(connection: Any, _: object) -> None:
    for pragma in (
        "journal_mode = WAL",
        "synchronous = FULL",
        "cache_size = -65536",
        "journal_size_limit = 67108864",
    ):
        connection.execute(f"PRAGMA {pragma}")


class Now(FunctionElement[float]):
    """Seconds since 1970 by the database's clock, the only one that all machines share."""

    type = Double()
    inherit_cache = True


@compiles(Now, "postgresql")
def _now_in_postgres(*_: object, **__: object) -> str:
    return "date_part('epoch', clock_timestamp())"


@compiles(Now, "sqlite")
def _now_in_sqlite(*_: object, **__: object) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"
