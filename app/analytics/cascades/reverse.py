"""Reverse-reachable sets: who would have reached a random node (Borgs et al. 2014).

The share of such sets that a seed set meets, times the total benefit, estimates its spread. Roots
are stratified: of M sets, the j-th takes its root from the j-th M-th of the benefit. The sets stay
independent, so Chernoff's bounds hold, and no node is a root more often than its due.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from app.analytics.blocks import block_bounds, block_count
from app.analytics.cascades.explore import NO_STOPS, explore
from app.analytics.cascades.network import Network
from app.analytics.cascades.process import Process
from app.analytics.cascades.space import (
    Space,
    enqueue,
    forget,
    set_barred,
    space_for,
    start_samples,
)
from app.arrays import Flags, Floats, Nodes, Words, frozen
from app.graph.model import Graph
from app.jit import inline, kernel, unsigned
from app.randomness import Key, draw_uniform

_BLOCK_VISITS = 400_000
_LEAST_BLOCK_VISITS = 20_000
_ROOT_COUNTER = -1


class ReverseSets(NamedTuple):
    """The sets that were not stopped, one after another. Empty ones are left out."""

    sizes: Words
    members: Nodes
    stopped: int
    visits: int


@dataclass(frozen=True)
class ReverseSampler:
    """A task that draws `samples` sets, a block at a time."""

    process: Process
    key: Key
    samples: int
    typical_size: float
    """Sets the size of blocks, and has no part in which sets are drawn."""
    stops: Flags = field(default_factory=lambda: NO_STOPS)
    """A set that meets a flagged node is only counted."""
    keep: bool = True
    """False to count the stopped sets and list none."""

    @property
    def block_size(self) -> int:
        visits = min(_BLOCK_VISITS, max(_LEAST_BLOCK_VISITS, self.samples * self.typical_size / 8))
        return max(1, int(visits / max(1, self.typical_size)))

    @property
    def blocks(self) -> range:
        return range(block_count(self.samples, self.block_size))

    def __call__(self, graph: Graph, block: int) -> ReverseSets:
        process = self.process
        first, end = block_bounds(block, self.samples, self.block_size)
        return ReverseSets(
            *_sample(
                process.model.backward(graph),
                space_for(graph, self.typical_size),
                frozen(process.blocked),
                frozen(process.cumulative_benefit),
                process.steps,
                frozen(self.stops),
                self.key,
                (first, end, self.samples),
                self.keep,
            )
        )


@inline
def _root(share: float, node_count: int, cumulative_benefit: Floats) -> int:
    """The node that lies at this share of the total benefit."""
    if cumulative_benefit.size == 0:
        return min(int(share * node_count), node_count - 1)
    point, node, span = share * cumulative_benefit[-1], 0, node_count
    while span > 1:
        half = span >> 1
        node += half * (cumulative_benefit[node + half - 1] <= point)
        span -= half
    return node


@kernel
def _sample(
    network: Network,
    space: Space,
    blocked: Nodes,
    cumulative_benefit: Floats,
    steps: int,
    stops: Flags,
    key: Key,
    span: tuple[int, int, int],
    keep: bool,
) -> tuple[Words, Nodes, int, int]:
    first, end, samples = span
    shift, node_count = space.shift, network.offsets.size - 1
    sizes, members = np.empty(end - first, np.uint32), np.empty(2 * _BLOCK_VISITS, np.uint32)
    cursors = np.empty(1 << shift, np.int64)
    set_count = member_count = stopped_count = visits = 0
    set_barred(space, blocked, True)
    for sample in range(first, end, 1 << shift):
        lanes, tail = start_samples(space, key, sample, end), 0
        for lane in range(lanes):
            share = (sample + lane + draw_uniform(space.keys[lane], _ROOT_COUNTER)) / samples
            tail = enqueue(
                space, _root(share, node_count, cumulative_benefit) << shift | lane, tail
            )
        tail, _, stopped = explore(network, space, 0, tail, steps, stops)
        forget(space, 0, tail)
        visits += tail
        for lane in range(lanes):
            stopped_count += stopped >> lane & 1
            cursors[lane] = 0
        if not keep:
            continue
        if member_count + tail > members.size:
            members = _copied(members, member_count, 2 * (member_count + tail))
        # The lanes' entries lie mixed in the queue; a counting sort parts them.
        for place in range(tail):
            cursors[space.queue[place] & ((1 << shift) - 1)] += 1
        for lane in range(lanes):
            size = 0 if stopped >> lane & 1 else cursors[lane]
            cursors[lane] = member_count
            member_count += size
            sizes[set_count] = size
            set_count += size > 0
        for place in range(tail):
            entry = space.queue[place]
            lane = entry & ((1 << shift) - 1)
            if not stopped >> lane & 1:
                members[unsigned(cursors[lane])] = entry >> shift
                cursors[lane] += 1
    set_barred(space, blocked, False)
    return sizes[:set_count], _copied(members, member_count, member_count), stopped_count, visits


@kernel
def _copied(values: Nodes, count: int, capacity: int) -> Nodes:
    copy = np.empty(capacity, np.uint32)
    for index in range(count):
        copy[index] = values[index]
    return copy
