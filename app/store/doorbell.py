"""Telling workers that a queue has work. A ring carries nothing else, so it may be lost."""

import logging
import threading
from queue import SimpleQueue
from typing import Any, Protocol

from app.store.tables import Queue

TASK_NAME = "cascadence.work"

logger = logging.getLogger(__name__)


class Doorbell(Protocol):
    def ring(self, queue: Queue) -> None:
        """Never blocks, and never raises."""

    def check(self) -> None:
        """Raise unless a ring could be heard."""


def celery_application(broker_url: str) -> Any:
    """Celery as both the API and the workers set it up."""
    from celery import Celery

    application = Celery("cascadence", broker=broker_url, set_as_current=False)
    application.conf.update(
        accept_content=["json"],
        task_ignore_result=True,
        task_publish_retry_policy={"max_retries": 1},
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={
            "socket_timeout": 5,
            "socket_connect_timeout": 2,
            "socket_keepalive": True,
            "global_keyprefix": "cascadence:",
        },
        # Celery's own 4 s would have a busy machine replace its processes without end.
        worker_proc_alive_timeout=60,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
    )
    return application


class BrokerDoorbell:
    """Publishes from a thread of its own, so that a broker that is down delays no request."""

    def __init__(self, broker_url: str) -> None:
        self._celery = celery_application(broker_url)
        self._rings: SimpleQueue[Queue] = SimpleQueue()
        threading.Thread(target=self._publish, name="doorbell", daemon=True).start()

    def ring(self, queue: Queue) -> None:
        self._rings.put(queue)

    def check(self) -> None:
        with self._celery.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0).default_channel.client.ping()

    def _publish(self) -> None:
        while queue := self._rings.get():
            try:
                self._celery.send_task(TASK_NAME, queue=queue)
            except Exception as error:
                logger.warning("The broker took no message; the sweep will send it: %s", error)
                while not self._rings.empty():
                    self._rings.get()
