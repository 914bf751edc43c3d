"""Breadth-first search over live arcs, in up to 32 samples at once. Every sampler stands on it.

An entry `node << shift | lane` says that the node is reached in that lane's sample, and is also the
number of its bit in `seen`. Small searches share a queue so that the loops are long: branches are
predicted, and rows are fetched from memory before they are needed. Live arcs are gathered first and
admitted afterwards, which takes no branch on a coin or on a visit. No result depends on how many
lanes are used.
"""

import threading
from typing import NamedTuple

import numpy as np

from app.analytics.cascades.coins import (
    pick_even_arc,
    pick_one_arc,
    toss_each_arc,
    toss_each_neighbor,
    toss_even_arcs,
)
from app.analytics.cascades.network import (
    COIN_PER_ARC,
    COIN_PER_ARC_EVEN,
    COIN_PER_NEIGHBOR,
    COIN_PER_ROW,
    Network,
)
from app.analytics.cascades.simd import WIDTH, prefetch
from app.arrays import Flags, Integers, LongWords, Nodes, Words, frozen
from app.graph.model import Graph
from app.jit import inline, kernel, signed, unsigned
from app.randomness import Key, draw

NO_DEADLINE = 2**62
NO_STOPS = frozen(np.zeros(0, np.bool_))

_MAX_SHIFT = 5
_MAX_ENTRIES = 2**28
_CACHED_ENTRIES = 2**15
_HITS_AT_ONCE = 512
_FETCH_AHEAD = 6


class Space(NamedTuple):
    """One thread's scratch arrays. Whoever uses it leaves `seen` clear."""

    shift: int
    keys: LongWords
    queue: Words
    seen: Words
    hits: Words
    level_ends: Integers


def space_for(graph: Graph, typical_size: float) -> Space:
    """This thread's space, with as many lanes as searches of that size can share the cache."""
    nodes = graph.node_count
    max_shift = min(_MAX_SHIFT, max(1, _MAX_ENTRIES // nodes).bit_length() - 1)
    spaces = graph.derived.get("search spaces", threading.local)
    if not hasattr(spaces, "space"):
        spaces.space = Space(
            max_shift,
            keys=np.zeros(1 << max_shift, np.uint64),
            queue=np.empty((nodes << max_shift) + 1, np.uint32),
            seen=np.zeros((nodes << max_shift >> 5) + 1, np.uint32),
            hits=np.empty(nodes + _HITS_AT_ONCE + WIDTH, np.uint32),
            level_ends=np.empty(nodes + 2, np.int64),
        )
    lanes = max(1, int(_CACHED_ENTRIES / max(typical_size, 1)))
    space: Space = spaces.space
    return space._replace(shift=min(max_shift, lanes.bit_length() - 1))


def space_bytes(graph: Graph) -> int:
    """What one thread's space takes when cascades reach the whole graph."""
    return 32 * graph.node_count


@inline
def start_samples(space: Space, key: Key, first: int, end: int) -> int:
    """Give the lanes the samples from `first` on, and say how many are in use."""
    lanes = min(1 << space.shift, end - first)
    for lane in range(lanes):
        space.keys[lane] = draw(key, first + lane)
    return lanes


@inline
def mark(bits: Words, entry: int) -> int:
    """Set an entry's bit, and give 1 if it was clear."""
    word = bits[unsigned(entry >> 5)]
    bits[unsigned(entry >> 5)] = word | (1 << (entry & 31))
    return int(~word >> (entry & 31) & 1)


@inline
def enqueue(space: Space, entry: int, tail: int) -> int:
    """Queue an entry unless it has been seen, and give the new end of the queue."""
    space.queue[unsigned(tail)] = entry
    return tail + mark(space.seen, entry)


@inline
def forget(space: Space, start: int, end: int) -> None:
    """Clear the bits of a stretch of the queue."""
    for place in range(start, end):
        entry = space.queue[unsigned(place)]
        space.seen[unsigned(entry >> 5)] &= ~(1 << (entry & 31))


@kernel
def set_barred(space: Space, nodes: Nodes, barred: bool) -> None:
    """Make nodes count as seen in every lane, so that no search enters them; or undo that."""
    for node in nodes:
        entry = signed(node) << space.shift
        bits = ((1 << (1 << space.shift)) - 1) << (entry & 31)
        word = space.seen[entry >> 5]
        space.seen[entry >> 5] = word | bits if barred else word & ~bits


@kernel
def explore(
    network: Network, space: Space, head: int, tail: int, steps: int, stops: Flags
) -> tuple[int, int, int]:
    """Search on from `queue[head:tail]` for at most `steps` levels.

    A lane ends when it reaches a node flagged in `stops`. Gives the queue's new end; the number of
    levels, where level i ends at `level_ends[i]`; and a bit for each lane that was stopped.
    """
    shift, keys, queue, _, hits, level_ends = space
    rule, lane_bits = network.rule, (1 << shift) - 1
    stopped = _stopped_lanes(space, head, tail, stops)
    level = 0
    level_ends[0] = tail
    while head < tail and level < steps:
        level_end = tail
        while head < level_end:
            count = 0
            while head < level_end and count < _HITS_AT_ONCE:
                _fetch_row(network, queue[unsigned(min(head + _FETCH_AHEAD, tail - 1))] >> shift)
                entry = signed(queue[unsigned(head)])
                head += 1
                node, lane = (entry >> shift) & 0xFFFFFFFF, entry & lane_bits & 31
                if stopped >> lane & 1:
                    continue
                key = keys[lane]
                if rule == COIN_PER_ARC:
                    count = toss_each_arc(network, node, key, shift, lane, hits, count)
                elif rule == COIN_PER_ARC_EVEN:
                    count = toss_even_arcs(network, node, key, shift, lane, hits, count)
                elif rule == COIN_PER_NEIGHBOR:
                    count = toss_each_neighbor(network, node, key, shift, lane, hits, count)
                elif rule == COIN_PER_ROW:
                    count = pick_one_arc(network, node, key, shift, lane, hits, count)
                else:
                    count = pick_even_arc(network, node, key, shift, lane, hits, count)
            admitted = tail
            for hit in range(count):
                entry = signed(hits[hit])
                prefetch(network.offsets, entry >> shift)
                tail = enqueue(space, entry, tail)
            stopped |= _stopped_lanes(space, admitted, tail, stops)
        level += tail > level_end
        level_ends[level] = tail
    return tail, level + 1, stopped


@inline
def _fetch_row(network: Network, node: int) -> None:
    arc = network.offsets[unsigned(node)]
    prefetch(network.neighbors, arc)
    by_arc = network.widths.size == network.neighbors.size
    prefetch(network.widths, arc if by_arc else node)
    prefetch(network.lows, arc if network.lows.size > WIDTH else 0)


@inline
def _stopped_lanes(space: Space, start: int, end: int, stops: Flags) -> int:
    stopped = 0
    for place in range(start, end if stops.size else start):
        entry = signed(space.queue[unsigned(place)])
        lane = entry & ((1 << space.shift) - 1)
        stopped |= int(stops[unsigned(entry >> space.shift)]) << lane
    return stopped
