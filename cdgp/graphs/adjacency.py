"""Adjacency arrays."""

from typing import NamedTuple

import numpy as np

from cdgp.instance import IntArray
from cdgp.native.arrays import Ints


class Adjacency(NamedTuple):
    """The neighbors of v are neighbor[start[v]:start[v + 1]], in ascending order."""

    start: Ints
    neighbor: Ints
    distance: Ints


def adjacency(n: int, edges: IntArray) -> Adjacency:
    tails = np.concatenate([edges[:, 0], edges[:, 1]])
    heads = np.concatenate([edges[:, 1], edges[:, 0]])
    order = np.argsort(tails * n + heads)
    start = np.concatenate([[0], np.cumsum(np.bincount(tails, minlength=n))]).astype(np.int64)
    return Adjacency(start, heads[order], np.concatenate([edges[:, 2], edges[:, 2]])[order])
