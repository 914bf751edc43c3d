"""Runs one piece of work under its lease. The embedded worker and Celery both host this."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from sqlalchemy import Connection

from app.errors import CascadenceError
from app.settings import Settings
from app.store import leases
from app.store.errors import OUTAGES, Failure
from app.store.leases import Lease, LeaseLostError
from app.store.store import Store
from app.store.tables import Queue, graphs
from workers.analysing import run_job
from workers.heartbeat import Heartbeat
from workers.making import make_graph

logger = logging.getLogger(__name__)


class Runner:
    def __init__(self, settings: Settings, holder: str) -> None:
        self.settings, self.holder = settings, holder
        self.store = Store(settings)
        self._stopping = False
        self._claiming = threading.Lock()

    def claim(self, queue: Queue, last_attempts: bool = True) -> Lease | None:
        with self._claiming:
            if self._stopping:
                return None
            with self.store.database.write() as connection:
                seconds = self.settings.lease_seconds
                return leases.claim(connection, queue, self.holder, seconds, last_attempts)

    def run(self, lease: Lease, on_finished: Callable[[], None] = lambda: None) -> None:
        """Never raises: whatever cannot even be recorded is left to the lease's expiry."""
        name = f"{lease.table.name}/{lease.record.id}"
        started = time.monotonic()
        try:
            with Heartbeat(self.store.database, lease, self.settings.lease_seconds) as heartbeat:
                work = make_graph if lease.table is graphs else run_job
                work(self.store, self.settings, lease, heartbeat.report)
            logger.info("Finished %s in %.3f s", name, time.monotonic() - started)
        except LeaseLostError:
            logger.info("Dropped %s: it was cancelled, deleted or taken back", name)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in a Rust library is no `Exception`.
            unexpected = not isinstance(error, CascadenceError)
            level = logging.ERROR if unexpected else logging.INFO
            logger.log(level, "Failed %s: %s", name, error, exc_info=unexpected)
            with suppress(*OUTAGES), self.store.database.write() as connection:
                _record(connection, lease, error)
        on_finished()
        if lease.table is graphs:
            with suppress(*OUTAGES):
                self.store.remove_loose_folders()

    def stop(self) -> None:
        """Hand back the work in hand, at no cost to its attempts. The process then exits."""
        self._stopping = True
        with self._claiming, suppress(*OUTAGES), self.store.database.write() as connection:
            for lease in leases.held_by(connection, self.holder):
                leases.release(connection, lease)


def _record(connection: Connection, lease: Lease, error: BaseException) -> None:
    failure = Failure.of(error)
    if failure.kind == "unavailable":
        leases.take_back(connection, lease, failure)
    else:
        leases.fail(connection, lease, failure)
