"""Choosing seeds on a collection of sets that grows until the choice is good enough.

After OPIM-C (Tang et al. 2018). The collection that chooses bounds the best possible spread from
above, and fresh sets bound the chosen seeds' spread from below. There may be two searches, with
sentinels and without, so each bound has a quarter of δ, and gives its i-th look 1/(i(i+1)) of that.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.analytics.cascades.process import NO_NODES
from app.analytics.run import Run
from app.analytics.seeds.campaign import BUDGET_SLACK, Campaign
from app.analytics.seeds.certified.bounds import highest_share, lowest_share
from app.analytics.seeds.certified.collection import Collection
from app.analytics.seeds.certified.cover import Cover
from app.analytics.seeds.certified.sentinels import choose_sentinels, sets_are_huge
from app.analytics.seeds.certified.shortlist import Shortlist
from app.analytics.seeds.coverage import shortest_sufficient_prefix
from app.analytics.seeds.method import Choice, Guarantee
from app.arrays import Nodes, frozen

GREEDY_RATIO = 1 - 1 / math.e

_FIRST_SAMPLES = 16
_PILOT_SAMPLES = 1024
_LEAST_GROWTH = 1.2
_MOST_GROWTH = 128
_GROWTH_TO_CERTIFY = 1.6
# The collection's sizes are fixed in advance, this many to a doubling.
_SIZES_PER_DOUBLING = 4
# Sets met for each seed before a certificate is tried. Fewer would pass, with poorer seeds.
_LEAST_HITS_PER_SEED = 48
_LEAST_HITS = 1000
# The shortlist's floor, as a share of the mean gain per cost; and the loss allowed for it.
_FLOOR = 0.2
_FLOOR_LOSS = 0.003
# Under `coverage`, seeds are put in order past the target, in case simulation needs them.
_COVERAGE_RESERVE = 1.05

# With no epsilon: the one that is certified all the same, and when more sets have stopped helping.
_DEFAULT_EPSILON = 0.1
_SETTLED_HITS = 20_000
_SETTLED_GAIN = 0.002
_REFINING_VISITS = 40_000_000
_SENTINEL_REGRET = 0.005


@dataclass(frozen=True)
class _Look:
    """The greedy choice on the collection as it stood."""

    cover: Cover
    samples: int
    stopped: int
    improvement: float
    """The share of its own hits by which it beats the choice before it."""

    @property
    def hits(self) -> int:
        return self.stopped + self.cover.met

    @property
    def fair_met(self) -> float:
        """Roughly what the picks would meet of as many other sets: these flatter them."""
        return max(self.cover.met - 1.5 * self.cover.picks.size, self.cover.met / 4)

    @property
    def bound(self) -> float:
        return self.stopped + self.cover.bound


def choose_certified(run: Run, campaign: Campaign, epsilon: float | None, delta: float) -> Choice:
    plain = _Search(run, campaign, epsilon, delta, NO_NODES)
    if sets_are_huge(plain.collection):
        sentinels = choose_sentinels(run.graph, campaign, plain.collection)
        if sentinels.size:
            shortcut = _Search(run, campaign, epsilon, delta, sentinels)
            choice = shortcut.finish()
            if shortcut.sentinels_were_harmless():
                return choice
            del shortcut
    return plain.finish()


class _Search:
    def __init__(
        self,
        run: Run,
        campaign: Campaign,
        epsilon: float | None,
        delta: float,
        sentinels: Nodes,
    ) -> None:
        self._run, self._campaign, self._sentinels = run, campaign, frozen(sentinels)
        self._epsilon, self._delta = epsilon, delta
        self._total = campaign.process.total_benefit(run.graph)
        self._trials = 0
        self._look: _Look | None = None
        sure = np.concatenate([campaign.existing, sentinels])
        purpose = f"sets/{sentinels.size}"
        self.collection = Collection(campaign.process, run.graph.node_count, sure, purpose)
        # The first sets are drawn a few at a time, since each may hold most of the graph.
        while self.collection.samples < _PILOT_SAMPLES and not sets_are_huge(self.collection):
            self.collection.grow_to(run.part(0, 0), 4 * self.collection.samples or _FIRST_SAMPLES)

    def finish(self) -> Choice:
        collection = self.collection
        while True:
            look = self._look = self._choose()
            growth = self._growth_wanted(look)
            while growth > _LEAST_GROWTH and not collection.has_room_for(
                _size_for(growth * look.samples)
            ):
                growth /= 2
            if growth <= _LEAST_GROWTH:
                choice, certified = self._certify(look)
                if certified:
                    return choice
                growth = _GROWTH_TO_CERTIFY
                if not collection.has_room_for(_size_for(growth * look.samples)):
                    self._run.warn(
                        f"Sampling reached its limit at {look.samples:,} sets before the "
                        "guarantee was as strong as asked; the ratio shown is still true."
                    )
                    return choice
            samples = _size_for(growth * look.samples)
            collection.grow_to(self._run.part(_progress(look.samples), _progress(samples)), samples)

    def sentinels_were_harmless(self) -> bool:
        """Whether freeing their cost for other seeds could have gained next to nothing."""
        if self._look is None:
            return False
        regret = self._look.cover.next_rate * self._campaign.costs[self._sentinels].sum()
        tolerance = self._epsilon / 8 if self._epsilon else _SENTINEL_REGRET
        return bool(regret <= tolerance * self._look.hits)

    def _choose(self) -> _Look:
        campaign, collection = self._campaign, self.collection
        cover, earlier = self._cover(campaign.allowance, self._enough(1))
        gained = cover.met + (collection.stopped if self._sentinels.size else 0)
        improvement = (cover.met - earlier) / max(1, gained)
        return _Look(cover, collection.samples, collection.stopped, improvement)

    def _enough(self, targets: float) -> float:
        """How many listed sets make that many times the spread that `coverage` asks for."""
        share = targets * (self._campaign.target or math.inf) / self._total
        return share * self.collection.samples - self.collection.stopped

    def _cover(self, allowance: float, enough: float) -> tuple[Cover, int]:
        """The greedy choice, and how many sets the choice before it meets."""
        collection, costs, look = self.collection, self._campaign.costs, self._look
        earlier, floor = NO_NODES, 0.0
        if look and (spent := costs[look.cover.picks].sum()):
            earlier = look.cover.picks
            floor = _FLOOR * look.fair_met * collection.samples / look.samples / spent
        starts = [self._sentinels, *self._with_best_single()]
        always = np.concatenate([earlier, *starts])
        while True:
            shortlist = Shortlist(collection.listed(), collection.counts, costs, floor, always)
            covers = [shortlist.cover(allowance, first, enough) for first in starts]
            best = max(covers, key=lambda cover: cover.met)
            if best.missed <= _FLOOR_LOSS * (collection.stopped + best.met):
                bound = min(cover.bound for cover in covers)
                return best._replace(bound=bound), shortlist.count_met(earlier)
            floor = 0.0

    def _with_best_single(self) -> Iterator[Nodes]:
        """Greedy by gain per cost can miss one dear node that is worth more than all its picks."""
        costs, budget = self._campaign.costs, self._campaign.budget
        if budget:
            left = budget * BUDGET_SLACK - costs[self._sentinels].sum()
            counts = self.collection.counts * (costs <= left)
            if counts[best := counts.argmax()]:
                yield np.append(self._sentinels, np.uint32(best))

    def _growth_wanted(self, look: _Look) -> float:
        """By what factor the collection should grow; 1 when it is time to certify."""
        seed_count = self._campaign.k or look.cover.picks.size
        wanted = max(_LEAST_HITS, _LEAST_HITS_PER_SEED * seed_count)
        refining = self._epsilon is None and self.collection.visits < _REFINING_VISITS
        if refining:
            wanted = max(wanted, _SETTLED_HITS)
        if look.hits < 0.8 * wanted:
            return min(_MOST_GROWTH, wanted / max(1, look.stopped + look.fair_met))
        return 2 if refining and look.improvement > _SETTLED_GAIN else 1

    def _certify(self, look: _Look) -> tuple[Choice, bool]:
        """The choice, and whether its certificate is as strong as asked."""
        campaign, progress = self._campaign, _progress(look.samples)
        run, upper_delta = self._run.part(progress, progress), self._delta / 4
        seeds = look.cover.picks
        if campaign.k:
            seeds = _filled(run, campaign, seeds, campaign.k)
        elif campaign.target:
            longer = self._cover(math.inf, self._enough(_COVERAGE_RESERVE))[0]
            seeds = shortest_sufficient_prefix(run, campaign, longer.picks, seeds.size)
            if seeds.size == 0:
                return Choice(seeds), True
            cover = self._cover(float(seeds.size), math.inf)[0]
            look = self._look = replace(look, cover=cover)
            # The number of seeds came from the samples, so the bound must hold for any number.
            upper_delta /= run.graph.node_count
        self._trials += 1
        fresh = look.samples // 2
        met = self.collection.count_afresh(run, seeds, fresh, self._trials)
        lower = lowest_share(met, fresh, _share(self._delta / 4, self._trials))
        size_number = 1 + _size_number(look.samples)
        upper = highest_share(look.bound, look.samples, _share(upper_delta, size_number))
        guarantee = Guarantee(
            ratio=min(1.0, lower / upper),
            confidence=1 - self._delta,
            best_possible=upper * self._total,
        )
        # Under a budget even endless sets may leave greedy short of 1 − 1/e.
        attainable = min(GREEDY_RATIO, look.hits / max(1, min(look.bound, look.samples)))
        asked = attainable - (self._epsilon or _DEFAULT_EPSILON)
        return Choice(seeds, guarantee), guarantee.ratio >= asked


def _filled(run: Run, campaign: Campaign, seeds: Nodes, k: int) -> Nodes:
    """When the seeds already meet every set, the nodes with most arcs make up the number."""
    if seeds.size == k:
        return seeds
    rest = campaign.eligible_besides(seeds)
    rest = rest[np.argsort(-run.graph.outgoing.degrees()[rest], kind="stable")]
    return np.concatenate([seeds, rest[: k - seeds.size]])


def _size_number(samples: float) -> int:
    return round(_SIZES_PER_DOUBLING * math.log2(samples / _FIRST_SAMPLES))


def _size_for(samples: float) -> int:
    """The nearest of the sizes fixed in advance."""
    return round(_FIRST_SAMPLES * 2 ** (_size_number(samples) / _SIZES_PER_DOUBLING))


def _share(delta: float, look: int) -> float:
    return delta / (look * (look + 1))


def _progress(samples: int) -> float:
    """How many sets it will take is not known; most runs end within a few million."""
    return samples / (samples + 1_000_000)
