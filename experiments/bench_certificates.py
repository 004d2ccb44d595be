"""Certifying and checking what `auto` proves, beside solving it in the same run: times, sizes and peak memory.

A claim is on time if it is certified and checked within ten times the solve, or within 10 s. The others are listed.
"""

import resource
import tempfile
from pathlib import Path

import pandas as pd
from common import parser_for, progress, save_table

import cdgp

FACTOR, LEAST_SECONDS = 10, 10.0


def row_for(instance: cdgp.Instance, cap: float, file: Path) -> dict[str, object]:
    result = cdgp.solve(instance, time_limit=cap)
    solving = result.proof_seconds if result.proven else result.seconds
    outcome = cdgp.certify(instance, result, file, time_limit=max(FACTOR * solving, LEAST_SECONDS))
    row = {"suite": instance.folder, "instance": instance.name, "proven": result.proven, "solve": solving}
    row |= {"core": len(result.evidence.vertices) if result.evidence else 0, "on_time": outcome.certified}
    if not outcome.certified:
        return row | {"message": outcome.message}
    proving = outcome.seconds - outcome.checking_seconds
    return row | {"prove": proving, "check": outcome.checking_seconds, "kib": file.stat().st_size / 2**10}


def main() -> None:
    parser = parser_for("bench-certificates", __doc__)
    parser.add_argument("suites", nargs="*", default=["geom"], metavar="SUITE[/PATTERN]", help="default: geom")
    parser.add_argument("--cap", type=float, default=60, help="seconds to solve; default: %(default)s")
    arguments, rows, show = parser.parse_args(), [], progress("instances")
    instances = [instance for suite in arguments.suites for instance in cdgp.suite(suite)]
    with tempfile.TemporaryDirectory() as folder:
        for instance in instances:
            rows.append(row_for(instance, arguments.cap, Path(folder, "proof.cert")))
            show(len(rows), len(instances))
    columns = ["suite", "instance", "proven", "on_time", "core", "solve", "prove", "check", "kib", "message"]
    table = pd.DataFrame(rows, columns=columns)
    save_table(table, arguments.out, "instances", show=False)
    save_table(table.loc[~table.on_time, ["instance", "proven", "solve", "message"]], arguments.out, "late")
    totals = (
        table.assign(claims=1).groupby("suite")[["claims", "proven", "on_time", "solve", "prove", "check", "kib"]].sum()
    )
    totals["times_solving"] = (totals.prove + totals.check) / totals.solve
    save_table(totals.reset_index(), arguments.out, "totals")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MiB")


if __name__ == "__main__":
    main()
