"""The measures that need no rule program. A new one is a module and a line here."""

from typing import Annotated

from pydantic import Field

from app.analytics.centrality.classical.betweenness import Betweenness
from app.analytics.centrality.classical.closeness import Closeness, Harmonic
from app.analytics.centrality.classical.degree import Degree
from app.analytics.centrality.classical.eigenvector import Eigenvector
from app.analytics.centrality.classical.pagerank import PageRank
from app.analytics.centrality.sampled.edge_sampling import EdgeSampling
from app.analytics.centrality.sampled.influence import Influence
from app.analytics.centrality.sampled.shapley_influence import ShapleyInfluence
from app.analytics.centrality.shapley.distance import ShapleyCloseness, ShapleyCutoff
from app.analytics.centrality.shapley.neighbors import ShapleyDegree, ShapleyThreshold
from app.analytics.centrality.shapley.weighted import ShapleyWeightedThreshold

StructuralMeasures = (
    Degree
    | PageRank
    | Eigenvector
    | Closeness
    | Harmonic
    | Betweenness
    | ShapleyDegree
    | ShapleyThreshold
    | ShapleyCutoff
    | ShapleyCloseness
    | ShapleyWeightedThreshold
    | ShapleyInfluence
    | Influence
    | EdgeSampling
)
StructuralMeasure = Annotated[StructuralMeasures, Field(discriminator="type")]
