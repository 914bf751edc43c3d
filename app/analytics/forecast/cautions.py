"""The signs that a forecast is far off, each as a warning that names the way out."""

import numpy as np

from app.analytics.probabilities import Scheme, uniform_draws
from app.analytics.run import Run
from app.arrays import Floats, Integers, Nodes
from app.graph.csr import arcs_of
from app.graph.model import Adjacency, Arcs, Graph

_ARCS_SAMPLED = 4000
_TWO_WAY_SHARE = 0.1
_TRIANGLE_SHARE = 0.1
_EXCESS_SHARE = 0.05


def warn_of_echo(run: Run, way_out: str) -> None:
    graph = run.graph
    sources, targets = _sampled_arcs(graph)
    share = _has_arcs(graph, targets, sources).sum() / max(sources.size, 1)
    if share >= _TWO_WAY_SHARE:
        run.warn(
            f"About {share:.0%} of this graph's arcs run both ways. These dynamics let influence "
            "echo back over such edges, and can overestimate the spread several times over; "
            f"{way_out}."
        )


def warn_of_triangles(run: Run) -> None:
    """Of the paths u → v → w, how many have the short cut u → w?"""
    offsets = run.graph.outgoing.offsets
    sources, middles = _sampled_arcs(run.graph)
    degrees = offsets[middles + 1] - offsets[middles]
    onward = offsets[middles] + (uniform_draws(0, "onward", middles.size) * degrees).astype(int)
    sources, ends = sources[degrees > 0], _targets_of(run.graph, onward[degrees > 0])
    share = _has_arcs(run.graph, sources, ends).sum() / max(np.sum(sources != ends), 1)
    if share >= _TRIANGLE_SHARE:
        run.warn(
            f"About {share:.0%} of this graph's two-arc paths close a triangle. Message passing "
            "counts influence that goes round one twice, so it overestimates here; read it as an "
            "upper bound, or run a `spread` analysis."
        )


def warn_of_long_odds(run: Run, probability: Scheme, seeds: Nodes, active: Floats) -> None:
    """No node can be likelier to turn active than the cascade is to leave the seeds at all."""
    seeded = np.zeros(active.size, bool)
    seeded[seeds] = True
    contained = 1.0
    for sources, targets, weights in map(arcs_of, run.graph.outgoing_pieces()):
        arcs = np.flatnonzero(seeded[sources])
        arcs = arcs[~seeded[targets[arcs]]]
        leaving = Arcs(sources[arcs], targets[arcs], weights[arcs] if weights.size else weights)
        contained *= float(np.prod(1 - probability.of_arcs(run.graph, leaving)))
    takes_off = 1 - contained
    excess = np.maximum(active[~seeded] - takes_off, 0).sum()
    if excess > _EXCESS_SHARE * active.sum():
        run.warn(
            f"The cascade leaves the seeds with a chance of only {takes_off:.2g}, but these "
            "dynamics follow an outbreak as if it were sure to start, and so overestimate the "
            "spread; run a `spread` analysis."
        )


def _sampled_arcs(graph: Graph) -> tuple[Integers, Integers]:
    draws = uniform_draws(0, "arcs", _ARCS_SAMPLED if graph.arc_count else 0)
    arcs = (draws * graph.arc_count).astype(np.int64)
    return np.searchsorted(graph.outgoing.offsets, arcs, "right") - 1, _targets_of(graph, arcs)


def _targets_of(graph: Graph, arcs: Integers) -> Integers:
    targets, first = np.empty_like(arcs), 0
    for _, neighbors, _ in graph.outgoing_pieces():
        inside = (first <= arcs) & (arcs < first + neighbors.size)
        targets[inside] = neighbors[arcs[inside] - first]
        first += neighbors.size
    return targets


def _has_arcs(graph: Graph, sources: Integers, targets: Integers) -> Integers:
    found = [_search_rows(piece, sources, targets) for piece in graph.outgoing_pieces()]
    return np.asarray(np.sum(found, axis=0))


def _search_rows(adjacency: Adjacency, sources: Integers, targets: Integers) -> Integers:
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
