"""The spreads of many seed sets on the same cascades, and the difference of every two.

A sample's key fixes its live arcs, so luck that helps one set helps the others, and a difference is
far more exact than either spread. The prefixes of one order cost one cascade, as each goes on from
the last; under a deadline each starts afresh.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from app.analytics.cascades.explore import NO_DEADLINE, NO_STOPS, explore
from app.analytics.cascades.forward import measure_pace
from app.analytics.cascades.process import Process
from app.analytics.cascades.samples import Pace, Samples, Setting
from app.analytics.cascades.sizes import Sizes
from app.analytics.cascades.space import (
    credit,
    enqueue_in_lanes,
    forget,
    set_barred,
    start_samples,
)
from app.analytics.run import Run
from app.arrays import Floats, Integers, Nodes, frozen
from app.graph.model import Graph
from app.jit import kernel

_MAX_BLOCK_SAMPLES = 1024


class Prefixes(NamedTuple):
    """The seed sets `order[:count]`, for ascending counts."""

    order: Nodes
    counts: Integers


@dataclass(frozen=True)
class Differences:
    """At [k, i, j], method i's size less method j's. One more j stands for no seeds at all."""

    samples: int
    means: Floats
    squared_deviations: Floats

    @classmethod
    def of(cls, sizes: Floats) -> "Differences":
        """From sizes by k, method and sample."""
        means, squares = [], []
        for rivals in sizes:
            gaps = rivals[:, None] - np.vstack([rivals, np.zeros_like(rivals[0])])
            means.append(gaps.mean(axis=2))
            squares.append(gaps.var(axis=2) * sizes.shape[2])
        return cls(sizes.shape[2], np.array(means), np.array(squares))

    def __add__(self, other: "Differences") -> "Differences":
        samples, gap = self.samples + other.samples, other.means - self.means
        between = gap**2 * self.samples * other.samples / samples
        return Differences(
            samples,
            self.means + gap * other.samples / samples,
            self.squared_deviations + other.squared_deviations + between,
        )

    def between(self, k_index: int, method: int, other: int = -1) -> Sizes:
        """The moments of one difference; by default, of the method's own spread."""
        at = k_index, method, other
        mean, squares = float(self.means[at]), float(self.squared_deviations[at])
        return Sizes(self.samples, mean, squares, np.zeros(0), np.zeros(0, np.int64))


def simulate_paired(
    run: Run, process: Process, choices: list[list[Prefixes]], samples: int
) -> Differences:
    """Each method's prefixes together give one set for each k."""
    largest = [measure_pace(run.graph, process, method[-1].order) for method in choices]
    sets = sum(prefixes.counts.size for prefixes in choices[0])
    searches = [len(method) if process.steps == NO_DEADLINE else sets for method in choices]
    work = sum(pace.work * count for pace, count in zip(largest, searches, strict=True))
    pace = Pace(max(pace.size for pace in largest), work)
    block_size = min(pace.block_size(samples, sets * len(choices) ** 2), _MAX_BLOCK_SAMPLES)
    cascades = Samples(process, run.key("comparison"), range(samples), block_size, pace.size)
    task = partial(_paired_block, samples=cascades, choices=choices)
    return run.fold(task, cascades.blocks, Differences.__add__)


def _paired_block(
    graph: Graph, block: int, samples: Samples, choices: list[list[Prefixes]]
) -> Differences:
    setting = samples.setting(graph, block)

    def sizes(order: Nodes, counts: Integers) -> Floats:
        return _prefix_sizes(setting, frozen(order), frozen(counts))

    by_method = [np.vstack([sizes(*prefixes) for prefixes in method]) for method in choices]
    return Differences.of(np.stack(by_method, axis=1))


@kernel
def _prefix_sizes(setting: Setting, order: Nodes, counts: Integers) -> Floats:
    network, space, blocked, benefit, steps, key, first, end = setting
    sizes = np.zeros((counts.size, end - first))
    set_barred(space, blocked, True)
    for sample in range(first, end, 1 << space.shift):
        lanes, tail, seeded = start_samples(space, key, sample, end), 0, 0
        for row in range(counts.size):
            if steps != NO_DEADLINE:
                forget(space, 0, tail)
                tail = seeded = 0
            elif row:
                for column in range(sample - first, sample - first + lanes):
                    sizes[row, column] = sizes[row - 1, column]
            head = tail
            for index in range(seeded, counts[row]):
                tail = enqueue_in_lanes(space, order[index], lanes, tail)
            seeded = counts[row]
            tail = explore(network, space, head, tail, steps, NO_STOPS)[0]
            credit(space, head, tail, benefit, sizes[row], sample - first)
        forget(space, 0, tail)
    set_barred(space, blocked, False)
    return sizes
