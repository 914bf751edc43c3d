"""Rough forecasts of what cascades cost, from the arcs' chances alone and with no kernel."""

import math

import numpy as np

from app.analytics.base import Cost
from app.analytics.cascades.process import Process
from app.analytics.cascades.simd import WIDTH
from app.analytics.cascades.space import space_bytes
from app.arrays import Floats, Nodes
from app.graph.model import Graph

_SECONDS_PER_WORK = 8e-9
_GENERATIONS = 6


def expected_size(graph: Graph, process: Process, seeds: Nodes | None = None) -> float:
    """The rough size of a cascade from `seeds`, or from one random node, as a branching process."""
    offspring, growth = _branching(graph, process)
    count = 1 if seeds is None else seeds.size
    first = float(offspring.mean() if seeds is None else offspring[seeds].sum())
    generations = min(process.steps, _GENERATIONS)
    size = count + first * sum(growth**generation for generation in range(generations))
    # Only nodes that some arc is likely to enter can be reached.
    ceiling = count + graph.node_count * -math.expm1(-float(offspring.mean())) / 2
    return min(size, ceiling, graph.node_count)


def cascades_cost(graph: Graph, size: float, samples: float, cheaper: str | None = None) -> Cost:
    """Of that many searches, forwards or backwards, that each reach `size` nodes."""
    # Searches find the well-connected nodes first.
    arcs = min(size * 4 * graph.arc_count / graph.node_count, graph.arc_count)
    return Cost(
        core_seconds=samples * (size + arcs / WIDTH) * _SECONDS_PER_WORK + 2e-8 * graph.arc_count,
        shared_bytes=28 * graph.arc_count + 48 * graph.node_count,
        bytes_per_thread=space_bytes(graph) + 16 * graph.node_count,
        cheaper=cheaper,
    )


def _branching(graph: Graph, process: Process) -> tuple[Floats, float]:
    """Each node's expected number of live arcs, and that of a node just reached."""
    scheme = process.model.probability

    def compute() -> tuple[Floats, float]:
        chances = scheme.compute(graph)
        offspring = graph.outgoing.row_sums(chances)
        arrivals = np.bincount(graph.outgoing.neighbors, chances, graph.node_count)
        return offspring, float((offspring * arrivals).sum() / max(arrivals.sum(), 1e-300))

    return graph.derived.get((scheme, "branching"), compute)
