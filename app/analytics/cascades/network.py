"""A graph with its chances as whole numbers, laid out for one model and one direction.

A coin is a 31-bit hash, and an arc is live when its coin falls in the arc's interval of the 2³¹
values. Chances are thus kept to nine decimal places, and 0 and 1 exactly.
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
COIN_PER_NEIGHBOR = 1
COIN_PER_ROW = 2
DARTS = 3

# A volley has this many darts on average at most, so that over 16 has a chance below 1e-9.
_DARTS_PER_VOLLEY = 2.4
_MOST_DART_CHANCE = 0.5
_NEVER = 1e30

_NONE: Words = np.zeros(0, np.uint32)


class Network(NamedTuple):
    """Arrays with a value for each arc are padded, so that a vector may be read at any arc."""

    rule: int
    offsets: Integers
    neighbors: Nodes
    lows: Words = _NONE
    widths: Words = _NONE
    spacings: Floats = np.zeros(0)
    """Under `COIN_PER_ROW`, where each row has one chance: its inverse, in place of intervals."""
    kinds: Words = _NONE
    """Under `DARTS`, each row's kind. Rows of a kind expect as many darts."""
    volleys: Words = _NONE
    """How many volleys each kind throws."""
    dart_counts: Words = _NONE
    """For each kind, the chances that a volley has at most 0, 1… 15 darts."""


def independent_network(adjacency: Adjacency, chances: Floats) -> Network:
    """Each arc is live on its own."""
    row_chances, degrees = _row_chances(adjacency.offsets, frozen(chances)), adjacency.degrees()
    if row_chances.size and row_chances.max(where=degrees > 1, initial=0) <= _MOST_DART_CHANCE:
        return _with_darts(_bare(DARTS, adjacency), row_chances, degrees)
    return _bare(COIN_PER_ARC, adjacency)._replace(widths=_widths(frozen(chances)))


def heard_network(outgoing: Adjacency, chances: Floats) -> Network:
    """Each target has at most one live arc, and the arcs are listed by source."""
    lows, widths = _stacked_intervals(outgoing.neighbors, frozen(chances), outgoing.offsets.size)
    return _bare(COIN_PER_NEIGHBOR, outgoing)._replace(lows=lows, widths=widths)


def listening_network(incoming: Adjacency, chances: Floats) -> Network:
    """Each target has at most one live arc, and the arcs are listed by target."""
    network = _bare(COIN_PER_ROW, incoming)
    row_chances = _row_chances(incoming.offsets, frozen(chances))
    if row_chances.size:
        return network._replace(spacings=1 / np.maximum(row_chances, 1 / _NEVER))
    targets = np.repeat(np.arange(incoming.offsets.size - 1, dtype=np.uint32), incoming.degrees())
    lows, widths = _stacked_intervals(frozen(targets), frozen(chances), incoming.offsets.size)
    return network._replace(lows=lows, widths=widths)


def _bare(rule: int, adjacency: Adjacency) -> Network:
    padded = np.concatenate([adjacency.neighbors, np.zeros(WIDTH, np.uint32)])
    return Network(rule, adjacency.offsets, padded)


def _with_darts(network: Network, row_chances: Floats, degrees: Integers) -> Network:
    """An arc escapes a Poisson number of darts with mean −ln(1 − p) with the chance 1 − p."""
    # A lone arc may be certain, which no mean gives: it is marked by −p, and gets one dart or none.
    means = -degrees * np.log1p(-row_chances * (degrees > 1))
    means, kinds = np.unique(np.where(degrees > 1, means, -row_chances), return_inverse=True)
    volleys = np.maximum(1, np.ceil(means / _DARTS_PER_VOLLEY))
    rates = (means / volleys)[:, np.newaxis]
    steps = np.hstack([np.exp(-rates), rates / np.arange(1, WIDTH)])
    cumulative = steps.cumprod(axis=1).cumsum(axis=1)
    lone = means < 0
    cumulative[lone] = 1
    cumulative[lone, 0] += means[lone]
    return network._replace(
        kinds=kinds.astype(np.uint32),
        volleys=volleys.astype(np.uint32),
        dart_counts=(cumulative.ravel() * CERTAIN).round().astype(np.uint32),
    )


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
