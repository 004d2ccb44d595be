"""The suites: what each one is, whose it is, and where its instances come from."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from cdgp.problem.instance import Instance
from cdgp.suites.generated import dense, districts, labeling, paper, philadelphia


class Suite(NamedTuple):
    """A suite is built by its `members`, or read from the first of its `families` of files that has the instance."""

    summary: str
    credit: str
    families: tuple[str, ...] = ()
    members: Callable[[], Mapping[str, Callable[[], Instance]]] = dict
    has_demands: bool = False
    name_suffix: str = ""
    """What tells its instances from those of another suite on the same files."""


_COLOR = "the COLOR02/03/04 collection"
_CALMA = "the EUCLID CALMA project (CELAR and TU Delft)"
SUITES = {
    "geom": Suite("Bandwidth coloring of geometric graphs", _COLOR, ("geom",)),
    "geom-demands": Suite(
        "The same graphs with their demands", _COLOR, ("geom",), has_demands=True, name_suffix=" (demands)"
    ),
    "channel": Suite(
        "Cellular networks with demands",
        "the channel assignment literature, as collected by bcp-ese",
        ("channel",),
        has_demands=True,
    ),
    "calma": Suite("Radio links, each for its order, span or interference", _CALMA, ("calma-weighted", "calma")),
    "calma-span": Suite(
        "The radio links for the span, with every constraint hard", _CALMA, ("calma",), name_suffix=" (span)"
    ),
    "dimacs": Suite("Classical graph coloring", f"the second DIMACS challenge and {_COLOR}", ("dimacs",)),
    "philadelphia": Suite(
        "21 hexagonal cells with demands",
        "the published layout, demands and reuse distances",
        members=philadelphia.members,
        has_demands=True,
    ),
    "paper": Suite(
        "Small random graphs under eq, mineq and mingeq",
        "the classes of de Freitas, Dias, Maculan and Szwarcfiter (arXiv 1606.04978), with our seeds",
        members=paper.members,
    ),
    "labeling": Suite("Radio and L(h, k) labelings of standard graphs", "cdgp", members=labeling.members),
    "dense": Suite("An open challenge: dense geometric graphs", "cdgp", members=dense.members),
    "districts": Suite(
        "An open challenge: networks with demands under planners' restrictions",
        "cdgp",
        members=districts.members,
        has_demands=True,
    ),
}
