"""An analysis as it runs on partitions: the same spec, with a few of its parts replaced."""

from typing import Any, TypeVar, cast

from app.analytics.base import Analysis, Outcome
from app.analytics.cascades.models import LinearThreshold
from app.analytics.centrality.sampled.edge_sampling import EdgeSampling
from app.analytics.centrality.sampled.influence import Influence
from app.analytics.centrality.shapley.distance import ShapleyCloseness, ShapleyCutoff
from app.analytics.forecast.message_passing import MessagePassing
from app.analytics.probabilities import RandomProbability, Trivalency
from app.analytics.run import Run
from app.field_paths import faults_within
from app.graph.model import Graph
from app.spec import Spec
from workers.spark.partitioned import cascades  # noqa: F401
from workers.spark.partitioned.components import StreamedEdgeSampling
from workers.spark.partitioned.messages import StoredMessagePassing
from workers.spark.partitioned.neighborhoods import GrownCloseness, GrownCutoff, SearchedInfluence
from workers.spark.partitioned.run import PartitionedRun

_Spec = TypeVar("_Spec", bound=Spec)

_STAND_INS: dict[type[Spec], type[Spec]] = {
    ShapleyCutoff: GrownCutoff,
    ShapleyCloseness: GrownCloseness,
    Influence: SearchedInfluence,
    EdgeSampling: StreamedEdgeSampling,
    MessagePassing: StoredMessagePassing,
}


def run_on_partitions(analysis: Analysis, run: Run) -> Outcome:
    """`run.graph` is a `DrivenOutline`."""
    return _adapted(analysis, run.graph).run(PartitionedRun(**vars(run)))


def _adapted(spec: _Spec, graph: Graph) -> _Spec:
    # The one check that no few arcs can stand witness for, and so the API could not finish.
    if isinstance(spec, LinearThreshold) and isinstance(
        spec.probability, Trivalency | RandomProbability
    ):
        spec.check(graph)
    fields: dict[str, Any] = dict(spec)
    for name, value in spec:
        if isinstance(value, Spec):
            with faults_within(name):
                fields[name] = _adapted(value, graph)
    return cast(_Spec, _STAND_INS.get(type(spec), type(spec)).model_construct(**fields))
