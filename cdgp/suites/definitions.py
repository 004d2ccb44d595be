"""The suites: what each one is, whose it is, and where its instances come from."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from cdgp.problem.instance import Instance
from cdgp.suites.generated import dense, districts, labeling, paper, philadelphia


class Suite(NamedTuple):
    """A suite is either read from the public files of a `family`, or built by its `members`."""

    summary: str
    credit: str
    family: str | None = None
    members: Callable[[], Mapping[str, Callable[[], Instance]]] = dict
    has_demands: bool = False
    name_suffix: str = ""
    """What tells its instances from those of another suite on the same files."""


_COLOR = "the COLOR02/03/04 collection"
SUITES = {
    "geom": Suite("Bandwidth coloring of geometric graphs", _COLOR, "geom"),
    "geom-demands": Suite(
        "The same graphs with their demands", _COLOR, "geom", has_demands=True, name_suffix=" (demands)"
    ),
    "channel": Suite(
        "Cellular networks with demands",
        "the channel assignment literature, as collected by bcp-ese",
        "channel",
        has_demands=True,
    ),
    "calma": Suite(
        "Radio links with lists of frequencies; every constraint is hard",
        "the EUCLID CALMA project (CELAR and TU Delft)",
        "calma",
    ),
    "dimacs": Suite("Classical graph coloring", f"the second DIMACS challenge and {_COLOR}", "dimacs"),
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
