"""Slow and obvious counterparts of the measures."""

import math
from itertools import combinations

import networkx as nx
import numpy as np

from tests.support.analyses import analyse
from tests.support.graphs import arcs_of, make_graph


def rank(graph, kind, random_seed=1, threads=2, **options):
    analysis = {"type": "centrality", "measure": {"type": kind, **options}}
    return analyse(graph, analysis, random_seed, threads)


def by_number(graph, by_name):
    return np.array([by_name[name] for name in graph.names.to_pylist()])


def scores(graph, kind, **options):
    return by_number(graph, rank(graph, kind, **options).scores)


def as_networkx(graph):
    twin = nx.DiGraph() if graph.directed else nx.Graph()
    twin.add_nodes_from(range(graph.node_count))
    twin.add_weighted_edges_from((u, v, weight) for (u, v), weight in arcs_of(graph).items())
    return twin


def shapley_values(player_count, worth):
    """By the definition: each player's marginal worth over all coalitions."""
    players = range(player_count)
    coalitions = [frozenset(c) for k in range(player_count + 1) for c in combinations(players, k)]
    worths = {coalition: worth(coalition) if coalition else 0 for coalition in coalitions}
    return np.array(
        [
            sum(
                (worths[c | {player}] - worths[c]) / math.comb(player_count - 1, len(c))
                for c in coalitions
                if player not in c
            )
            / player_count
            for player in players
        ],
        float,
    )


def star_shares(weights, needed):
    """What game 5 gives one target and its in-neighbours, of that target's worth."""
    star = make_graph([(leaf, "t", weight) for leaf, weight in enumerate(weights)], nodes=["t"])
    found = scores(star, "shapley_weighted_threshold", threshold=needed)
    found[1:] -= 1
    return found


def vote_shares(weights, needed):
    """Game 5 on one target with whole weights, by counting coalitions: its share, then theirs."""
    degree = len(weights)

    def losing(members):
        counts = np.zeros((degree + 1, needed))
        counts[0, 0] = 1
        for weight in members:
            if weight < needed:
                counts[1:, weight:] += counts[:-1, : needed - weight].copy()
        return counts

    ahead = np.array([1 / ((degree + 1) * math.comb(degree, m)) for m in range(degree + 1)])
    shares = {}
    for weight in set(weights):
        others = list(weights)
        others.remove(weight)
        shares[weight] = ahead @ losing(others)[:, max(needed - weight, 0) :].sum(axis=1)
    return np.array([ahead @ losing(weights).sum(axis=1), *(shares[w] for w in weights)])
