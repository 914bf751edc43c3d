"""Simulated action logs, for tests and benchmarks."""

import numpy as np


def simulate(graph, chances, items, seeds_an_item, seed=0):
    """(nodes, items, steps) of independent cascades. `chances` follows `graph.outgoing`."""
    rng, count = np.random.default_rng(seed), graph.node_count
    offsets, neighbors, _ = graph.outgoing
    batch, parts = max(1, 2**24 // count), []
    for first in range(0, items, batch):
        size = min(batch, items - first)
        active = np.zeros(size * count, bool)
        fresh = np.arange(size).repeat(seeds_an_item) * count
        fresh += rng.integers(count, size=fresh.size)
        step = 0
        while fresh.size:
            fresh = np.sort(fresh)
            fresh = fresh[np.diff(fresh, prepend=-1) > 0]
            active[fresh] = True
            item, node = np.divmod(fresh, count)
            parts.append((node, first + item, np.full(node.size, step)))
            degrees = offsets[node + 1] - offsets[node]
            arcs = np.arange(degrees.sum()) + (offsets[node + 1] - degrees.cumsum()).repeat(degrees)
            live = rng.random(arcs.size) < chances[arcs]
            fresh = item.repeat(degrees)[live] * count + neighbors[arcs[live]]
            fresh, step = fresh[~active[fresh]], step + 1
    return tuple(map(np.concatenate, zip(*parts, strict=True)))
