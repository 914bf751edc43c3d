"""What every centrality measure offers."""

from abc import abstractmethod
from dataclasses import dataclass, field

from app.analytics.base import Cost, Method
from app.analytics.run import Run
from app.arrays import Floats, Nodes
from app.graph.model import Graph
from app.spec import Report


@dataclass(frozen=True)
class Scores:
    """One value for each node, by node number."""

    values: Floats
    standard_errors: Floats | None = None
    scored: Nodes | None = None
    """The nodes to rank, when the measure has no value for the rest."""
    details: dict[str, int | Report] = field(default_factory=dict)
    """Values for the fields of `CentralityResult` that only some measures fill."""


class Measure(Method):
    def check(self, graph: Graph) -> None:
        """Raise `InvalidInputError` for whatever can be refused before the job runs."""

    @abstractmethod
    def cost_on(self, graph: Graph) -> Cost: ...

    @abstractmethod
    def score(self, run: Run) -> Scores: ...
