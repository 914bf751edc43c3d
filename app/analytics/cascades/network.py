"""A graph with its chances as whole numbers, laid out for one model and one direction.

A coin is a 31-bit hash, and an arc is live when its coin falls in the arc's interval of the 2³¹
values. Chances are thus kept to within 2.4e-10, and 0 and 1 exactly.
"""

from typing import NamedTuple

import numpy as np

from app.analytics.cascades.simd import WIDTH
from app.arrays import Floats, Integers, Nodes, Words, frozen
from app.graph.model import Adjacency
from app.jit import kernel

CERTAIN = 2**31

# How the live arcs of a row are found.
COIN_PER_ARC = 0
COIN_PER_ARC_EVEN = 1
COIN_PER_NEIGHBOR = 2
COIN_PER_ROW = 3
COIN_PER_ROW_EVEN = 4


class Network(NamedTuple):
    """Under an `_EVEN` rule a row's arcs share one chance, and `widths` has one value a row.

    Arrays with a value for each arc are padded, so that a vector may be read at any arc.
    """

    rule: int
    offsets: Integers
    neighbors: Nodes
    lows: Words
    widths: Words


_UNUSED = frozen(np.zeros(WIDTH, np.uint32))


def independent_network(adjacency: Adjacency, chances: Floats) -> Network:
    """Each arc is live on its own."""
    if even := _even_network(COIN_PER_ARC_EVEN, adjacency, chances):
        return even
    return _network(COIN_PER_ARC, adjacency, _UNUSED, _widths(frozen(chances)))


def heard_network(outgoing: Adjacency, chances: Floats) -> Network:
    """Each target has at most one live arc, and the arcs are listed by source."""
    lows, widths = _stacked_intervals(outgoing.neighbors, frozen(chances), outgoing.offsets.size)
    return _network(COIN_PER_NEIGHBOR, outgoing, lows, widths)


def listening_network(incoming: Adjacency, chances: Floats) -> Network:
    """Each target has at most one live arc, and the arcs are listed by target."""
    if even := _even_network(COIN_PER_ROW_EVEN, incoming, chances):
        return even
    targets = np.repeat(np.arange(incoming.offsets.size - 1, dtype=np.uint32), incoming.degrees())
    lows, widths = _stacked_intervals(frozen(targets), frozen(chances), incoming.offsets.size)
    return _network(COIN_PER_ROW, incoming, lows, widths)


def _even_network(rule: int, adjacency: Adjacency, chances: Floats) -> Network | None:
    row_chances = _row_chances(adjacency.offsets, frozen(chances))
    if row_chances.size == 0:
        return None
    return _network(rule, adjacency, _UNUSED, _widths(frozen(row_chances)))


def _network(rule: int, adjacency: Adjacency, lows: Words, widths: Words) -> Network:
    neighbors = np.concatenate([adjacency.neighbors, _UNUSED])
    return Network(rule, adjacency.offsets, frozen(neighbors), frozen(lows), frozen(widths))


@kernel
def _widths(chances: Floats) -> Words:
    widths = np.zeros(chances.size + WIDTH, np.uint32)
    for index in range(chances.size):
        widths[index] = int(chances[index] * CERTAIN + 0.5)
    return widths


@kernel
def _row_chances(offsets: Integers, chances: Floats) -> Floats:
    """The one chance of each row, or nothing if some row has two."""
    row_chances = np.zeros(offsets.size - 1)
    for row in range(row_chances.size):
        for arc in range(offsets[row], offsets[row + 1]):
            if chances[arc] != chances[offsets[row]]:
                return np.zeros(0)
            row_chances[row] = chances[arc]
    return row_chances


@kernel
def _stacked_intervals(targets: Nodes, chances: Floats, node_count: int) -> tuple[Words, Words]:
    """Lay the intervals of each target's arcs end to end."""
    lows = np.zeros(chances.size + WIDTH, np.uint32)
    widths = np.zeros(chances.size + WIDTH, np.uint32)
    filled = np.zeros(node_count)
    for arc in range(chances.size):
        low = int(filled[targets[arc]] * CERTAIN + 0.5)
        filled[targets[arc]] += chances[arc]
        lows[arc] = low
        widths[arc] = int(filled[targets[arc]] * CERTAIN + 0.5) - low
    return lows, widths
