"""What the log says of each arc u → v, for a run of targets v.

Every method's answer for the arcs into v depends only on v and its in-neighbours. So the work goes
target by target: blocks share nothing, and the possible causes of one target are all that is ever
held. v's items are marked in a bitmap that stays in cache, and each u's history streams past it. A
history far longer than v's is searched instead, so a busy hub costs its followers little.

The counts and partial credit are those of Goyal, Bonchi and Lakshmanan, "Learning influence
probabilities in social networks" (2010).
"""

from typing import NamedTuple

import numpy as np

from app.analytics.blocks import block_bounds
from app.analytics.learning.histories import Histories
from app.analytics.learning.likelihood import maximise_likelihood
from app.arrays import Bytes, Floats, Integers, Nodes, Words
from app.graph.model import Graph
from app.jit import inline, kernel, unsigned

_SEARCH_RATIO = 24


class Evidence(NamedTuple):
    """The arrays follow `graph.incoming`."""

    passed_on: Words
    """Items on which u was a possible cause of v's action."""
    shared: Words
    """Items on which both acted."""
    chances: Words
    """Items on which u acted while v had not yet."""
    credit: Floats
    """u's share of the items passed on: an equal one, or the expected one once fitted."""
    explained: int
    ties: int
    unsettled: int


class Fit(NamedTuple):
    """The prior, as the successes and failures that it adds to every arc."""

    successes: float
    failures: float


def gather_block(
    graph: Graph, block: int, *, size: int, histories: Histories, window: float, fit: Fit | None
) -> Evidence:
    first, last = block_bounds(block, graph.node_count, size)
    offsets, sources, _ = graph.incoming
    arc_offsets, prior = offsets[first : last + 1], fit or Fit(0.0, 0.0)
    return Evidence(
        *_gather(arc_offsets, sources, first, *histories, window, fit is not None, *prior)
    )


@kernel
def _gather(
    arc_offsets: Integers,
    sources: Nodes,
    first_target: int,
    offsets: Integers,
    items: Words,
    times: Floats,
    item_bound: int,
    window: float,
    fitting: bool,
    prior_successes: float,
    prior_failures: float,
) -> tuple[Words, Words, Words, Floats, int, int, int]:
    base, count = arc_offsets[0], arc_offsets[-1] - arc_offsets[0]
    passed_on, shared = np.zeros(count, np.uint32), np.zeros(count, np.uint32)
    chances, credit = np.zeros(count, np.uint32), np.zeros(count)
    marks, places = np.zeros(item_bound // 8 + 1, np.uint8), np.empty(item_bound, np.uint32)
    explained = ties = unsettled = 0
    for row in range(arc_offsets.size - 1):
        low, high = arc_offsets[row] - base, arc_offsets[row + 1] - base
        start, stop = offsets[first_target + row], offsets[first_target + row + 1]
        own_items, own_times, room = items[start:stop], times[start:stop], 0
        for arc in range(low, high):
            source = sources[base + arc]
            chances[arc] = offsets[source + 1] - offsets[source]
            room += min(offsets[source + 1] - offsets[source], own_items.size)
        if not room:
            continue
        for place in range(own_items.size):
            marks[own_items[place] >> 3] |= 1 << (own_items[place] & 7)
            places[own_items[place]] = place
        # Arc after arc, the actions of v that it may have caused.
        effects, filled = np.empty(room + 1, np.uint32), 0
        matches = np.empty(own_items.size + 1, np.uint32)
        cause_counts = np.zeros(own_items.size, np.uint32)
        for arc in range(low, high):
            start, stop = offsets[sources[base + arc]], offsets[sources[base + arc] + 1]
            their_items, their_times = items[start:stop], times[start:stop]
            found = _find_shared(their_items, own_items, marks, matches)
            before, too_late = filled, 0
            for match in matches[:found]:
                place = places[their_items[match]]
                delay = own_times[place] - their_times[match]
                possible = (delay > 0) & (delay <= window)
                effects[unsigned(filled)] = place
                filled += possible
                cause_counts[place] += possible
                too_late += delay <= 0
                ties += delay == 0
            shared[arc], passed_on[arc] = found, filled - before
            chances[arc] -= too_late
        for place in range(own_items.size):
            marks[own_items[place] >> 3] = 0
            explained += cause_counts[place] > 0
        filled = 0
        for arc in range(low, high):
            for place in effects[filled : filled + passed_on[arc]]:
                credit[arc] += 1 / cause_counts[place]
            filled += passed_on[arc]
        if fitting and filled:
            unsettled += not maximise_likelihood(
                effects,
                cause_counts,
                passed_on[low:high],
                chances[low:high],
                prior_successes,
                prior_failures,
                credit[low:high],
            )
    return passed_on, shared, chances, credit, explained, ties, unsettled


@inline
def _find_shared(theirs: Words, own: Words, marks: Bytes, matches: Words) -> int:
    """Put in `matches` the places in `theirs` of the items that `own` has too."""
    found = 0
    if theirs.size <= _SEARCH_RATIO * own.size:
        for place in range(theirs.size):
            matches[unsigned(found)] = place
            found += (marks[unsigned(theirs[place] >> 3)] >> (theirs[place] & 7)) & 1
        return found
    for item in own:
        place, span = 0, theirs.size
        while span > 1:
            half = span >> 1
            place += half * (theirs[unsigned(place + half)] <= item)
            span -= half
        matches[unsigned(found)] = place
        found += theirs[unsigned(place)] == item
    return found
