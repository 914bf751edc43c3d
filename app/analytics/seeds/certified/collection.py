"""A growing collection of reverse-reachable sets."""

from dataclasses import replace

import numpy as np

from app.analytics.cascades.explore import NO_STOPS
from app.analytics.cascades.process import Process
from app.analytics.cascades.reverse import ReverseSampler, ReverseSets
from app.analytics.run import Run
from app.arrays import Flags, Nodes, Words
from app.jit import kernel

# About 2 GB with the index.
MAX_MEMBERS = 150_000_000
MAX_SETS = 2**28

_FIRST_GUESS = 1000


class Collection:
    """Sets that meet a node which is seeded for sure are stopped there, and only counted."""

    def __init__(self, process: Process, node_count: int, sure: Nodes, purpose: str) -> None:
        self._process, self._node_count, self._purpose = process, node_count, purpose
        self._sure = sure
        self._sizes: list[Words] = []
        self._members: list[Nodes] = []
        self.counts = np.zeros(node_count, np.uint32)
        """How many of the listed sets each node is in."""
        self.samples = self.stopped = self.visits = self.member_count = 0

    def grow_to(self, run: Run, samples: int) -> None:
        sampler = self._sampler(run, f"{self.samples}", samples - self.samples, self._sure)
        for sets in run.map(sampler, sampler.blocks):
            self._sizes.append(sets.sizes)
            self._members.append(sets.members)
            _count(sets.members, self.counts)
            self.stopped += sets.stopped
            self.visits += sets.visits
            self.member_count += sets.members.size
        self.samples = samples

    def has_room_for(self, samples: int) -> bool:
        members = self.member_count * samples / self.samples
        return samples <= MAX_SETS and members <= MAX_MEMBERS

    def listed(self) -> tuple[Words, Nodes]:
        """The sizes and the members of the sets that were not stopped."""
        if len(self._sizes) > 1:
            self._sizes = [np.concatenate(self._sizes)]
            self._members = [np.concatenate(self._members)]
        return self._sizes[0], self._members[0]

    def count_afresh(self, run: Run, seeds: Nodes, samples: int, trial: int) -> int:
        """How many of that many new sets the seeds and the sure nodes meet."""
        stops = np.concatenate([self._sure, seeds])
        sampler = replace(self._sampler(run, f"trial {trial}", samples, stops), keep=False)
        return run.fold(sampler, sampler.blocks, _add_stopped).stopped

    def _sampler(self, run: Run, batch: str, samples: int, stops: Nodes) -> ReverseSampler:
        typical_size = self.visits / self.samples if self.samples else _FIRST_GUESS
        key = run.key(f"{self._purpose}/{batch}")
        return ReverseSampler(self._process, key, samples, typical_size, self._flags(stops))

    def _flags(self, nodes: Nodes) -> Flags:
        if nodes.size == 0:
            return NO_STOPS
        flags = np.zeros(self._node_count, np.bool_)
        flags[nodes] = True
        return flags


def _add_stopped(left: ReverseSets, right: ReverseSets) -> ReverseSets:
    return left._replace(stopped=left.stopped + right.stopped)


@kernel
def _count(members: Nodes, counts: Words) -> None:
    for node in members:
        counts[node] += 1
