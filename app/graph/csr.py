"""Building and turning compressed sparse rows, by counting sort."""

import numpy as np

from app.arrays import Floats, Integers, Nodes, frozen
from app.graph.model import Adjacency, Arcs
from app.jit import kernel


def frozen_adjacency(offsets: Integers, neighbors: Nodes, weights: Floats) -> Adjacency:
    return Adjacency(frozen(offsets), frozen(neighbors), frozen(weights))


def adjacency_of(arcs: Arcs, node_count: int) -> Adjacency:
    offsets = _row_offsets(frozen(arcs.sources), node_count)
    return frozen_adjacency(offsets, arcs.targets, arcs.weights)


def arcs_of(adjacency: Adjacency) -> Arcs:
    nodes = np.arange(adjacency.offsets.size - 1, dtype=np.uint32)
    return Arcs(frozen(nodes.repeat(adjacency.degrees())), adjacency.neighbors, adjacency.weights)


def grouped(rows: Nodes, neighbors: Nodes, values: Floats, node_count: int) -> Adjacency:
    """Each row's neighbours in the order they came: neither ascending nor distinct yet."""
    arrays = _group(frozen(rows), frozen(neighbors), frozen(values), int(node_count))
    return frozen_adjacency(*arrays)


def transposed(adjacency: Adjacency) -> Adjacency:
    """The same arcs, listed by their other end."""
    return frozen_adjacency(*_transpose(*adjacency))


def transposed_values(adjacency: Adjacency, arc_values: Floats) -> Floats:
    """One value for each arc of `adjacency`, put in the order of its transpose."""
    return _transpose(adjacency.offsets, adjacency.neighbors, frozen(arc_values))[2]


@kernel
def _row_offsets(rows: Nodes, node_count: int) -> Integers:
    offsets = np.zeros(node_count + 1, np.int64)
    for row in rows:
        offsets[row + 1] += 1
    for row in range(node_count):
        offsets[row + 1] += offsets[row]
    return offsets


@kernel
def _group(
    rows: Nodes, neighbors: Nodes, values: Floats, node_count: int
) -> tuple[Integers, Nodes, Floats]:
    offsets = _row_offsets(rows, node_count)
    placed_neighbors = np.empty(neighbors.size, np.uint32)
    placed_values = np.empty(values.size)
    cursors = offsets.copy()
    for arc in range(rows.size):
        place = cursors[rows[arc]]
        cursors[rows[arc]] = place + 1
        placed_neighbors[place] = neighbors[arc]
        if values.size:
            placed_values[place] = values[arc]
    return offsets, placed_neighbors, placed_values


@kernel
def _transpose(
    offsets: Integers, neighbors: Nodes, values: Floats
) -> tuple[Integers, Nodes, Floats]:
    node_count = offsets.size - 1
    turned_offsets = _row_offsets(neighbors, node_count)
    turned_neighbors = np.empty(neighbors.size, np.uint32)
    turned_values = np.empty(values.size)
    cursors = turned_offsets.copy()
    for node in range(node_count):
        for arc in range(offsets[node], offsets[node + 1]):
            place = cursors[neighbors[arc]]
            cursors[neighbors[arc]] = place + 1
            turned_neighbors[place] = node
            if values.size:
                turned_values[place] = values[arc]
    return turned_offsets, turned_neighbors, turned_values
