"""The assignment model, which states every relation and every objective.

x(v, c) says that v has the color c. A vertex with one color also has y(v, i), "it has one of its first i colors", with
y(v, i) = y(v, i - 1) + x(v, c_i), so that a forbidden window of any width takes one clause:

    x(u, c) implies y(v, below the window) or not y(v, through the window) or p

Here p is paid for, and is absent from a hard edge. A cell with several colors has no y. Its windows are cut into pieces
as wide as its separation, each of which holds one color at most, and so is paid for once.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise, product

import numpy as np

from cdgp.models.common.boolean_model import BooleanModel, Slot
from cdgp.models.common.color_range import clause_count, colors_of
from cdgp.models.common.heavy_cliques import heavy_cliques
from cdgp.models.sat.encoding import TRUE
from cdgp.problem.instance import Instance
from cdgp.problem.objectives import ORDER, SPAN
from cdgp.problem.relations import Listing, plain_form, signed_intervals


def assignment_size(instance: Instance, max_color: int) -> int:
    """Estimate the number of constraints."""
    pieces = np.array(instance.demands or (1,) * instance.n)[instance.edges[:, :2]].min(axis=1, initial=2**31)
    return clause_count(instance, max_color, np.maximum(1, pieces)) + len(instance.listings)


def assignment_model(instance: Instance, max_color: int, check: Callable[[], None], is_whole: bool) -> BooleanModel:
    """Return the whole model, or only the objective for a formulation that states the hard constraints itself.

    In the second case the slots are the vertices of the expanded instance, in their order.
    """
    builder = _Builder(instance, max_color)
    for v in range(instance.n):
        check()
        builder.add_cell(v, is_whole)
    for listing in instance.constraints():
        check()
        if listing.weight or (is_whole and listing.weight is None):
            builder.add_listing(listing)
    if instance.objective == SPAN:
        builder.add_span()
    elif instance.objective == ORDER:
        builder.add_order()
    for v, kept in enumerate(instance.keep or ()):
        builder.add_keeping(v, kept)
    return builder.model


class _Builder:
    def __init__(self, instance: Instance, max_color: int) -> None:
        self.instance, self.max_color, self.model = instance, max_color, BooleanModel(instance.n)
        self.demands = instance.demands or (1,) * instance.n
        self.slots_of: list[list[Slot]] = [[] for _ in range(instance.n)]
        self.pieces: dict[tuple[int, int], int] = {}

    def add_cell(self, v: int, is_whole: bool) -> None:
        instance, demand = self.instance, self.demands[v]
        colors, separation = colors_of(instance, v, self.max_color).tolist(), (instance.separations or {v: 1})[v]
        weight = instance.demand_weights[v] if instance.demand_weights else 1
        unserved = [self.model.new_cost(weight) if "demands" in instance.relax else -TRUE for _ in range(demand)]
        for earlier, later in pairwise(unserved):
            self.model.add_clause([-earlier, later])
        if is_whole and demand > 1 and separation:
            self.slots_of[v].append(self._several_colors(v, colors, separation, unserved))
        else:
            self.slots_of[v] += [self._one_color(v, colors, own) for own in unserved]
        self.model.slots += self.slots_of[v]
        for color in instance.fixed[v] if instance.fixed else ():
            self.model.add_clause(self._holders(v, color))

    def _one_color(self, v: int, colors: list[int], unserved: int) -> Slot:
        has = self.model.new_variables(len(colors))
        within = [-TRUE, *self.model.new_variables(len(colors) - 1), -unserved] if colors else [-TRUE]
        for literal, (below, through) in zip(has, pairwise(within), strict=True):
            self.model.add_count([below, literal, -through], 1, 1)
        if not colors:
            self.model.add_clause([unserved])
        return Slot(v, colors, has, within)

    def _several_colors(self, v: int, colors: list[int], separation: int, unserved: list[int]) -> Slot:
        slot = Slot(v, colors, self.model.new_variables(len(colors)), separation=separation)
        self.model.add_count([*slot.has, *unserved], len(unserved), len(unserved))
        for color in colors:
            self.model.add_count((slot.has[i] for i in slot.places(color, color + separation - 1)), 0, 1)
        return slot

    def _holders(self, v: int, color: int) -> list[int]:
        return [slot.has[i] for slot in self.slots_of[v] for i in slot.places(color, color)]

    def add_listing(self, listing: Listing) -> None:
        for ours, theirs in product(self.slots_of[listing.u], self.slots_of[listing.v]):
            if ours.within and not theirs.within:
                ours, theirs = theirs, ours
            self._add_pair(ours, theirs, listing)

    def _add_pair(self, ours: Slot, theirs: Slot, listing: Listing) -> None:
        def payment() -> int:
            return self.model.new_cost(listing.weight) if listing.weight else -TRUE

        distance, is_exact = plain_form(listing.relation) or (0, False)
        windows, for_the_pair = signed_intervals(listing.relation), payment() if ours.within else None
        if is_exact and for_the_pair is not None:
            self._add_supports(ours, theirs, distance, for_the_pair)
            self._add_supports(theirs, ours, distance, for_the_pair)
            return
        for color, literal in zip(ours.colors, ours.has, strict=True):
            for_the_color = for_the_pair or (payment() if theirs.within else None)
            for low, high in windows:
                for outside in self._outside(theirs, theirs.places(color + low, color + high)):
                    self.model.add_clause([-literal, *outside, for_the_color or payment()])

    def _add_supports(self, ours: Slot, theirs: Slot, distance: int, payment: int) -> None:
        assert theirs.within is not None
        for color, literal in zip(ours.colors, ours.has, strict=True):
            partners = (theirs.has[i] for c in {color - distance, color + distance} for i in theirs.places(c, c))
            self.model.add_clause([-literal, *partners, -theirs.within[-1], payment])

    def _outside(self, slot: Slot, places: range) -> Iterator[list[int]]:
        """For each piece of the window, yield literals of which one holds if the slot has no color there."""
        if slot.within and len(places) > 1:
            yield [slot.within[places.start], -slot.within[places.stop]]
            return
        start = places.start
        while start < places.stop:
            stop = min(places.stop, slot.places(0, slot.colors[start] + slot.separation - 1).stop)
            yield [-self._any_of(slot.has[start:stop])]
            start = stop

    def _any_of(self, literals: list[int]) -> int:
        if len(literals) == 1:
            return literals[0]
        if (ends := (literals[0], literals[-1])) not in self.pieces:
            (self.pieces[ends],) = self.model.new_variables(1)
            self.model.add_count([*literals, -self.pieces[ends]], 1, 1)
        return self.pieces[ends]

    def _all_colors(self) -> list[int]:
        return sorted({color for slot in self.model.slots for color in slot.colors})

    def add_span(self) -> None:
        """A literal for each color says that the span reaches it, and costs the step from the color below."""
        reaches = {color: self.model.new_cost(color - below) for below, color in pairwise([0, *self._all_colors()])}
        for lower, higher in pairwise(reaches.values()):
            self.model.add_clause([-higher, lower])
        for slot in self.model.slots:
            for i, color in enumerate(slot.colors):
                lacks = [slot.within[i], -slot.within[-1]] if slot.within else [-slot.has[i]]
                self.model.add_clause([*lacks, reaches[color]])

    def add_order(self) -> None:
        """A literal for each color says that it is in use. A clique needs as many as its cells have distinct ones."""
        instance, used = self.instance, {color: self.model.new_cost(1) for color in self._all_colors()}
        for slot in self.model.slots:
            for color, literal in zip(slot.colors, slot.has, strict=True):
                self.model.add_clause([-literal, used[color]])
        separations = instance.separations or (1,) * instance.n
        distinct = [
            demand if apart else min(demand, 1) for demand, apart in zip(self.demands, separations, strict=True)
        ]
        unit_edges = np.minimum(instance.edges, [instance.n, instance.n, 1])
        cliques = heavy_cliques(Instance(instance.labels, unit_edges))
        needed = max(sum(distinct[v] for v in clique) for clique in [*cliques, *([v] for v in range(instance.n))])
        self.model.add_count(used.values(), needed, len(used))

    def add_keeping(self, v: int, kept: tuple[tuple[int, int], ...]) -> None:
        """Each color to keep is paid for or held. A cell that needs fewer is forgiven its cheapest ones."""
        losses = defaultdict(list)
        for color, weight in kept:
            losses[color].append(self.model.new_cost(weight))
        for color, lost in losses.items():
            either = [*lost, *self._holders(v, color)]
            self.model.add_count(either, len(lost), len(either))
        self.model.offset -= sum(sorted((weight for _, weight in kept), reverse=True)[self.demands[v] :])
