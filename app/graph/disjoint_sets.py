"""Disjoint sets as a forest of parents, in which a root is its own."""

import numpy as np

from app.arrays import Nodes
from app.jit import inline


@inline
def find_root(parents: Nodes, node: np.uint32) -> np.uint32:
    """It halves the path on its way."""
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node
