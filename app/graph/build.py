"""Makes a graph of numbered edges, wherever they come from."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from app.arrays import Words, frozen
from app.errors import InvalidInputError
from app.graph.csr import arcs_of, transposed
from app.graph.merging import Edges, both_ways, merged
from app.graph.model import Adjacency, Arcs, Graph


class EdgeLabels(NamedTuple):
    """Edge i has the label `names[numbers[i]]`. The empty name stands for no label."""

    names: Sequence[str]
    numbers: Words


class Built(NamedTuple):
    graph: Graph
    self_loops: int
    repeats: int
    """Edges with the ends and the label of an earlier one."""


def numbered_names(node_count: int) -> pa.LargeStringArray:
    """The names "0", "1" and so on."""
    return pa.array(np.arange(node_count, dtype=np.uint32)).cast(pa.large_string())


def graph_from_edges(
    names: pa.LargeStringArray,
    edges: Edges,
    directed: bool,
    repeated_edges: str = "sum",
    labels: EdgeLabels | None = None,
) -> Built:
    """Drops self-loops and merges repeats. An undirected edge is given once, either way round."""
    loops = edges.loop_count()
    outgoing = _adjacency(edges, len(names), directed, repeated_edges)
    labelled = {
        name: _arcs(part, len(names), directed, repeated_edges)
        for name, part in (_by_label(edges, labels) if labels else ())
    }
    arc_count = sum(arcs.sources.size for arcs in labelled.values()) or outgoing.neighbors.size
    repeats = edges.sources.size - loops - (arc_count if directed else arc_count // 2)
    labelled.pop("", None)
    incoming = transposed(outgoing) if directed else outgoing
    graph = Graph(names, directed, outgoing, incoming, labels=labelled)
    if graph.weighted and not np.isfinite(outgoing.weights).all():
        arc = graph.describe_arc(int(np.isfinite(outgoing.weights).argmin()))
        raise InvalidInputError(
            f"The weights of the repeated edge {arc} add up to more than a number can hold; "
            "scale them down, or set `repeated_edges=max`."
        )
    return Built(graph, loops, repeats)


def is_mirrored(edges: Edges, node_count: int, labels: EdgeLabels | None = None) -> bool:
    """Whether every edge is also listed the other way, with the same weight and label."""
    rising = np.count_nonzero(edges.sources < edges.targets)
    if not rising or rising != np.count_nonzero(edges.sources > edges.targets):
        return False
    for _, part in _by_label(edges, labels) if labels else [("", edges)]:
        nodes, compact = _compacted(part, node_count)
        rows = merged(compact, nodes.size, "sum")
        if not same_arcs(rows, transposed(rows)):
            return False
    return True


def same_arcs(one: Adjacency, other: Adjacency) -> bool:
    return (
        np.array_equal(one.offsets, other.offsets)
        and np.array_equal(one.neighbors, other.neighbors)
        and np.allclose(one.weights, other.weights, rtol=1e-12, atol=0)
    )


def _adjacency(edges: Edges, node_count: int, directed: bool, rule: str) -> Adjacency:
    if directed:
        return merged(edges, node_count, rule)
    return both_ways(merged(edges.upward(), node_count, rule))


def _arcs(edges: Edges, node_count: int, directed: bool, rule: str) -> Arcs:
    nodes, compact = _compacted(edges, node_count)
    sources, targets, weights = arcs_of(_adjacency(compact, nodes.size, directed, rule))
    return Arcs(frozen(nodes[sources]), frozen(nodes[targets]), weights)


def _compacted(edges: Edges, node_count: int) -> tuple[Words, Edges]:
    """Numbers a few edges' nodes afresh, so that a rare label does not cost a pass over all."""
    if 16 * edges.sources.size > node_count:
        return np.arange(node_count, dtype=np.uint32), edges
    nodes, ends = np.unique(np.stack([edges.sources, edges.targets]), return_inverse=True)
    sources, targets = ends.astype(np.uint32).reshape(2, -1)
    return nodes, Edges(sources, targets, edges.weights)


def _by_label(edges: Edges, labels: EdgeLabels) -> Iterator[tuple[str, Edges]]:
    narrow = labels.numbers.astype(np.min_scalar_type(len(labels.names)))
    order = np.argsort(narrow, kind="stable")
    ends = np.bincount(narrow, minlength=len(labels.names)).cumsum()
    for name, chosen in zip(labels.names, np.split(order, ends[:-1]), strict=True):
        yield name, edges.select(chosen)
