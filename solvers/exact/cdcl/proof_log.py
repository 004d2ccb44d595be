"""The proof log that both CDCL solvers keep, as steps of the checker's rule `nogoods`.

Each conflict logs one nogood, so a nogood's number is the count of the conflicts before it.
"""

from typing import Any

from cdgp.certificates.propagation import FORGET
from cdgp.native.jit import helper
from cdgp.solvers.exact.cdcl.counters import LOGGED


@helper
def log_number(s: Any, number: int) -> None:
    if s.counters[LOGGED] < s.log_size:
        s.log[s.counters[LOGGED]] = number
    s.counters[LOGGED] += 1


@helper
def log_forgetting(s: Any, nogood_number: int) -> None:
    log_number(s, FORGET - nogood_number)
