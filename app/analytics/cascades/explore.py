"""Breadth-first search over live arcs, in up to 32 samples at once. Every sampler stands on it.

Small searches share a queue so that the loops are long: branches are predicted, and many reads from
memory are under way together. Live arcs are gathered first and admitted afterwards, which takes no
branch on a visit.
"""

import numpy as np

from app.analytics.cascades.live_arcs import pick_one_arc, throw_darts, toss_coins
from app.analytics.cascades.network import COIN_PER_ARC, COIN_PER_NEIGHBOR, DARTS, Network
from app.analytics.cascades.space import Space, enqueue
from app.arrays import Flags, frozen
from app.graph.memory import prefetch
from app.jit import inline, kernel, signed, unsigned

NO_DEADLINE = 2**62
NO_STOPS = frozen(np.zeros(0, np.bool_))


@kernel
def explore(
    network: Network, space: Space, head: int, tail: int, steps: int, stops: Flags
) -> tuple[int, int, int]:
    """Search on from `queue[head:tail]` for at most `steps` levels.

    A lane ends when it reaches a node flagged in `stops`. Gives the queue's new end; the number of
    levels, where level i ends at `level_ends[i]`; and a bit for each lane that was stopped.
    """
    stopped = _stopped_lanes(space, head, tail, stops)
    level = 0
    space.level_ends[0] = tail
    while head < tail and level < steps:
        level_end = tail
        while head < level_end:
            if network.rule == DARTS:
                head, count = throw_darts(network, space, head, level_end, stopped)
            elif network.rule == COIN_PER_ARC:
                head, count = toss_coins(network, space, head, level_end, stopped, False)
            elif network.rule == COIN_PER_NEIGHBOR:
                head, count = toss_coins(network, space, head, level_end, stopped, True)
            else:
                head, count = pick_one_arc(network, space, head, level_end, stopped)
            admitted = tail
            for hit in range(count):
                entry = signed(space.hits[hit])
                prefetch(network.offsets, entry >> space.shift)
                prefetch(network.kinds, entry >> space.shift if network.kinds.size else 0)
                tail = enqueue(space, entry, tail)
            stopped |= _stopped_lanes(space, admitted, tail, stops)
        level += tail > level_end
        space.level_ends[level] = tail
    return tail, level + 1, stopped


@inline
def _stopped_lanes(space: Space, start: int, end: int, stops: Flags) -> int:
    stopped = 0
    for place in range(start, end if stops.size else start):
        entry = signed(space.queue[unsigned(place)])
        lane = entry & ((1 << space.shift) - 1)
        stopped |= int(stops[unsigned(entry >> space.shift)]) << lane
    return stopped
