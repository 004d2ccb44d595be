"""Where the labels of a drawing stand."""

from itertools import combinations

import numpy as np

from cdgp.report.drawing import label_places


def test_the_labels_of_crossing_edges_stand_apart_and_each_on_its_own_edge_alone():
    # The three long diagonals of a hexagon share their middle.
    corners = np.exp(2j * np.pi * np.arange(6) / 6)
    ends = np.array(list(combinations(range(6), 2)))
    labels = label_places(np.column_stack([corners.real, corners.imag]), ends) @ [1, 1j]
    assert min(abs(a - b) for a, b in combinations(labels, 2)) > 0.1
    starts, stops = corners[ends.T]
    for edge, label in enumerate(labels):
        detour = abs(label - starts) + abs(stops - label) - abs(stops - starts)
        assert np.flatnonzero(detour < 1e-3).tolist() == [edge]
