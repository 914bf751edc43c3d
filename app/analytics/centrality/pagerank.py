"""PageRank: where a random walker spends its time.

Output: scores that sum to 1. The walker follows an arc with chance `damping`, chosen by weight, and
otherwise jumps to any node; from a node without out-weight it always jumps. The method is power
iteration. The vector holds each score over its node's out-weight, so an arc costs one look-up and
no division, and each block also sums its change and its stranded score, which leaves the driver
nothing to do but join the blocks.

Page, Brin, Motwani and Winograd, "The PageRank citation ranking", 1999.
"""

import math
from functools import partial
from typing import Literal

import numpy as np
from pydantic import Field

from app.analytics.base import Cost
from app.analytics.centrality.iteration import IteratedMeasure
from app.analytics.centrality.measure import Scores
from app.analytics.run import Run
from app.analytics.sweeps import (
    Bounds,
    Side,
    blocks_of,
    row_bounds,
    row_sums,
    side_of,
    sweep_seconds,
)
from app.arrays import Floats, frozen
from app.graph.model import Graph
from app.jit import kernel


class PageRank(IteratedMeasure):
    """The share of its time that a random walker along the arcs spends at a node."""

    type: Literal["pagerank"] = "pagerank"
    damping: float = Field(
        0.85, ge=0, lt=1, description="The chance of following an arc rather than jumping."
    )

    def cost_on(self, graph: Graph) -> Cost:
        # The error shrinks by `damping` each time at worst; a graph that mixes well halves that.
        iterations = 1 + 0.5 * math.log(self.tolerance) / math.log(max(self.damping, 1e-3))
        seconds = min(iterations, self.max_iterations) * sweep_seconds(graph)
        return Cost(seconds, 40 * graph.node_count, 0, "raise `tolerance`, or use `degree`")

    def score(self, run: Run) -> Scores:
        graph, side = run.graph, self.pulled_side
        bounds = row_bounds(side_of(graph, side))
        strengths = _sending_strengths(graph, side, self.weighted)
        divisors = np.where(strengths > 0, strengths, 1)
        sent = 1 / graph.node_count / divisors
        stranded = float(np.mean(strengths == 0))

        def step(part: Run) -> float:
            nonlocal sent, stranded
            task = partial(
                _step_block,
                side=side,
                weighted=self.weighted,
                bounds=bounds,
                sent=sent,
                damping=self.damping,
                jump=(1 - self.damping + self.damping * stranded) / graph.node_count,
            )
            sent, change, stranded = np.empty_like(sent), 0.0, 0.0
            for block, (values, moved, lost) in enumerate(part.map(task, blocks_of(bounds))):
                sent[bounds[block] : bounds[block + 1]] = values
                change += moved
                stranded += lost
            return change

        self.iterate(run, step)
        scores = sent * divisors
        return Scores(scores / scores.sum())


def _sending_strengths(graph: Graph, pulled: Side, weighted: bool) -> Floats:
    sending = side_of(graph, "outgoing" if pulled == "incoming" else "incoming", weighted)
    return graph.derived.get(("sent", pulled, weighted), lambda: frozen(sending.strengths()))


def _step_block(
    graph: Graph,
    block: int,
    *,
    side: Side,
    weighted: bool,
    bounds: Bounds,
    sent: Floats,
    damping: float,
    jump: float,
) -> tuple[Floats, float, float]:
    first, last = bounds[block : block + 2]
    sent = frozen(sent)
    values = row_sums(*side_of(graph, side, weighted), sent, first, last)
    strengths = _sending_strengths(graph, side, weighted)[first:last]
    return values, *_send_on(values, sent[first:last], strengths, damping, jump)


@kernel
def _send_on(
    received: Floats, sent: Floats, strengths: Floats, damping: float, jump: float
) -> tuple[float, float]:
    """Turn what nodes received into what they send next. Gives their change and stranded score."""
    change = stranded = 0.0
    for node in range(received.size):
        score = jump + damping * received[node]
        divisor = strengths[node] if strengths[node] > 0 else 1.0
        received[node] = score / divisor
        change += abs(score - sent[node] * divisor)
        stranded += score * (strengths[node] == 0)
    return change, stranded
