"""The T-spans of complete graphs, by a Russian doll search. Sets of differences and of colors are sets of bits."""

from collections.abc import Generator

_STEP_NODES, _NODE_SECONDS = 5000, 4e-7


class CompleteGraphs:
    """`colorings[k - 1]` is a narrowest set of k colors from 0, no two of which have a forbidden difference."""

    def __init__(self, forbidden: int) -> None:
        self.colorings, self._forbidden, self._nodes = [[0]], forbidden | 1, 0

    def grow(self, widest: int) -> Generator[float, None, bool]:
        """Find the coloring for one more vertex. Returns whether it has one within this width."""
        for width in range(self.colorings[-1][-1] + 1, widest + 1):
            if found := (yield from self._complete([0], (2 << width) - 1 & ~self._forbidden, width)):
                self.colorings.append(found)
                return True
        return False

    def _complete(self, colors: list[int], free: int, width: int) -> Generator[float, None, list[int] | None]:
        """The vertices are alike, so their colors ascend. Those still to come need the width of a smaller graph."""
        if (left := len(self.colorings) + 1 - len(colors)) == 0:
            return colors
        while free.bit_count() >= left:
            color, self._nodes = (free & -free).bit_length() - 1, self._nodes + 1
            if self._nodes % _STEP_NODES == 0:
                yield _STEP_NODES * _NODE_SECONDS
            if color + self.colorings[left - 1][-1] > width:
                break
            if found := (yield from self._complete([*colors, color], free & ~(self._forbidden << color), width)):
                return found
            free &= free - 1
        return None
