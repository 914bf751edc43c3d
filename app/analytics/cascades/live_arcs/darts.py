"""Live arcs by darts: a Poisson number of them falls on a row, and an arc that is struck is live.

An arc that expects −ln(1 − p) darts escapes them all with the chance 1 − p, and independently of
the other arcs. A row thus costs its live arcs instead of its degree, as with the geometric skips of
SUBSIM (Guo et al. 2020), but with no logarithm and no loop over the row. `dartboards` has the
tables that say how many darts fall, and where.
"""

import numpy as np

from app.analytics.cascades.live_arcs.batch import (
    ENOUGH_PIECES,
    FIRST,
    KEY,
    LANE,
    LENGTH,
    LIKELY,
    NOTES_PER_ROW,
    START,
    Batch,
    add_pieces,
    note,
    note_row,
    noted,
    split_entry,
)
from app.analytics.cascades.live_arcs.dartboards import SLOT_WORDS, read_head
from app.analytics.cascades.live_arcs.network import CERTAIN, Network
from app.analytics.cascades.live_arcs.simd import WIDTH, below, count_bits, load, splat, store
from app.arrays import LongWords, Words
from app.graph.memory import prefetch
from app.jit import inline, signed, unsigned
from app.randomness import Key, draw


@inline
def count_darts(
    network: Network,
    batch: Batch,
    keys: LongWords,
    shift: int,
    queue: Words,
    head: int,
    end: int,
    weighted: bool,
) -> tuple[int, int]:
    """Gives the queue's new head, and the number of pieces."""
    row = darts = 0
    while head < end and darts < ENOUGH_PIECES:
        node, lane = split_entry(queue[unsigned(head)], shift)
        key = draw(keys[unsigned(lane)], node)
        start, length, likely, kind = read_head(network, node, weighted)
        note_row(batch, row, start, length, lane, darts)
        note(batch, row, KEY, signed(key))
        if weighted:
            note(batch, row, LIKELY, likely)
            darts = add_pieces(batch, row, darts, likely)
        darts = _add_volley(network, batch, row, darts, kind, key)
        if network.volleys[unsigned(kind)] > 1:
            for volley in range(1, network.volleys[unsigned(kind)]):
                darts = _add_volley(network, batch, row, darts, kind, draw(key, -1 - volley))
        head, row = head + 1, row + NOTES_PER_ROW
    return head, darts


@inline
def throw_evenly(network: Network, batch: Batch, shift: int, darts: int) -> None:
    """The cells are the neighbours. Every dart is a hit."""
    hits, neighbors = batch.hits, network.cells
    for dart in range(darts):
        struck = _aim(batch, dart)[0]
        prefetch(neighbors, noted(batch, dart, START) + struck)
        hits[dart] = struck
    for dart in range(darts):
        neighbor = neighbors[unsigned(noted(batch, dart, START) + hits[dart])]
        hits[dart] = neighbor << shift | noted(batch, dart, LANE)


@inline
def throw_by_weight(network: Network, batch: Batch, shift: int, darts: int) -> None:
    """A row's first darts go one to each likely arc. Every dart is a hit, if only on the row's own
    node."""
    hits, cells = batch.hits, network.cells
    for dart in range(darts):
        number, likely = dart - noted(batch, dart, FIRST), noted(batch, dart, LIKELY)
        struck, coin = _aim(batch, dart)
        slot = min(number, likely) + (struck & (likely - 1 - number) >> 63)
        prefetch(cells, SLOT_WORDS * (noted(batch, dart, START) + slot))
        hits[dart], batch.coins[dart] = slot, coin
    for dart in range(darts):
        cell = SLOT_WORDS * (noted(batch, dart, START) + hits[dart])
        neighbor = cells[unsigned(cell + 1 + (batch.coins[dart] >= cells[unsigned(cell)]))]
        hits[dart] = neighbor << shift | noted(batch, dart, LANE)


@inline
def _add_volley(network: Network, batch: Batch, row: int, darts: int, kind: int, bits: Key) -> int:
    store(batch.owners, darts, splat(row))
    at_most = below(splat(bits >> np.uint64(33)), load(network.dart_counts, kind * WIDTH))
    return darts + WIDTH - signed(count_bits(at_most))


@inline
def _aim(batch: Batch, dart: int) -> tuple[int, int]:
    """An even place in the dart's row, and a coin."""
    bits = draw(np.uint64(noted(batch, dart, KEY)), dart - noted(batch, dart, FIRST))
    place = signed(bits >> np.uint64(33)) * noted(batch, dart, LENGTH) >> 31
    return place, signed(bits) & CERTAIN - 1
