"""Many searches at once, grown by rounds over arcs that are read a part at a time.

Output: for each search (a lane), the nodes it reaches, each with the least label that any path of
at most `steps` live arcs gives it: the label of the path's start plus the lengths of its arcs. With
lengths of 1 that is a breadth-first search; with weights, Bellman and Ford's. A round sorts the
frontier of all lanes by node and reads each part that it touches once, so the lanes share the
reading. Reached pairs live in a hash table, whose size follows the searches and not the graph; a
batch that outgrows it, as those of hubs do, is halved and begun again. An arc's coin is a hash of
the lane's key and the arc's ends, so no answer depends on how the graph is cut.

Lucier, Oren and Singer, "Influence at scale", 2015; Sankar and Ravindran, "Parallelization of game
theoretic centrality algorithms", 2015.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from app.analytics.cascades.explore import NO_DEADLINE, NO_STOPS
from app.analytics.cascades.models import DiffusionModel, LinearThreshold
from app.analytics.cascades.process import NO_NODES
from app.analytics.sweeps import Side, row
from app.api.engines import SEARCH_PAIRS
from app.arrays import Flags, Floats, Integers, LongWords, Nodes, Words, frozen
from app.graph.merging import NO_WEIGHTS
from app.graph.model import Adjacency, Arcs
from app.jit import inline, kernel
from app.randomness import Key, draw, draw_uniform
from app.store.outline import Outline

_HALF = np.uint64(32)
_LOW_HALF = np.uint64(2**32 - 1)
_MOST_LANES = 2**18


class Pairs(NamedTuple):
    """Distinct pairs of a lane and a node."""

    lanes: Words
    nodes: Nodes
    labels: Floats


class Reached(NamedTuple):
    items: range
    """What each lane stands for."""
    pairs: Pairs
    stopped: Flags


Starts = Callable[[range], tuple[Pairs, LongWords]]
"""Where the lanes for these items start, and each lane's key."""


class _Part(NamedTuple):
    """An arc is live when its coin is from `lows` to below `highs`. Empty arrays mean 0 and 1."""

    first: int
    offsets: Integers
    neighbors: Nodes
    lows: Floats
    highs: Floats
    lengths: Floats


