"""Which arcs out of a stretch of the queue are live, under each rule of a `Network`.

Every draw is a hash of the sample's key and of an arc or a node, so a sample is one fixed graph of
live arcs (Kempe, Kleinberg and Tardos 2003) that is never stored, and any two seed sets can be
tried on it. No loop branches on a draw: sixteen coins are tossed at once, and the live arcs packed.

Each function takes entries from `queue[head:end]` until it has a batch, leaves out those of
`stopped` lanes, puts an entry for each live arc in `hits`, and gives the new head and the count.
"""

import numpy as np

from app.analytics.cascades.network import Network
from app.analytics.cascades.simd import (
    WIDTH,
    Vector,
    append,
    below,
    count_bits,
    load,
    multiples,
    splat,
    store,
)
from app.analytics.cascades.space import BATCH_HITS, Space
from app.graph.memory import prefetch
from app.jit import inline, signed, unsigned
from app.randomness import Key, draw, draw_uniform

_STRIDE = 0x9E3779B1
_FETCH_AHEAD = 8


@inline
def toss_coins(
    network: Network, space: Space, head: int, end: int, stopped: int, by_neighbor: bool
) -> tuple[int, int]:
    """A coin for each arc; or one for each neighbour, which all the arcs into it share."""
    offsets, neighbors = network.offsets, network.neighbors
    lows, widths = network.lows, network.widths
    count, shift = 0, splat(space.shift)
    while head < end and count < BATCH_HITS:
        ahead = offsets[unsigned(_entry_at(space, min(head + _FETCH_AHEAD, end - 1))[0])]
        # A vector seldom starts on a cache line, so even the first one spans two.
        for place in (ahead, ahead + WIDTH):
            prefetch(neighbors, place)
            prefetch(widths, place)
            if by_neighbor:
                prefetch(lows, place)
        node, lane = _entry_at(space, head)
        head += 1
        if stopped >> lane & 1:
            continue
        arc, row_end, key = offsets[unsigned(node)], offsets[unsigned(node + 1)], space.keys[lane]
        while True:
            targets = load(neighbors, arc)
            if by_neighbor:
                coins = _coins(targets * splat(_STRIDE), key) - load(lows, arc)
            else:
                coins = _coins(splat(arc * _STRIDE) + multiples(_STRIDE), key)
            live = below(coins, load(widths, arc)) & ((1 << min(row_end - arc, WIDTH)) - 1)
            count = append(space.hits, count, (targets << shift) | splat(lane), live)
            arc += WIDTH
            if arc >= row_end:
                break
    return head, count


@inline
def throw_darts(
    network: Network, space: Space, head: int, end: int, stopped: int
) -> tuple[int, int]:
    """A Poisson number of darts falls evenly on each row, and an arc that is struck is live.

    The arcs are then exactly independent, and a row costs its live arcs instead of its degree.
    """
    offsets, count = network.offsets, 0
    while head < end and count < BATCH_HITS:
        node, lane = _entry_at(space, head)
        owner = splat(space.queue[unsigned(head)])
        head += 1
        if stopped >> lane & 1:
            continue
        kind, volley = signed(network.kinds[unsigned(node)]), offsets[unsigned(node)]
        last_volley = volley + network.volleys[unsigned(kind)]
        cumulative = load(network.dart_counts, kind * WIDTH)
        while True:
            key = draw(space.keys[lane], volley)
            store(space.hits, count, owner)
            store(space.coins, count, _coins(multiples(_STRIDE), key))
            count += WIDTH - count_bits(below(splat(key >> np.uint64(33)), cumulative))
            volley += 1
            if volley >= last_volley:
                break
    for dart in range(count):
        node, lane = _split(space, space.hits[dart])
        arc = offsets[unsigned(node)]
        arc += space.coins[dart] * (offsets[unsigned(node + 1)] - arc) >> 31
        space.hits[dart] = network.neighbors[unsigned(arc)] << space.shift | lane
    return head, count


@inline
def pick_one_arc(
    network: Network, space: Space, head: int, end: int, stopped: int
) -> tuple[int, int]:
    """One draw for each row, which falls in one arc's interval or in none."""
    count = 0
    while head < end and count < BATCH_HITS:
        node, lane = _entry_at(space, head)
        head += 1
        arc, row_end, key = network.offsets[node], network.offsets[node + 1], space.keys[lane]
        if network.spacings.size:
            arc += int(min(draw_uniform(key, node) * network.spacings[node], row_end - arc))
            live = arc < row_end
        else:
            coin, span = signed(draw(key, node) >> np.uint64(33)), row_end - arc
            while span > 1:
                arc += (span >> 1) * (network.lows[arc + (span >> 1)] <= coin)
                span -= span >> 1
            live = (arc < row_end) & (coin < network.lows[arc] + signed(network.widths[arc]))
        space.hits[count] = network.neighbors[arc] << space.shift | lane
        count += live & ~stopped >> lane
    return head, count


@inline
def _coins(strided: Vector, key: Key) -> Vector:
    """31 bits for each counter times `_STRIDE`. The multipliers are from Wellons's lowbias32."""
    bits = strided + splat(key)
    bits = (bits ^ (bits >> splat(16)) ^ splat(key >> np.uint64(32))) * splat(0x7FEB352D)
    bits = (bits ^ (bits >> splat(15))) * splat(0x846CA68B)
    return bits >> splat(1)


@inline
def _entry_at(space: Space, place: int) -> tuple[int, int]:
    return _split(space, space.queue[unsigned(place)])


@inline
def _split(space: Space, entry: int) -> tuple[int, int]:
    """An entry's node and lane."""
    return signed(entry) >> space.shift, signed(entry) & ((1 << space.shift) - 1) & 31
