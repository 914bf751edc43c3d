"""The sets of a collection, cut down to the nodes that are in enough of them for their cost.

Few nodes of a large graph can matter to the choice, and an index of those alone fits the cache.
"""

import numpy as np

from app.analytics.seeds.certified.cover import Cover, SetIndex, count_met, greedy_cover
from app.arrays import Floats, Nodes, Words, frozen
from app.jit import kernel, unsigned


class Shortlist:
    """Nodes with at most `floor` sets for each unit of cost are left out, unless among `always`."""

    def __init__(
        self, sets: tuple[Words, Nodes], counts: Words, costs: Floats, floor: float, always: Nodes
    ) -> None:
        self.floor = floor
        self._nodes, self._index = _index(*sets, counts, costs, floor, frozen(np.unique(always)))
        self._costs = frozen(costs[self._nodes])

    def cover(self, allowance: float, first: Nodes, enough: float) -> Cover:
        first = self._places(first)
        cover = greedy_cover(self._index, self._costs, allowance, first, enough, self.floor)
        return cover._replace(picks=self._nodes[cover.picks])

    def count_met(self, nodes: Nodes) -> int:
        return count_met(self._index, self._places(nodes))

    def _places(self, nodes: Nodes) -> Nodes:
        return frozen(np.searchsorted(self._nodes, nodes).astype(np.uint32))


@kernel
def _index(
    sizes: Words, members: Nodes, counts: Words, costs: Floats, floor: float, always: Nodes
) -> tuple[Nodes, SetIndex]:
    """The listed nodes, and the sets that hold any, in terms of their places in that list."""
    nodes, cursors = np.empty(counts.size, np.uint32), np.empty(counts.size + 2, np.uint32)
    listed, places = np.zeros(counts.size, np.bool_), np.empty(counts.size, np.uint32)
    for node in always:
        listed[node] = True
    cursors[0] = cursors[1] = length = 0
    for node in range(counts.size):
        if listed[node] or counts[node] > floor * costs[node]:
            listed[node], places[node], nodes[length] = True, length, node
            cursors[length + 2] = cursors[length + 1] + counts[node]
            length += 1
    kept = np.empty(cursors[length + 1] + 1, np.uint32)
    set_offsets, sets = np.empty(min(kept.size, sizes.size) + 2, np.uint32), np.empty_like(kept)
    set_offsets[0] = set_count = kept_count = 0
    # Set numbers ride along in `sets` at first, so that this pass needs no loop for each set.
    owner, owner_end = -1, 0
    for place in range(members.size):
        starts = place == owner_end
        owner += starts
        owner_end += sizes[unsigned(owner)] * starts
        kept[unsigned(kept_count)], sets[unsigned(kept_count)] = members[place], owner
        kept_count += listed[members[place]]
    for place in range(kept_count):
        set_offsets[unsigned(set_count)] = place
        set_count += place == 0 or sets[place] != sets[place - 1]
    set_offsets[set_count] = kept_count
    for index in range(set_count):
        for place in range(set_offsets[index], set_offsets[index + 1]):
            kept[place] = places[kept[place]]
            sets[cursors[unsigned(kept[place] + 1)]] = index
            cursors[unsigned(kept[place] + 1)] += 1
    return nodes[:length], SetIndex(set_offsets[: set_count + 1], kept, cursors[: length + 1], sets)
