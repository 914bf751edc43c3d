"""The signs that a forecast is far off, each as a warning that names the way out.

The limits were set against simulations of public graphs; docs/forecast.md shows what they catch.
Arcs are reached through `outgoing_pieces` alone, so that a graph in partitions is warned of too.
"""

from dataclasses import dataclass

import numpy as np

from app.analytics.probabilities import Scheme, UniformProbability, uniform_draws
from app.analytics.run import Run
from app.arrays import Floats, Integers, Nodes
from app.graph.model import Adjacency, Arcs, Graph

_ARCS_SAMPLED = 8000
_TWO_WAY_SHARE = 0.1
_RETURNS = 0.25
_SHORT_CUT_CHANCE = 0.02
_EXCESS_SHARE = 0.05
_FEW_NODES = 10
_OUTBREAK_GROWTH = 20
_SURE = UniformProbability(value=1)
_SIMULATE = "read it as an upper bound, or run a `spread` analysis"


@dataclass(frozen=True)
class Forecast:
    seeds: Nodes
    by_step: list[float]
    active: Floats


def warn_of_echo(run: Run) -> None:
    graph = run.graph
    sources, arcs = _sampled_arcs(graph, np.ones(graph.node_count))
    ends, _ = _follow(graph, _SURE, arcs)
    share = _chances_between(graph, _SURE, ends, sources).sum() / max(arcs.size, 1)
    if share >= _TWO_WAY_SHARE:
        run.warn(
            f"About {share:.0%} of this graph's arcs run both ways. These dynamics let influence "
            "echo back over such edges, and can overestimate the spread several times over; use "
            "`message_passing`, which has no echo."
        )


def warn_of_repeated_echo(run: Run, probability: Scheme, tries: float) -> None:
    """How often would influence come back along an arc that is tried `tries` times?"""
    graph = run.graph
    sources, arcs = _sampled_arcs(graph, np.ones(graph.node_count))
    ends, chances = _follow(graph, probability, arcs)
    if tries * _mean(_chances_between(graph, probability, ends, sources), chances) >= _RETURNS:
        run.warn(
            "Influence is likely to echo back over this graph's two-way edges within these steps, "
            "and these dynamics count it again, which can double the spread; trust only the "
            "first few steps."
        )


def warn_of_triangles(run: Run, probability: Scheme, forecast: Forecast) -> None:
    """Where u is in doubt and passes influence u → v → w, how likely is u → w to pass it too?"""
    graph = run.graph
    offsets = graph.outgoing.offsets
    sources, arcs = _sampled_arcs(graph, forecast.active * (1 - forecast.active))
    middles, chances = _follow(graph, probability, arcs)
    degrees = offsets[middles + 1] - offsets[middles]
    onward = offsets[middles] + (uniform_draws(0, "onward", arcs.size) * degrees).astype(int)
    onward[degrees == 0] = 0
    ends, onward_chances = _follow(graph, probability, onward)
    flows = chances * degrees * onward_chances * (ends != sources)
    if _mean(_chances_between(graph, probability, sources, ends), flows) >= _SHORT_CUT_CHANCE:
        run.warn(
            "This cascade runs through many triangles of likely arcs. Message passing takes their "
            f"two routes as independent, and so overestimates the spread; {_SIMULATE}."
        )


def warn_of_long_odds(run: Run, probability: Scheme, forecast: Forecast) -> None:
    if _outruns_its_start(run.graph, probability, forecast) or _starts_slowly(run.graph, forecast):
        run.warn(
            "This outbreak hangs on a few early activations and may well die out, but these "
            "dynamics follow it as if it were sure to take off, which can overestimate the spread "
            f"several times over; {_SIMULATE}."
        )


