"""What each candidate alone would add to a seed set, summed over sampled cascades.

The seeds spread once in each sample, and a candidate's search ends at what they reached. Under a
deadline it may get there sooner and pass beyond, so it goes on and counts only what is new.

Where cascades are huge, most of the large ones are the same one. Whoever reaches a pivot reaches
all that the pivot does, so that part is searched once a sample (Ohsaka et al. 2014), and a search
stops at the first node known to reach the pivot. The sums are the same either way.
"""

import numpy as np

from app.analytics.cascades.explore import NO_DEADLINE, NO_STOPS, explore
from app.analytics.cascades.live_arcs.network import Network
from app.analytics.cascades.samples import Setting
from app.analytics.cascades.space import (
    Space,
    enqueue,
    enqueue_in_lanes,
    forget,
    mark,
    set_barred,
    start_samples,
)
from app.arrays import Flags, Floats, Nodes, Words
from app.jit import inline, kernel, signed, unsigned


@kernel
def sum_marginal_gains(
    setting: Setting,
    seeds: Nodes,
    candidates: Nodes,
    pruning: tuple[Nodes, Flags, Flags],
    totals: Floats,
) -> tuple[int, int]:
    """Add to `totals`, and give the nodes visited for the seeds and for the candidates.

    `pruning` is the hubs that may serve as pivot, and one clear flag for each node, as a writable
    and a read-only view. With any hubs, there must be one lane and no deadline.
    """
    network, space, blocked, benefit, steps, key, first, end = setting
    hubs, flags, stops = pruning
    timed = steps != NO_DEADLINE
    covered = np.zeros((network.offsets.size << space.shift >> 5) + 1 if timed else 0, np.uint32)
    seed_visits = visits = 0
    set_barred(space, blocked, True)
    for sample in range(first, end, 1 << space.shift):
        lanes, base = start_samples(space, key, sample, end), 0
        for seed in seeds:
            base = enqueue_in_lanes(space, seed, lanes, base)
        base = explore(network, space, 0, base, steps, NO_STOPS)[0]
        seed_visits += base
        if timed:
            for word in range(covered.size):
                covered[word] = 0
            for place in range(base):
                mark(covered, signed(space.queue[unsigned(place)]))
            forget(space, 0, base)
            base = 0
        if hubs.size:
            pivot = _find_pivot(network, space, hubs, base)
            visits += _add_around_pivot(
                network, space, candidates, benefit, base, pivot, flags, stops, totals
            )
        else:
            for index in range(candidates.size):
                tail = enqueue_in_lanes(space, candidates[index], lanes, base)
                tail = explore(network, space, base, tail, steps, NO_STOPS)[0]
                totals[index] += _worth(space, benefit, covered, base, tail)
                forget(space, base, tail)
                visits += tail - base
        forget(space, 0, base)
    set_barred(space, blocked, False)
    return seed_visits, visits


@inline
def _worth(space: Space, benefit: Floats, covered: Words, start: int, end: int) -> float:
    if benefit.size == 0 and covered.size == 0:
        return float(end - start)
    total = 0.0
    for place in range(start, end):
        entry = signed(space.queue[unsigned(place)])
        if covered.size == 0 or not covered[unsigned(entry >> 5)] >> (entry & 31) & 1:
            total += benefit[unsigned(entry >> space.shift)] if benefit.size else 1.0
    return total


@kernel
def _search(network: Network, space: Space, node: int, head: int, stops: Flags) -> tuple[int, bool]:
    """In one lane. Gives the queue's new end, and whether the search was stopped."""
    tail, _, stopped = explore(network, space, head, enqueue(space, node, head), NO_DEADLINE, stops)
    return tail, stopped


@kernel
def _find_pivot(network: Network, space: Space, hubs: Nodes, base: int) -> int:
    """A hub that reaches far and, if there is one, that another hub reaches."""
    reached = np.zeros(hubs.size, np.bool_)
    pivot, most, tail = signed(hubs[0]), 0, base
    for index in range(hubs.size):
        head, tail = tail, _search(network, space, signed(hubs[index]), tail, NO_STOPS)[0]
        reached[index] = tail == head
        if tail - head > most:
            pivot, most = signed(hubs[index]), tail - head
    forget(space, base, tail)
    for index in range(hubs.size):
        if reached[index]:
            tail = _search(network, space, signed(hubs[index]), base, NO_STOPS)[0]
            forget(space, base, tail)
            if 2 * (tail - base) > most:
                return signed(hubs[index])
    return pivot


@kernel
def _add_around_pivot(
    network: Network,
    space: Space,
    candidates: Nodes,
    benefit: Floats,
    base: int,
    pivot: int,
    flags: Flags,
    stops: Flags,
    totals: Floats,
) -> int:
    uncovered, visits = space.seen[:0], 0
    flags[pivot] = True
    for index in range(candidates.size):
        tail, stopped = _search(network, space, signed(candidates[index]), base, stops)
        if stopped:
            flags[candidates[index]] = True
        else:
            totals[index] += _worth(space, benefit, uncovered, base, tail)
        forget(space, base, tail)
        visits += tail - base
    beyond = _search(network, space, pivot, base, NO_STOPS)[0]
    shared = _worth(space, benefit, uncovered, base, beyond)
    for index in range(candidates.size):
        if flags[candidates[index]]:
            flags[candidates[index]] = False
            tail = _search(network, space, signed(candidates[index]), beyond, NO_STOPS)[0]
            totals[index] += shared + _worth(space, benefit, uncovered, beyond, tail)
            forget(space, beyond, tail)
            visits += tail - beyond
    flags[pivot] = False
    forget(space, base, beyond)
    return visits + beyond - base
