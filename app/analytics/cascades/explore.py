"""Breadth-first search over live arcs, in up to 32 samples at once. Forward samplers stand on it.

Small searches share a queue so that the loops are long: branches are predicted, and many reads from
memory are under way together. Live arcs are gathered first and admitted afterwards, which takes no
branch on a visit.
"""

import numpy as np

from app.analytics.cascades.live_arcs.finding import find_live_arcs
from app.analytics.cascades.live_arcs.network import Network, fetch_head
from app.analytics.cascades.space import Space, enqueue
from app.arrays import Flags, frozen
from app.jit import borrowing_kernel, inline, signed, unsigned

NO_DEADLINE = 2**62
NO_STOPS = frozen(np.zeros(0, np.bool_))


@borrowing_kernel
def explore(
    network: Network, space: Space, head: int, tail: int, steps: int, stops: Flags
) -> tuple[int, int, bool]:
    """Search on from `queue[head:tail]` for at most `steps` levels, or until a node in `stops`.

    Gives the queue's new end; the number of levels, where level i ends at `level_ends[i]`; and
    whether it was stopped.
    """
    shift, queue, hits = space.shift, space.queue, space.batch.hits
    stopped = _holds_stop(space, head, tail, stops)
    level = 0
    space.level_ends[0] = tail
    while head < tail and level < steps and not stopped:
        level_end = tail
        while head < level_end and not stopped:
            head, count = find_live_arcs(
                network, space.batch, space.keys, shift, queue, head, level_end
            )
            admitted = tail
            for hit in range(count):
                fetch_head(network, signed(hits[hit]) >> shift)
                tail = enqueue(space, signed(hits[hit]), tail)
            stopped = _holds_stop(space, admitted, tail, stops)
        level += tail > level_end
        space.level_ends[level] = tail
    return tail, level + 1, stopped


@inline
def _holds_stop(space: Space, start: int, end: int, stops: Flags) -> bool:
    found = False
    for place in range(start, end if stops.size else start):
        found |= stops[unsigned(space.queue[unsigned(place)] >> space.shift)]
    return found
