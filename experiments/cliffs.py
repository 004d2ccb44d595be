"""List the instances on which `auto` takes over half a second, and over three times as long as another backend.

The instances come from families.py, or with a flag from restrictions.py or questions.py. Where `auto` is slow, each
other backend gets a third of its time: one that has a proof by then marks a cliff. Where none has, `ahead` names those
that have the smaller value.
"""

import sys

import families
import pandas as pd
import questions
import restrictions
from common import parser_for, progress, save_table

import cdgp

NOTICEABLE_SECONDS, FACTOR = 0.5, 3
OTHERS = ["cpsat", "sat", "milp", "milp-order", "bpb-prev", "bpb-exact"]
OTHERS_ON_QUESTIONS = ["cpsat", "sat", "toulbar2", "tabu"]


def row_for(instance: cdgp.Instance, cap: float) -> dict[str, object]:
    ours = cdgp.solve(instance, time_limit=cap)
    if ours.status == "error":
        sys.exit(f"auto failed on {instance.name}: {ours.message}")
    seconds = cap if ours.proof_seconds is None else ours.proof_seconds
    row = {"instance": instance.name, "problem": instance.problem, "n": instance.n, "m": instance.m}
    row |= {"proven": ours.proven, "lower_bound": ours.lower_bound, "value": ours.value, "seconds": seconds}
    row |= dict.fromkeys(["cliff", "its_seconds", "ahead"])
    if seconds <= NOTICEABLE_SECONDS:
        return row
    names = OTHERS if instance.asks_plain_span else OTHERS_ON_QUESTIONS
    others = [cdgp.solve(instance, name, time_limit=seconds / FACTOR) for name in names]
    for other in (other for other in others if other.status != "error"):
        for claim, rival in ((ours, other), (other, ours)):
            if rival.value is not None and (claim.status == "infeasible" or (claim.lower_bound or 0) > rival.value):
                sys.exit(f"contradiction on {instance.name}: {claim.solver} against {rival.solver}")
    faster = [other for other in others if other.proven and FACTOR * other.proof_seconds < seconds]
    if best := min(faster, key=lambda other: other.proof_seconds, default=None):
        return row | {"cliff": best.solver, "its_seconds": best.proof_seconds}
    ahead = [
        other.solver for other in others if other.value is not None and (ours.value is None or other.value < ours.value)
    ]
    return row | {"ahead": " ".join(ahead) or None}


def main() -> None:
    parser = parser_for("cliffs", __doc__)
    parser.add_argument("--count", type=int, default=480, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0, help="of the first instance; default: %(default)s")
    parser.add_argument("--cap", type=float, default=3, help="seconds for auto; default: %(default)s")
    parser.add_argument("--restricted", action="store_true", help="instances with lists of colors")
    parser.add_argument("--questions", action="store_true", help="the other objectives, and T-colorings")
    a, rows, show = parser.parse_args(), [], progress("instances")
    drawn = (questions if a.questions else restrictions if a.restricted else families).drawn
    for seed in range(a.seed, a.seed + a.count):
        rows.append(row_for(drawn(seed), a.cap))
        show(len(rows), a.count)
    table = pd.DataFrame(rows)
    save_table(table, a.out, "runs", show=False)
    save_table(table[table.cliff.notna() | table.ahead.notna()], a.out, "cliffs")
    slow = (table.seconds > NOTICEABLE_SECONDS).sum()
    print(f"{table.cliff.count()} cliffs in {a.count} instances; {slow} are slow, {(~table.proven).sum()} of them open")


if __name__ == "__main__":
    main()
