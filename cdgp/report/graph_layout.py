"""Where the vertices of a graph and the labels of its edges stand in a drawing."""

import numpy as np
from numpy.typing import NDArray

from cdgp.problem.instance import Instance

# The shares of an edge's length at which its label may stand, the middle first.
_SHARES = np.array(sorted(np.linspace(0.15, 0.85, 29), key=lambda share: abs(share - 0.5)))
# As a share of the drawing's width: a label so far from all else is as clear as it can be.
_ENOUGH_ROOM = 0.04
# A label that covers another label or a vertex is unreadable, and one on a second edge only ambiguous.
_POINT_PENALTY = 0.5


def vertex_places(instance: Instance) -> NDArray[np.float64]:
    """Lay the graph out by the Fruchterman-Reingold algorithm, on the complex plane and from a fixed start."""
    n, (u, v, _) = instance.n, instance.edges.T
    rng = np.random.default_rng(0)
    place = rng.normal(size=n) + 1j * rng.normal(size=n)
    for step in np.linspace(0.2 * np.sqrt(n), 0.005, 400 if n < 200 else 80):
        apart = place[:, None] - place[None, :]
        force = (apart / (np.abs(apart) ** 2 + 1e-6)).sum(axis=1) - 0.3 * place
        pull = apart[u, v] * np.abs(apart[u, v]) * min(1, (n / max(len(u), 1)) ** 2)
        np.add.at(force, u, -pull)
        np.add.at(force, v, pull)
        place += force * np.minimum(0.2, step / (np.abs(force) + 1e-9))
    return np.column_stack([place.real, place.imag])


def label_places(place: NDArray[np.float64], ends: NDArray[np.int64]) -> NDArray[np.float64]:
    """Return a point on each edge that is clear of the other edges, of the vertices and of the other labels."""
    # The axes stretch the drawing to fill them, so distances are measured in the unit square.
    size = np.maximum(np.ptp(place, axis=0), 1e-9)
    points = (place / size) @ np.array([1, 1j])
    starts, lengths = points[ends[:, 0]], points[ends[:, 1]] - points[ends[:, 0]]
    labels: list[complex] = []
    for edge in range(len(ends)):
        options = starts[edge] + _SHARES[:, None] * lengths[edge]
        other_starts, other_lengths = np.delete(starts, edge), np.delete(lengths, edge)
        feet = other_starts + np.clip(((options - other_starts) / other_lengths).real, 0, 1) * other_lengths
        to_points = _POINT_PENALTY * np.abs(options - np.append(points, labels))
        room = np.hstack([np.abs(options - feet), to_points]).min(axis=1, initial=_ENOUGH_ROOM)
        labels.append(options[np.argmax(room), 0])
    return np.column_stack([np.real(labels) * size[0], np.imag(labels) * size[1]])
