"""Cascades from a seed set: how large each is, how it grows, and how often it reaches each node."""

from dataclasses import dataclass
from functools import partial, singledispatch

import numpy as np

from app.analytics.cascades.explore import NO_STOPS, explore
from app.analytics.cascades.live_arcs.simd import WIDTH
from app.analytics.cascades.process import Process
from app.analytics.cascades.samples import Pace, Samples, Setting, setting_of
from app.analytics.cascades.sizes import Sizes
from app.analytics.cascades.space import Space, credit, forget, set_barred, start_samples
from app.analytics.run import Run
from app.arrays import Floats, Nodes, Words, frozen
from app.graph.model import Graph
from app.jit import inline, kernel, unsigned
from app.randomness import stream_key

_PILOT_WORK = 10_000
_PILOT_SAMPLES = 32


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
    setting = setting_of(graph, process, stream_key(0, "pace"), range(_PILOT_SAMPLES), np.inf)
    return Pace(*_pilot(setting, frozen(seeds)))


@singledispatch
def simulate(
    run: Run, process: Process, seeds: Nodes, pace: Pace, numbers: range, purpose: str = "cascades"
) -> Tally:
    """Run the numbered samples from distinct `seeds`. A purpose and a number fix a sample."""
    block_size = pace.block_size(len(numbers), answer_size=run.graph.node_count)
    samples = Samples(process, run.key(purpose), numbers, block_size, pace.size)
    task = partial(_simulate_block, samples=samples, seeds=seeds)
    return run.fold(task, samples.blocks, Tally.absorb)


def _simulate_block(graph: Graph, block: int, samples: Samples, seeds: Nodes) -> Tally:
    activations = np.zeros(graph.node_count, np.uint32)
    sizes, gained_by_step = _simulate(samples.setting(graph, block), frozen(seeds), activations)
    worth = samples.process.worth(seeds)
    gained_by_step[0] = worth * sizes.size
    activations[seeds] = sizes.size
    return Tally(Sizes.of(sizes + worth), gained_by_step, activations)


@kernel
def _simulate(setting: Setting, seeds: Nodes, activations: Words) -> tuple[Floats, Floats]:
    """Add to `activations`, and give the sizes and each step's gain; all without the seeds."""
    network, space, blocked, benefit, steps, key, first, end = setting
    shift, queue, level_ends = space.shift, space.queue, space.level_ends
    sizes, gained_by_step = np.zeros(end - first), np.zeros(1)
    # The seeds are in every cascade, so they stay marked throughout.
    set_barred(space, seeds, True)
    set_barred(space, blocked, True)
    for sample in range(first, end, 1 << shift):
        seeded = _queue_seeds(space, seeds, start_samples(space, key, sample, end))
        tail, levels, _ = explore(network, space, 0, seeded, steps, NO_STOPS)
        if levels > gained_by_step.size:
            gained_by_step = _lengthened(gained_by_step, levels)
        for level in range(1, levels):
            start, stop = level_ends[level - 1], level_ends[level]
            gained_by_step[level] += credit(space, start, stop, benefit, sizes, sample - first)
        for place in range(seeded, tail):
            activations[unsigned(queue[unsigned(place)] >> shift)] += 1
        forget(space, seeded, tail)
    set_barred(space, seeds, False)
    set_barred(space, blocked, False)
    return sizes, gained_by_step


@kernel
def _pilot(setting: Setting, seeds: Nodes) -> tuple[float, float]:
    """The mean size and work of a few cascades, in a space of one lane."""
    network, space, blocked, _, steps, key, _, end = setting
    samples = size = 0
    work = 0.0
    set_barred(space, seeds, True)
    set_barred(space, blocked, True)
    while samples < end and work < _PILOT_WORK:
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


@inline
def _queue_seeds(space: Space, seeds: Nodes, lanes: int) -> int:
    for index in range(seeds.size):
        for lane in range(lanes):
            space.queue[unsigned(index * lanes + lane)] = seeds[index] << space.shift | lane
    return seeds.size * lanes


@kernel
def _lengthened(values: Floats, length: int) -> Floats:
    longer = np.zeros(length)
    for index in range(values.size):
        longer[index] = values[index]
    return longer
