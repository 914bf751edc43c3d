"""The routes for a first look: a sample to upload, and a part of a graph small enough to draw."""

from pathlib import Path

from fastapi import Response
from fastapi.responses import StreamingResponse
from pydantic import ConfigDict, Field

from app.analytics.fields import NodeId
from app.api.downloads import declared_files, download
from app.api.graph_contents import ReadyGraph
from app.api.problems import declared
from app.api.routing import router_for
from app.graph.neighborhood import Neighborhood, neighborhood_of
from app.spec import Spec

SAMPLE_NETWORK = Path(__file__).parents[1] / "sample" / "village.csv"
MAX_NODES = 1000
MAX_EDGES = 20_000

router = router_for("/v1", "graphs")


class NeighborhoodRequest(Spec):
    """The part of a graph to show."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"nodes": ["Ada"], "max_nodes": 50}]})

    nodes: list[NodeId] = Field(
        [],
        max_length=MAX_NODES,
        description="The ids to start from. With none, the nodes of highest out-degree.",
    )
    max_nodes: int = Field(200, ge=1, le=MAX_NODES, description="The most nodes to give.")
    max_edges: int = Field(2000, ge=0, le=MAX_EDGES, description="The most edges to give.")


@router.get("/sample", response_class=Response, responses=declared_files("csv"))
def get_sample() -> StreamingResponse:
    """A small made-up network, as a file to upload."""
    return download([SAMPLE_NETWORK.read_bytes()], SAMPLE_NETWORK.stem, "csv")


@router.post("/graphs/{graph_id}/neighborhood", responses=declared(404, 409, 413))
def get_neighborhood(body: NeighborhoodRequest, graph: ReadyGraph) -> Neighborhood:
    """The part of a graph around some nodes, or all of a graph that fits. Nothing is stored."""
    return neighborhood_of(graph, body.nodes, body.max_nodes, body.max_edges)
