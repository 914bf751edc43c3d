"""The least fixed point of a monotonic, dwindling program, highest value first.

No head exceeds the atoms it reads, so the highest atom in the heap is final and is passed on just
once, as in Dijkstra's algorithm. An atom that nothing reads takes its value with no branch to
mispredict, and skips the heap. Such programs have no sums that change.
Kang et al. 2016, section 5.2.
"""

import numpy as np

from app.analytics.diffusion.engine.hypergraph import Hypergraph
from app.analytics.diffusion.engine.rounds import TOLERANCE, enlist, take_links, wake_readers
from app.analytics.diffusion.engine.workspace import HEADS, HEAP, RISING, STEPS, TRAIL, Workspace
from app.jit import inline, signed, unsigned


@inline
def settle_best_first(graph: Hypergraph, work: Workspace, last_step: int) -> bool:
    """Go on until nothing rises (True), or until the steps pass `last_step`."""
    counts, values = work.counts, work.values
    for place in range(counts[RISING]):
        atom = work.rising[place]
        if work.proposed[atom] > values[atom]:
            _raise(graph, work, atom, work.proposed[atom])
        work.proposed[atom] = 0.0
    counts[RISING] = 0
    while counts[STEPS] <= last_step:
        for place in range(take_links(graph, work, work.heads, HEADS)):
            _offer(graph, work, graph.link_targets[work.heads[place]], work.results[place])
        if counts[HEAP] == 0:
            return True
        atom = _pop(work)
        _pass_on(graph, work, atom)
        wake_readers(graph, work, atom)
    return False


@inline
def _pass_on(graph: Hypergraph, work: Workspace, atom: np.uint32) -> None:
    counts, values, trail, on_trail = work.counts, work.values, work.trail, work.on_trail
    first, end = graph.scaled_offsets[atom], graph.scaled_offsets[atom + 1]
    counts[STEPS] += 1 + signed(end - first)
    value, length = values[atom], counts[TRAIL]
    for link in range(first, end):
        target, offer = graph.scaled_targets[link], graph.scaled_factors[link] * value
        offer = 1.0 if offer > 1 else offer
        held = values[target]
        trail[unsigned(length)] = target
        length += 1 - on_trail[target]
        on_trail[target] = 1
        if target >= graph.read_count:
            values[target] = max(held, offer if offer > held + TOLERANCE else 0.0)
        elif offer > held + TOLERANCE:
            _lift(work, target, offer)
    counts[TRAIL] = length


@inline
def _offer(graph: Hypergraph, work: Workspace, atom: np.uint32, value: float) -> None:
    value = 1.0 if value > 1 else value
    if value > work.values[atom] + TOLERANCE:
        _raise(graph, work, atom, value)


@inline
def _raise(graph: Hypergraph, work: Workspace, atom: np.uint32, value: float) -> None:
    enlist(work.trail, work.on_trail, work.counts, TRAIL, atom)
    work.values[atom] = value
    if atom < graph.read_count:
        _lift(work, atom, value)


@inline
def _lift(work: Workspace, atom: np.uint32, value: float) -> None:
    """Give an atom a higher value, and its place in the heap."""
    heap, places, values = work.heap, work.heap_places, work.values
    values[atom] = value
    place = signed(places[atom])
    if place == 0:
        work.counts[HEAP] += 1
        place = work.counts[HEAP]
    while place > 1 and values[heap[place // 2]] < value:
        heap[place] = heap[place // 2]
        places[heap[place]] = place
        place //= 2
    heap[place], places[atom] = atom, place


@inline
def _pop(work: Workspace) -> np.uint32:
    heap, places, values = work.heap, work.heap_places, work.values
    size = work.counts[HEAP] - 1
    work.counts[HEAP] = size
    best, last = heap[1], heap[size + 1]
    place = 1
    while 2 * place <= size:
        child = 2 * place
        if child < size and values[heap[child + 1]] > values[heap[child]]:
            child += 1
        if values[heap[child]] <= values[last]:
            break
        heap[place] = heap[child]
        places[heap[place]] = place
        place = child
    heap[place], places[last] = last, place
    places[best] = 0
    return np.uint32(best)