@dataclass(frozen=True)
class Search:
    side: Side
    model: DiffusionModel | None = None
    """Without one, every arc is live."""
    certain: bool = False
    """Whether every arc with any chance is live."""
    distance: Literal["none", "hops", "weight", "inverse_weight"] = "hops"
    steps: int = NO_DEADLINE
    cutoff: float = np.inf
    blocked: Nodes = field(default_factory=lambda: NO_NODES)
    stops: Flags = field(default_factory=lambda: NO_STOPS)
    """A lane ends when it reaches a flagged node."""

    def batches(self, graph: Outline, items: range, starts: Starts) -> Iterator[Reached]:
        """In the order of `items`."""
        if reached := self._grow(graph, items, starts):
            yield reached
        else:
            yield from self.batches(graph, items[: len(items) // 2], starts)
            yield from self.batches(graph, items[len(items) // 2 :], starts)

    @property
    def listening(self) -> bool:
        return isinstance(self.model, LinearThreshold) and not self.certain

    def _grow(self, graph: Outline, items: range, starts: Starts) -> Reached | None:
        blocked = np.zeros(graph.node_count, np.bool_)
        blocked[self.blocked] = True
        start, keys = starts(items)
        table = _Table(_selected(start, ~blocked[start.nodes]))
        stopped = np.zeros(len(items), np.bool_)
        # Which end of an arc its coin depends on: under linear threshold, only the target.
        row_mask, neighbor_mask = _LOW_HALF, _LOW_HALF
        if self.listening:
            row_mask *= np.uint64(self.side == "incoming")
            neighbor_mask *= np.uint64(self.side == "outgoing")
        rules = row_mask, neighbor_mask, float(self.distance != "none"), float(self.cutoff)
        parts, rounds = _Parts(self, graph), 0
        while (frontier := table.take_improved()).nodes.size:
            if self.stops.size:
                stopped[frontier.lanes[self.stops[frontier.nodes]]] = True
                frontier = _selected(frontier, ~stopped[frontier.lanes])
            rounds += 1
            if rounds > (min(self.steps, self.cutoff) if self.distance == "hops" else self.steps):
                break
            for part, place, end in parts.under(frontier.nodes):
                while place < end:
                    place, table.count = _relax(
                        part, frontier, place, end, keys, blocked, rules, table.arrays, table.count
                    )
                    if place < end:
                        if table.count > SEARCH_PAIRS // 2 and len(items) > 1:
                            return None
                        table.grow()
        return Reached(items, table.pairs(), stopped)

    def prepared(self, graph: Outline, part: int, filled: Floats) -> _Part:
        """`filled` holds how much of each target's coin the parts before have given away."""
        first, last = graph.bounds[part : part + 2]
        weighed = self.distance in ("weight", "inverse_weight")
        rows = graph.rows(self.side, first, last, weighed or self.model is not None)
        lows = highs = lengths = NO_WEIGHTS
        if self.model:
            arcs = arcs_in(rows, self.side, first)
            highs = self.model.probability.of_arcs(graph, arcs)
            highs = np.ceil(highs) if self.certain else highs
            if self.listening:
                lows = _stack(frozen(arcs.targets), highs, filled)
        elif weighed:
            with np.errstate(divide="ignore", over="ignore"):
                lengths = rows.weights if self.distance == "weight" else 1 / np.abs(rows.weights)
        return _Part(first, rows.offsets, rows.neighbors, *map(frozen, (lows, highs, lengths)))


class _Parts:
    """Reads the parts for each round, and keeps the last in case it is wanted next."""

    def __init__(self, search: Search, graph: Outline) -> None:
        self._search, self._graph = search, graph
        self._kept: dict[int, _Part] = {}

    def under(self, nodes: Nodes) -> Iterator[tuple[_Part, int, int]]:
        """Each part that holds some of the ascending `nodes`, and the stretch of them it holds."""
        search, graph = self._search, self._graph
        cuts = np.searchsorted(nodes, np.array(graph.bounds, np.uint32))
        touched = np.flatnonzero(np.diff(cuts)).tolist()
        filled = np.zeros(graph.node_count if search.listening else 0)
        if search.listening and search.side == "outgoing" and touched and touched[-1] > 0:
            # A target's arcs lie in many parts, and share out its coin in the order of all.
            touched, self._kept = list(range(touched[-1] + 1)), {}
        for part in touched:
            if part not in self._kept:
                self._kept = {}
                self._kept[part] = search.prepared(graph, part, filled)
            yield self._kept[part], int(cuts[part]), int(cuts[part + 1])


class _Table:
    def __init__(self, start: Pairs) -> None:
        self.count = start.nodes.size
        pairs = start.lanes.astype(np.uint64) << _HALF | start.nodes
        self.arrays: Any = (None, pairs, start.labels, np.ones(self.count, np.bool_))
        self.grow()

    def grow(self) -> None:
        room = 2 << self.arrays[1].size.bit_length() - 1 if self.arrays[1].size > 512 else 1024
        entries = [np.pad(array, (0, room - array.size)) for array in self.arrays[1:]]
        self.arrays = (np.zeros(2 * room, np.uint32), *entries)
        _index(self.arrays[0], self.arrays[1], self.count)

    def pairs(self, entries: Any = None) -> Pairs:
        entries = slice(self.count) if entries is None else entries
        pairs, labels = self.arrays[1][entries], self.arrays[2][entries]
        return Pairs((pairs >> _HALF).astype(np.uint32), pairs.astype(np.uint32), labels)

    def take_improved(self) -> Pairs:
        """A copy, by node, of the entries whose label has fallen since the last call."""
        _, pairs, _, improved = self.arrays
        entries = np.flatnonzero(improved[: self.count])
        improved[entries] = False
        return self.pairs(np.sort(pairs[entries] << _HALF | entries.astype(np.uint64)) & _LOW_HALF)


def _selected(pairs: Pairs, chosen: Flags) -> Pairs:
    return Pairs(pairs.lanes[chosen], pairs.nodes[chosen], pairs.labels[chosen])


def arcs_in(rows: Adjacency, side: Side, first: int) -> Arcs:
    """The arcs of rows that begin at node `first`."""
    owners = np.arange(first, first + rows.offsets.size - 1, dtype=np.uint32).repeat(rows.degrees())
    if side == "outgoing":
        return Arcs(owners, rows.neighbors, rows.weights)
    return Arcs(rows.neighbors, owners, rows.weights)


def lanes_per_block(typical_size: float) -> int:
    """As many as leave the table room to spare, since each block reads the graph afresh."""
    return int(min(max(SEARCH_PAIRS / 4 / max(typical_size, 1), 1), _MOST_LANES))


def numbers(items: range) -> Integers:
    return np.arange(items.start, items.stop, items.step)


def one_start_each(nodes: Any) -> Pairs:
    lanes = np.arange(nodes.size, dtype=np.uint32)
    return Pairs(lanes, nodes.astype(np.uint32), np.zeros(nodes.size))


def sample_keys(key: Key, samples: Any) -> LongWords:
    return np.asarray(draw(key, samples))


@inline
def _slot_of(slots: Words, pairs: LongWords, pair: Key) -> Key:
    """Where the pair stands, or the free slot where it would."""
    mask = np.uint64(slots.size - 1)
    slot = draw(pair, 0) & mask
    while slots[slot] and pairs[np.uint64(slots[slot] - 1)] != pair:
        slot = (slot + np.uint64(1)) & mask
    return slot


@kernel
def _index(slots: Words, pairs: LongWords, count: int) -> None:
    for entry in range(count):
        slots[_slot_of(slots, pairs, pairs[entry])] = entry + 1


@kernel
def _stack(targets: Nodes, chances: Floats, filled: Floats) -> Floats:
    """Lay each target's chances end to end. Gives their starts, and turns them into their ends."""
    lows = np.empty(chances.size)
    for arc in range(chances.size):
        lows[arc] = filled[targets[arc]]
        chances[arc] = filled[targets[arc]] = lows[arc] + chances[arc]
    return lows


@kernel
def _relax(
    part: _Part,
    frontier: Pairs,
    start: int,
    end: int,
    keys: LongWords,
    blocked: Flags,
    rules: tuple[Key, Key, float, float],
    table: tuple[Words, LongWords, Floats, Flags],
    count: int,
) -> tuple[int, int]:
    """Follow the frontier's live arcs until the table may be full. Gives how far, and its count."""
    first, offsets, neighbors, lows, highs, lengths = part
    lanes, nodes, starting_labels = frontier
    row_mask, neighbor_mask, usual_length, cutoff = rules
    slots, pairs, labels, improved = table
    for place in range(start, end):
        node, lane = np.int64(nodes[place]) - first, np.uint64(lanes[place])
        if count + offsets[node + 1] - offsets[node] > pairs.size:
            return place, count
        key, counter = keys[lane], (np.uint64(nodes[place]) & row_mask) << _HALF
        for arc in row(offsets, node):
            neighbor = np.uint64(neighbors[arc])
            if highs.size:
                coin = draw_uniform(key, counter | (neighbor & neighbor_mask))
                if coin >= highs[arc] or (lows.size > 0 and coin < lows[arc]):
                    continue
            label = starting_labels[place] + (lengths[arc] if lengths.size else usual_length)
            if label > cutoff or blocked[neighbor]:
                continue
            slot = _slot_of(slots, pairs, lane << _HALF | neighbor)
            if not slots[slot]:
                pairs[count], labels[count] = lane << _HALF | neighbor, np.inf
                count += 1
                slots[slot] = count
            entry = np.uint64(slots[slot] - 1)
            if label < labels[entry]:
                labels[entry], improved[entry] = label, True
    return end, count
