"""Certifying and checking optima, beside solving them in the same run: times, sizes and peak memory.

--data is the folder of public instances, as for bench_exact.py.
"""

import resource
import sys
import tempfile
from pathlib import Path

import pandas as pd
from common import parser_for, progress, save_table

import cdgp


def main() -> None:
    parser = parser_for("bench-certificates", __doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--folders", nargs="+", default=["geom"], help="default: %(default)s")
    arguments = parser.parse_args()
    listed = pd.read_csv(arguments.data / "optima.csv").query("folder in @arguments.folders")
    rows, show = [], progress("instances")
    with tempfile.TemporaryDirectory() as folder:
        for done, row in enumerate(listed.itertuples(), 1):
            instance, file = cdgp.read(arguments.data / row.folder / row.instance), Path(folder, "proof.cert")
            result = cdgp.solve(instance, time_limit=600)
            outcome = cdgp.certify(instance, result, file)
            if not outcome.certified or outcome.lower_bound != row.optimum:
                sys.exit(f"{row.instance}: {outcome.message}")
            times = result.seconds, outcome.seconds - outcome.checking_seconds, outcome.checking_seconds
            rows.append(
                (
                    row.instance,
                    len(result.evidence.vertices) if result.evidence else 0,
                    *times,
                    file.stat().st_size / 2**10,
                )
            )
            show(done, len(listed))
    table = pd.DataFrame(rows, columns=["instance", "core", "solve", "prove", "check", "kib"])
    save_table(table, arguments.out, "instances")
    totals = table[["solve", "prove", "check", "kib"]].sum()
    totals["times_solving"] = (totals.prove + totals.check) / totals.solve
    totals["peak_mib"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
    save_table(totals.to_frame().T, arguments.out, "totals")


if __name__ == "__main__":
    main()
