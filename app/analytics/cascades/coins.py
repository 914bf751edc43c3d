"""Which arcs of a row are live in one sample.

A coin is a hash of the sample's key and of an arc or a node, so a sample is one fixed graph of live
arcs (Kempe, Kleinberg and Tardos 2003) that is never stored, and any two seed sets can be tried on
it. Sixteen coins are tossed at once and the live arcs packed without a branch. On a hub whose arcs
share a small chance, geometric skips pass over the dead ones (Guo et al. 2020).

Each function appends `neighbor << shift | lane` to `hits` for each live arc of `node`, and gives
the new count.
"""

import math

import numpy as np

from app.analytics.cascades.network import CERTAIN, Network
from app.analytics.cascades.simd import WIDTH, Vector, append, below, load, multiples, splat
from app.arrays import Words
from app.jit import inline, signed
from app.randomness import Key, draw, draw_uniform

_STRIDE = 0x9E3779B1
_SKIP_FROM_DEGREE = 96
_SKIP_BELOW_WIDTH = CERTAIN // 128


@inline
def _toss(strided: Vector, key: Key) -> Vector:
    """Coins for counters times `_STRIDE`. The multipliers are those of Wellons's lowbias32."""
    bits = strided + splat(key)
    bits = (bits ^ (bits >> splat(16)) ^ splat(key >> np.uint64(32))) * splat(0x7FEB352D)
    bits = (bits ^ (bits >> splat(15))) * splat(0x846CA68B)
    return bits >> splat(1)


@inline
def _keep(
    network: Network, arc: int, end: int, live: int, shift: int, lane: int, hits: Words, count: int
) -> int:
    in_row = (1 << min(end - arc, WIDTH)) - 1
    entries = (load(network.neighbors, arc) << splat(shift)) | splat(lane)
    return int(append(hits, count, entries, live & in_row))


@inline
def toss_each_arc(
    network: Network, node: int, key: Key, shift: int, lane: int, hits: Words, count: int
) -> int:
    arc, end = network.offsets[node], network.offsets[node + 1]
    strided = splat(arc * _STRIDE) + multiples(_STRIDE)
    while True:
        live = below(_toss(strided, key), load(network.widths, arc))
        count = _keep(network, arc, end, live, shift, lane, hits, count)
        arc += WIDTH
        if arc >= end:
            return count
        strided = strided + splat(WIDTH * _STRIDE)


@inline
def toss_even_arcs(
    network: Network, node: int, key: Key, shift: int, lane: int, hits: Words, count: int
) -> int:
    arc, end = network.offsets[node], network.offsets[node + 1]
    width = network.widths[node]
    if end - arc >= _SKIP_FROM_DEGREE and 0 < width < _SKIP_BELOW_WIDTH:
        return _skip_to_live_arcs(network, node, key, shift, lane, hits, count)
    strided = splat(arc * _STRIDE) + multiples(_STRIDE)
    while True:
        live = below(_toss(strided, key), splat(width))
        count = _keep(network, arc, end, live, shift, lane, hits, count)
        arc += WIDTH
        if arc >= end:
            return count
        strided = strided + splat(WIDTH * _STRIDE)


@inline
def _skip_to_live_arcs(
    network: Network, node: int, key: Key, shift: int, lane: int, hits: Words, count: int
) -> int:
    arc, end = network.offsets[node], network.offsets[node + 1]
    arcs_per_log = 1 / math.log1p(network.widths[node] * (-1 / CERTAIN))
    while True:
        arc += int(math.log(1 - draw_uniform(key, arc)) * arcs_per_log)
        if arc >= end:
            return count
        hits[count] = network.neighbors[arc] << shift | lane
        count += 1
        arc += 1


@inline
def toss_each_neighbor(
    network: Network, node: int, key: Key, shift: int, lane: int, hits: Words, count: int
) -> int:
    arc, end = network.offsets[node], network.offsets[node + 1]
    while True:
        coins = _toss(load(network.neighbors, arc) * splat(_STRIDE), key)
        live = below(coins - load(network.lows, arc), load(network.widths, arc))
        count = _keep(network, arc, end, live, shift, lane, hits, count)
        arc += WIDTH
        if arc >= end:
            return count


@inline
def pick_one_arc(
    network: Network, node: int, key: Key, shift: int, lane: int, hits: Words, count: int
) -> int:
    arc, end = network.offsets[node], network.offsets[node + 1]
    coin = signed(draw(key, node) >> np.uint64(33))
    span = end - arc
    while span > 1:
        half = span >> 1
        arc += half * (network.lows[arc + half] <= coin)
        span -= half
    hits[count] = network.neighbors[arc] << shift | lane
    live = (arc < end) & (coin < network.lows[arc] + signed(network.widths[arc]))
    return count + int(live)


@inline
def pick_even_arc(
    network: Network, node: int, key: Key, shift: int, lane: int, hits: Words, count: int
) -> int:
    arc, end = network.offsets[node], network.offsets[node + 1]
    place = (draw_uniform(key, node) * CERTAIN + 1e-9) / network.widths[node]
    arc += int(min(place, end - arc))
    hits[count] = network.neighbors[arc] << shift | lane
    return count + int(arc < end)
