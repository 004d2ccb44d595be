"""`auto` with one thread beside more, on the instances whose runs take over a second on average.

The average is over all numbers of threads, so that no instance is chosen for the bad luck of one of them. With more
threads than cores, the CPU time of the busiest thread estimates the time on a machine that has enough. That leaves out
what threads lose to each other through the GIL and the cache.
"""

import threading
from itertools import product

import pandas as pd
import psutil
from common import instances_named, parser_for, progress, save_table

import cdgp

LEAST_SECONDS, SAMPLING_SECONDS = 1, 0.02
WORKLOADS = [
    "geom",
    "philadelphia",
    "geom-demands",
    "districts/hex19*,hex37-24*,*-plain,*-border,*-kilohertz,hex37-12-blocked",
    "planted",
    "complete",
]
"""Without the instances that one thread may leave open, which would only add the cap to both sides."""


def timed(instance: cdgp.Instance, **settings: float) -> dict[str, float]:
    """Solve, and sample each thread's CPU time meanwhile, since that of a thread which has ended cannot be read."""
    process, done, latest = psutil.Process(), threading.Event(), dict[int, float]()

    def cpu_seconds() -> dict[int, float]:
        return {thread.id: thread.user_time + thread.system_time for thread in process.threads()}

    def sample() -> None:
        while not done.wait(SAMPLING_SECONDS):
            latest.update(cpu_seconds())

    before = cpu_seconds()
    (sampler := threading.Thread(target=sample)).start()
    try:
        result = cdgp.solve(instance, **settings)
    finally:
        done.set()
        sampler.join()
    busiest = max((seconds - before.get(thread, 0) for thread, seconds in latest.items()), default=result.seconds)
    return {"proven": result.proven, "seconds": result.seconds, "busiest_thread": min(busiest, result.seconds)}


def main() -> None:
    parser = parser_for("bench-threads", __doc__)
    parser.add_argument("suites", nargs="*", default=WORKLOADS, metavar="SUITE[/PATTERN]", help="default: WORKLOADS")
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2], help="default: %(default)s")
    parser.add_argument("--repeats", type=int, default=3, help="the number of seeds; default: %(default)s")
    parser.add_argument("--cap", type=float, default=60, help="seconds a run on enough cores; default: %(default)s")
    a, rows, show = parser.parse_args(), [], progress("runs")
    instances = [(name.partition("/")[0], instance) for name in a.suites for instance in instances_named(name)]
    cases = list(product(instances, range(a.repeats), a.threads))
    for (suite, instance), seed, threads in cases:
        limit = a.cap * max(1, threads / psutil.cpu_count())
        row = {"suite": suite, "instance": instance.name, "seed": seed, "threads": threads}
        rows.append(row | timed(instance, time_limit=limit, seed=seed, threads=threads))
        show(len(rows), len(cases))
    save_table(runs := pd.DataFrame(rows), a.out, "runs", show=False)
    slow = runs[runs.groupby("instance").busiest_thread.transform("mean") > LEAST_SECONDS]
    totals = pd.concat([slow, slow.assign(suite="all")]).groupby(["suite", "threads"], sort=False)
    columns = {"seed": "count", "proven": "sum", "seconds": "sum", "busiest_thread": "sum"}
    save_table(totals.agg(columns).rename(columns={"seed": "runs"}).reset_index(), a.out, "totals")


if __name__ == "__main__":
    main()
