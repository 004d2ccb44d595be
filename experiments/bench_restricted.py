"""`auto` beside `sat` on the CALMA radio link instances, one run at a time. A time-out counts at the cap.

--data is a folder of them with expected.csv, which every answer is held against.
Each claim of `auto` is then certified.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import finished, parser_for, progress, save_table

import cdgp


def main() -> None:
    parser = parser_for("bench-restricted", __doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--cap", type=float, default=120, help="seconds a run or a certificate; default: %(default)s")
    a = parser.parse_args()
    known = a.data / "expected.csv"
    instances = [cdgp.read(a.data / name) for name in pd.read_csv(known).instance]
    options = {"time_limit": a.cap, "out": a.out / "study", "known": known, "on_progress": progress("runs")}
    comparison = finished(cdgp.compare(instances, ["auto", "sat"], **options))
    runs = comparison.to_frame()
    runs = runs.assign(counted=runs.seconds.where(runs.proven, a.cap), mib=runs.peak_memory // 2**20)
    table = runs.pivot(index="instance", columns="solver", values="counted")
    with tempfile.TemporaryDirectory() as folder:
        for run in (run for run in comparison.runs if run.result.solver == "auto"):
            instance, file = comparison.instances[run.instance], Path(folder, "proof.cert")
            outcome = cdgp.certify(instance, run.result, file, time_limit=a.cap)
            table.loc[run.instance, "certifying"] = outcome.seconds if outcome.certified else np.inf
            table.loc[run.instance, "answer"] = str(run.result.span or run.result.status)
    save_table(table.reset_index(), a.out, "instances")
    totals = runs.groupby("solver", as_index=False).agg({"proven": "sum", "counted": "sum", "mib": "max"})
    save_table(totals.assign(times_auto=totals.counted / totals.counted.iloc[0]), a.out, "totals")


if __name__ == "__main__":
    main()
