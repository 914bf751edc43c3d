"""What each seed of a list adds to the spread of those before it.

Without a deadline, a seed's search ends at nodes already reached, so the whole list costs one
cascade. With one, a later seed may reach such a node sooner and pass beyond it, so each seed is
searched afresh and credited only with what is new.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial, singledispatch

import numpy as np

from app.analytics.blocks import block_bounds, block_count
from app.analytics.cascades.explore import NO_DEADLINE, NO_STOPS, explore
from app.analytics.cascades.forward import Pace
from app.analytics.cascades.network import Network
from app.analytics.cascades.process import Process
from app.analytics.cascades.sizes import Sizes, Spread, interval, margin_per_deviation
from app.analytics.cascades.space import (
    Space,
    enqueue,
    forget,
    mark,
    set_barred,
    space_for,
    start_samples,
)
from app.analytics.run import Run
from app.arrays import Floats, Nodes, frozen
from app.graph.model import Graph
from app.jit import kernel, signed, unsigned
from app.randomness import Key


@dataclass(frozen=True)
class Gains:
    sizes: Sizes
    totals: Floats
    """Summed over the cascades: what the existing seeds reach, then what each seed adds."""
    squares: Floats
    """Summed over the cascades: the square of the size after each of those."""

    def __add__(self, other: "Gains") -> "Gains":
        return Gains(
            self.sizes + other.sizes, self.totals + other.totals, self.squares + other.squares
        )

    @property
    def means(self) -> Floats:
        return self.totals / self.sizes.samples

    def spreads(self, most: float) -> Iterator[Spread]:
        """The spread after each seed. No cascade is larger than `most`."""
        samples, sums = self.sizes.samples, self.totals.cumsum()
        variances = np.maximum(0, self.squares - sums**2 / samples) / max(1, samples - 1)
        margins = margin_per_deviation(samples) * np.sqrt(variances)
        for mean, margin in zip((sums / samples)[1:].tolist(), margins[1:].tolist(), strict=True):
            yield interval(mean, margin, 0, most)


@singledispatch
def simulate_gains(
    run: Run, process: Process, existing: Nodes, seeds: Nodes, pace: Pace, samples: range, key: Key
) -> Gains:
    """The same key gives the same live arcs, whatever the seeds."""
    block_size = pace.block_size(len(samples), answer_size=seeds.size)
    task = partial(
        _gains_block,
        process=process,
        seeds=np.concatenate([existing, seeds]),
        existing_count=existing.size,
        key=key,
        samples=samples,
        block_size=block_size,
        typical_size=pace.size,
    )
    return run.fold(task, range(block_count(len(samples), block_size)), Gains.__add__)


def _gains_block(
    graph: Graph,
    block: int,
    process: Process,
    seeds: Nodes,
    existing_count: int,
    key: Key,
    samples: range,
    block_size: int,
    typical_size: float,
) -> Gains:
    first, end = block_bounds(block, len(samples), block_size)
    sizes = np.zeros(end - first)
    totals, squares = _add_seeds_in_turn(
        process.model.forward(graph),
        # Each seed's own search is far smaller than the cascade.
        space_for(graph, typical_size / 8),
        frozen(seeds),
        existing_count,
        frozen(process.blocked),
        frozen(process.benefit),
        process.steps,
        key,
        samples.start + first,
        sizes,
    )
    return Gains(Sizes.of(sizes), totals, squares)


@kernel
def _add_seeds_in_turn(
    network: Network,
    space: Space,
    seeds: Nodes,
    existing_count: int,
    blocked: Nodes,
    benefit: Floats,
    steps: int,
    key: Key,
    first: int,
    sizes: Floats,
) -> tuple[Floats, Floats]:
    shift, timed = space.shift, steps != NO_DEADLINE
    totals = np.zeros(seeds.size - existing_count + 1)
    squares = np.zeros(totals.size)
    credited_words = (network.offsets.size << shift >> 5) + 1 if timed else 0
    set_barred(space, blocked, True)
    for sample in range(0, sizes.size, 1 << shift):
        lanes, tail = start_samples(space, key, first + sample, first + sizes.size), 0
        credited = np.zeros(credited_words, np.uint32)
        for turn in range(totals.size):
            head = tail
            for index in range(existing_count + turn - 1 if turn else 0, existing_count + turn):
                for lane in range(lanes):
                    tail = enqueue(space, signed(seeds[index]) << shift | lane, tail)
            tail = explore(network, space, head, tail, steps, NO_STOPS)[0]
            gained = 0.0
            for place in range(head, tail):
                entry = signed(space.queue[unsigned(place)])
                worth = benefit[entry >> shift] if benefit.size else 1.0
                worth *= mark(credited, entry) if timed else 1
                sizes[unsigned(sample + (entry & ((1 << shift) - 1)))] += worth
                gained += worth
            totals[turn] += gained
            for lane in range(lanes):
                squares[turn] += sizes[sample + lane] ** 2
            if timed:
                forget(space, 0, tail)
                tail = 0
        forget(space, 0, tail)
    set_barred(space, blocked, False)
    return totals, squares
