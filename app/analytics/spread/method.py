"""What every way to estimate a spread offers."""

from abc import abstractmethod

from app.analytics.base import Cost, Method, Outcome
from app.analytics.cascades.process import Process
from app.analytics.run import Run
from app.arrays import Nodes
from app.graph.model import Graph


class SpreadMethod(Method):
    def check(self, process: Process) -> None:
        """Refuse what the method cannot honour."""

    @abstractmethod
    def cost_on(self, graph: Graph, process: Process, seeds: Nodes) -> Cost: ...

    @abstractmethod
    def estimate(self, run: Run, process: Process, seeds: Nodes) -> Outcome: ...
