"""Cascades from a seed set: how large each is, how it grows, and how often it reaches each node."""

from dataclasses import dataclass
from functools import partial, singledispatch

import numpy as np

from app.analytics.blocks import block_bounds, block_count
from app.analytics.cascades.explore import NO_STOPS, explore
from app.analytics.cascades.network import Network
from app.analytics.cascades.process import Process
from app.analytics.cascades.simd import WIDTH
from app.analytics.cascades.sizes import Sizes
from app.analytics.cascades.space import Space, forget, set_barred, space_for, start_samples
from app.analytics.run import Run
from app.arrays import Floats, Nodes, Words, frozen
from app.graph.model import Graph
from app.jit import kernel, unsigned
from app.randomness import Key, stream_key

# Work is counted in nodes reached plus vectors of arcs tried, each a few nanoseconds.
_BLOCK_WORK = 2_000_000
_PILOT_WORK = 30_000
_PILOT_SAMPLES = 32
_MAX_BLOCK_SAMPLES = 2**16


@dataclass(frozen=True)
class Pace:
    """What a typical cascade takes. It sets the size of blocks, and has no part in any answer."""

    size: float
    work: float

    def block_size(self, samples: int, answer_size: int) -> int:
        """Small jobs still get several blocks, and a block outweighs the size of its answer."""
        full = max(_BLOCK_WORK, 8 * answer_size)
        work = max(min(full, samples * self.work / 8), answer_size, _BLOCK_WORK / 20)
        return min(max(1, int(work / self.work)), _MAX_BLOCK_SAMPLES)


@dataclass
class Tally:
    """Sums over cascades."""

    sizes: Sizes
    gained_by_step: Floats
    activations: Words

    def absorb(self, other: "Tally") -> "Tally":
        shorter, longer = sorted([self.gained_by_step, other.gained_by_step], key=len)
        longer[: shorter.size] += shorter
        self.activations += other.activations
        return Tally(self.sizes + other.sizes, longer, self.activations)


@singledispatch
def measure_pace(graph: Graph, process: Process, seeds: Nodes) -> Pace:
    network, key = process.model.forward(graph), stream_key(0, "pace")
    space, blocked = space_for(graph, np.inf), frozen(process.blocked)
    return Pace(*_pilot(network, space, frozen(seeds), blocked, process.steps, key))


@singledispatch
def simulate(
    run: Run, process: Process, seeds: Nodes, pace: Pace, samples: range, purpose: str = "cascades"
) -> Tally:
    """Run the numbered samples from distinct `seeds`. A purpose and a number fix a sample."""
    block_size = pace.block_size(len(samples), answer_size=run.graph.node_count)
    task = partial(
        _simulate_block,
        process=process,
        seeds=seeds,
        key=run.key(purpose),
        samples=samples,
        block_size=block_size,
        typical_size=pace.size,
    )
    return run.fold(task, range(block_count(len(samples), block_size)), Tally.absorb)


def _simulate_block(
    graph: Graph,
    block: int,
    process: Process,
    seeds: Nodes,
    key: Key,
    samples: range,
    block_size: int,
    typical_size: float,
) -> Tally:
    first, end = block_bounds(block, len(samples), block_size)
    space = space_for(graph, typical_size)
    sizes, activations = np.zeros(end - first), np.zeros(graph.node_count, np.uint32)
    gained_by_step = _simulate(
        process.model.forward(graph),
        space,
        frozen(seeds),
        frozen(process.blocked),
        frozen(process.benefit),
        process.steps,
        key,
        samples.start + first,
        sizes,
        activations,
    )
    worth = process.worth(seeds)
    gained_by_step[0] = worth * sizes.size
    activations[seeds] = sizes.size
    return Tally(Sizes.of(sizes + worth), gained_by_step, activations)


@kernel
def _queue_seeds(space: Space, seeds: Nodes, lanes: int) -> int:
    for index in range(seeds.size):
        for lane in range(lanes):
            space.queue[unsigned(index * lanes + lane)] = seeds[index] << space.shift | lane
    return seeds.size * lanes


@kernel
def _simulate(
    network: Network,
    space: Space,
    seeds: Nodes,
    blocked: Nodes,
    benefit: Floats,
    steps: int,
    key: Key,
    first: int,
    sizes: Floats,
    activations: Words,
) -> Floats:
    """Fill `sizes` and `activations`, and give the gain in each step; all without the seeds."""
    shift, queue, level_ends = space.shift, space.queue, space.level_ends
    gained_by_step = np.zeros(1)
    # The seeds are in every cascade, so they stay marked throughout.
    set_barred(space, seeds, True)
    set_barred(space, blocked, True)
    for sample in range(0, sizes.size, 1 << shift):
        lanes = start_samples(space, key, first + sample, first + sizes.size)
        seeded = _queue_seeds(space, seeds, lanes)
        tail, levels, _ = explore(network, space, 0, seeded, steps, NO_STOPS)
        if levels > gained_by_step.size:
            gained_by_step = _lengthened(gained_by_step, levels)
        for level in range(1, levels):
            gained = 0.0
            for place in range(level_ends[level - 1], level_ends[level]):
                entry = queue[unsigned(place)]
                node = unsigned(entry >> shift)
                worth = benefit[node] if benefit.size else 1.0
                activations[node] += 1
                sizes[unsigned(sample + (entry & ((1 << shift) - 1)))] += worth
                gained += worth
            gained_by_step[level] += gained
        forget(space, seeded, tail)
    set_barred(space, seeds, False)
    set_barred(space, blocked, False)
    return gained_by_step


@kernel
def _lengthened(values: Floats, length: int) -> Floats:
    longer = np.zeros(length)
    for index in range(values.size):
        longer[index] = values[index]
    return longer


@kernel
def _pilot(
    network: Network, space: Space, seeds: Nodes, blocked: Nodes, steps: int, key: Key
) -> tuple[float, float]:
    """The mean size and work of a few cascades, in a space of one lane."""
    samples = size = 0
    work = 0.0
    set_barred(space, seeds, True)
    set_barred(space, blocked, True)
    while samples < _PILOT_SAMPLES and work < _PILOT_WORK:
        seeded = _queue_seeds(space, seeds, start_samples(space, key, samples, samples + 1))
        tail = explore(network, space, 0, seeded, steps, NO_STOPS)[0]
        for place in range(tail):
            node = space.queue[place]
            work += 1 + (network.offsets[node + 1] - network.offsets[node]) / WIDTH
        forget(space, seeded, tail)
        samples += 1
        size += tail
    set_barred(space, seeds, False)
    set_barred(space, blocked, False)
    return size / samples, 1 + work / samples
