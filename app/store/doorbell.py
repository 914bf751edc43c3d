"""Telling workers that a queue has work. A ring carries nothing else, so it may be lost."""

from typing import Protocol

from app.store.tables import Queue


class Doorbell(Protocol):
    def ring(self, queue: Queue) -> None:
        """Never blocks, and never raises."""

    def check(self) -> None:
        """Raise unless a ring could be heard."""
