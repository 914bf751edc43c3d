"""The measures that need no rule program. A new one is a module and a line here."""

from typing import Annotated

from pydantic import Field

from app.analytics.centrality.betweenness import Betweenness
from app.analytics.centrality.closeness import Closeness, Harmonic
from app.analytics.centrality.degree import Degree
from app.analytics.centrality.edge_sampling import EdgeSampling
from app.analytics.centrality.eigenvector import Eigenvector
from app.analytics.centrality.influence import Influence
from app.analytics.centrality.pagerank import PageRank
from app.analytics.centrality.shapley_distance import ShapleyCloseness, ShapleyCutoff
from app.analytics.centrality.shapley_influence import ShapleyInfluence
from app.analytics.centrality.shapley_neighbors import ShapleyDegree, ShapleyThreshold
from app.analytics.centrality.shapley_weighted import ShapleyWeightedThreshold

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
