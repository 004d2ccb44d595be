"""`auto` on the suites philadelphia and geom-demands, one run at a time and each bound certified.

baselines/anneal.cpp gets the time that `auto` took on each instance, and is told its lower bound. A repeated command
resumes; delete --out to measure again. For networks of 1,000 cells, see `bench_release.py networks`.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from common import BASELINES, finished, parser_for, progress, save_table

import cdgp

Arguments = argparse.Namespace


def baseline_span(program: Path, instance: cdgp.Instance, result: cdgp.Result) -> int:
    cdgp.write(instance, path := program.with_name("instance.col"))
    command = [program, path, str(result.seconds), str(result.lower_bound)]
    return int(re.findall(r"span (\d+)", subprocess.run(command, check=True, capture_output=True, text=True).stdout)[0])


def measure(a: Arguments) -> None:
    instances = cdgp.suite("philadelphia") + cdgp.suite("geom-demands")
    study = cdgp.compare(instances, ["auto"], time_limit=a.cap, out=a.out / "public", on_progress=progress("auto"))
    comparison, rows, show = finished(study), [], progress("certificates and baseline")
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "baseline")
        subprocess.run(["c++", "-O3", "-march=native", BASELINES / "anneal.cpp", "-o", program], check=True)
        for done, run in enumerate(comparison.runs, 1):
            result, instance = run.result, comparison.instances[run.instance]
            outcome = cdgp.certify(instance, result, Path(folder, "proof.cert"))
            if not outcome.certified:
                sys.exit(f"{run.instance}: {outcome.message}")
            other = baseline_span(program, instance, result)
            figures = result.lower_bound, result.span, other, result.seconds, outcome.seconds, run.peak_memory >> 20
            rows.append((instance.folder, run.instance, *figures))
            show(done, len(comparison.runs))
    columns = ["family", "instance", "lower", "span", "baseline", "seconds", "certifying", "mib"]
    save_table(table := pd.DataFrame(rows, columns=columns), a.out, "public-runs")
    table = table.eval("proven = span == lower\ngap = 100 * (span / lower - 1)")
    table = table.eval("no_worse = span <= baseline\nbetter = span < baseline")
    sums = dict.fromkeys(["proven", "seconds", "certifying", "no_worse", "better"], "sum")
    save_table(table.groupby("family", as_index=False).agg(sums | {"gap": "max", "mib": "max"}), a.out, "public")


def main() -> None:
    parser = parser_for("bench-demands", __doc__)
    parser.add_argument("--cap", type=float, default=60, help="seconds a run; default: %(default)s")
    measure(parser.parse_args())


if __name__ == "__main__":
    main()
