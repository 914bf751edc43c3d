"""A batch of rows, cut into pieces: a dart, or a vector of arcs.

A loop over a row's own pieces would end unpredictably. So one loop notes the rows and counts their
pieces, and a second takes the pieces of all the rows in turn. Both are predicted, and the second
knows far ahead what it will read.
"""

from typing import NamedTuple

import numpy as np

from app.analytics.cascades.live_arcs.simd import WIDTH, splat, store
from app.arrays import Integers, Words
from app.jit import inline, signed, unsigned

# A batch ends at this many rows or pieces, so that its work stays in the cache.
MOST_ROWS = 256
ENOUGH_PIECES = 384
# The most darts that a long row can have, for each of its arcs.
_DARTS_PER_ARC = 5

# What is noted of a row. `FIRST` is its first piece; only darts have the last two.
START, LENGTH, LANE, FIRST, KEY, LIKELY = range(6)
NOTES_PER_ROW = 6


class Batch(NamedTuple):
    """One thread's scratch arrays."""

    hits: Words
    """An entry for the far end of each live arc."""
    owners: Words
    """For each piece, where its row's notes begin."""
    coins: Words
    notes: Integers


def batch_for(node_count: int) -> Batch:
    most = _DARTS_PER_ARC * node_count + WIDTH * (ENOUGH_PIECES + 2)
    hits, owners, coins = (np.empty(most, np.uint32) for _ in range(3))
    return Batch(hits, owners, coins, np.zeros(NOTES_PER_ROW * MOST_ROWS, np.int64))


@inline
def split_entry(entry: int, shift: int) -> tuple[int, int]:
    """The node and the lane of `node << shift | lane`."""
    return signed(entry) >> shift, signed(entry) & ((1 << shift) - 1)


@inline
def note(batch: Batch, row: int, what: int, value: int) -> None:
    batch.notes[unsigned(row + what)] = value


@inline
def note_row(batch: Batch, row: int, start: int, length: int, lane: int, first: int) -> None:
    note(batch, row, START, start)
    note(batch, row, LENGTH, length)
    note(batch, row, LANE, lane)
    note(batch, row, FIRST, first)


@inline
def noted(batch: Batch, piece: int, what: int) -> int:
    """Of the row that a piece belongs to."""
    return signed(batch.notes[unsigned(signed(batch.owners[unsigned(piece)]) + what)])


@inline
def add_pieces(batch: Batch, row: int, pieces: int, count: int) -> int:
    """Give a row the next `count` pieces, and give the new number of pieces."""
    end = pieces + count
    store(batch.owners, pieces, splat(row))
    while pieces + WIDTH < end:
        pieces += WIDTH
        store(batch.owners, pieces, splat(row))
    return end