def _outruns_its_start(graph: Graph, probability: Scheme, forecast: Forecast) -> bool:
    """No node can be likelier to turn active than the cascade is to leave the seeds at all."""
    seeded = np.zeros(graph.node_count, bool)
    seeded[forecast.seeds] = True
    contained = 1.0
    for piece in graph.outgoing_pieces():
        leaving = _arcs_at(piece, np.flatnonzero(seeded.repeat(piece.degrees())))
        chances = probability.of_arcs(graph, leaving)
        contained *= float(np.prod(1 - chances[~seeded[leaving.targets]]))
    takes_off = 1 - contained
    excess = np.maximum(forecast.active[~seeded] - takes_off, 0).sum()
    return bool(excess > _EXCESS_SHARE * forecast.by_step[-1])


def _starts_slowly(graph: Graph, forecast: Forecast) -> bool:
    """Whether a large outbreak grows out of a trickle. That is harmless on a tree, or when sure."""
    gains = np.diff(forecast.by_step)
    if graph.edge_count < graph.node_count or not gains.size or not (forecast.active % 1).any():
        return False
    trickle = gains[: gains.argmax() + 1].min()
    grows = gains.max() > 2 * trickle and gains.sum() > _OUTBREAK_GROWTH * max(trickle, 1)
    return bool(grows and trickle < _FEW_NODES)


def _mean(values: Floats, weights: Floats) -> float:
    return float((values * weights).sum() / max(weights.sum(), 1e-300))


def _arcs_at(piece: Adjacency, arcs: Integers) -> Arcs:
    offsets, neighbors, weights = piece
    sources = (np.searchsorted(offsets, arcs, side="right") - 1).astype(np.uint32)
    return Arcs(sources, neighbors[arcs], weights[arcs] if weights.size else weights)


def _follow(graph: Graph, probability: Scheme, arcs: Integers) -> tuple[Integers, Floats]:
    """The targets and the chances of arcs of `outgoing`."""
    targets, chances, first = np.empty_like(arcs), np.empty(arcs.size), 0
    for piece in graph.outgoing_pieces():
        inside = (first <= arcs) & (arcs < first + piece.neighbors.size)
        found = _arcs_at(piece, arcs[inside] - first)
        targets[inside], chances[inside] = found.targets, probability.of_arcs(graph, found)
        first += piece.neighbors.size
    return targets, chances


def _chances_between(
    graph: Graph, probability: Scheme, sources: Integers, targets: Integers
) -> Floats:
    """Each pair's chance, or 0 where it is no arc."""
    chances = np.zeros(sources.size)
    for piece in graph.outgoing_pieces():
        arcs = _find_arcs(piece, sources, targets)
        chances[arcs >= 0] = probability.of_arcs(graph, _arcs_at(piece, arcs[arcs >= 0]))
    return chances


def _sampled_arcs(graph: Graph, source_weights: Floats) -> tuple[Integers, Integers]:
    """Sources and their arcs, each arc as likely as its source's weight."""
    degrees = graph.outgoing.degrees()
    running = np.cumsum(source_weights * degrees)
    count = _ARCS_SAMPLED if running[-1] > 1e-300 else 0
    sources = np.searchsorted(running, uniform_draws(0, "sources", count) * running[-1], "right")
    places = (uniform_draws(0, "arcs", count) * degrees[sources]).astype(np.int64)
    return sources, graph.outgoing.offsets[sources] + places


def _find_arcs(piece: Adjacency, sources: Integers, targets: Integers) -> Integers:
    """Each pair's arc, or −1: a binary search in each source's row, all at once."""
    offsets, neighbors, _ = piece
    low, high = offsets[sources], offsets[sources + 1]
    found = np.full(sources.size, -1, np.int64)
    while (searching := low < high).any():
        middle = (low + high) // 2
        there = neighbors[np.minimum(middle, neighbors.size - 1)]
        found = np.where(searching & (there == targets), middle, found)
        low = np.where(searching & (there < targets), middle + 1, low)
        high = np.where(there >= targets, middle, high)
    return found
