"""The signs that a forecast is far off, each as a warning that names the way out."""

import numpy as np

from app.analytics.probabilities import Scheme, uniform_draws
from app.analytics.run import Run
from app.arrays import Floats, Integers, Nodes
from app.graph.model import Adjacency, Graph

_ARCS_SAMPLED = 4000
_TWO_WAY_SHARE = 0.1
_TRIANGLE_SHARE = 0.1
_EXCESS_SHARE = 0.05


def warn_of_echo(run: Run, way_out: str) -> None:
    graph = run.graph
    sources, targets = _sampled_arcs(graph)
    share = _has_arcs(graph.outgoing, targets, sources).sum() / max(sources.size, 1)
    if share >= _TWO_WAY_SHARE:
        run.warn(
            f"About {share:.0%} of this graph's arcs run both ways. These dynamics let influence "
            "echo back over such edges, and can overestimate the spread several times over; "
            f"{way_out}."
        )


def warn_of_triangles(run: Run) -> None:
    """Of the paths u → v → w, how many have the short cut u → w?"""
    offsets, neighbors, _ = outgoing = run.graph.outgoing
    sources, middles = _sampled_arcs(run.graph)
    degrees = offsets[middles + 1] - offsets[middles]
    onward = offsets[middles] + (uniform_draws(0, "onward", middles.size) * degrees).astype(int)
    sources, ends = sources[degrees > 0], neighbors[onward[degrees > 0]].astype(np.int64)
    share = _has_arcs(outgoing, sources, ends).sum() / max(np.sum(sources != ends), 1)
    if share >= _TRIANGLE_SHARE:
        run.warn(
            f"About {share:.0%} of this graph's two-arc paths close a triangle. Message passing "
            "counts influence that goes round one twice, so it overestimates here; read it as an "
            "upper bound, or run a `spread` analysis."
        )


def warn_of_long_odds(run: Run, probability: Scheme, seeds: Nodes, active: Floats) -> None:
    """No node can be likelier to turn active than the cascade is to leave the seeds at all."""
    offsets, neighbors, _ = run.graph.incoming
    seeded = np.zeros(active.size, bool)
    seeded[seeds] = True
    arcs = np.flatnonzero(seeded[neighbors])
    leaving = arcs[~seeded[np.searchsorted(offsets, arcs, side="right") - 1]]
    takes_off = 1 - np.prod(1 - probability.incoming(run.graph)[leaving])
    excess = np.maximum(active[~seeded] - takes_off, 0).sum()
    if excess > _EXCESS_SHARE * active.sum():
        run.warn(
            f"The cascade leaves the seeds with a chance of only {takes_off:.2g}, but these "
            "dynamics follow an outbreak as if it were sure to start, and so overestimate the "
            "spread; run a `spread` analysis."
        )


def _sampled_arcs(graph: Graph) -> tuple[Integers, Integers]:
    offsets, neighbors, _ = graph.outgoing
    draws = uniform_draws(0, "arcs", _ARCS_SAMPLED if graph.arc_count else 0)
    arcs = (draws * graph.arc_count).astype(np.int64)
    return np.searchsorted(offsets, arcs, side="right") - 1, neighbors[arcs].astype(np.int64)


def _has_arcs(adjacency: Adjacency, sources: Integers, targets: Integers) -> Integers:
    """Binary search in each source's row, all at once."""
    offsets, neighbors, _ = adjacency
    low, high = offsets[sources], offsets[sources + 1]
    found = np.zeros(sources.size, np.int64)
    while (searching := low < high).any():
        middle = (low + high) // 2
        there = neighbors[np.minimum(middle, neighbors.size - 1)]
        found |= searching & (there == targets)
        low = np.where(searching & (there < targets), middle + 1, low)
        high = np.where(there >= targets, middle, high)
    return found
