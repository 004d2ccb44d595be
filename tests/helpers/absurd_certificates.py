"""Small certificates that ask the checker for far too much. As a program, it prints the worst cost among them.

python tests/helpers/absurd_certificates.py COUNT TIME_LIMIT
"""

import random
import resource
import sys
import time
from contextlib import suppress
from functools import cache

from certificate_files import check, pack

import cdgp

RULES = ["tree", "orders", "nogoods", "prices", "lists", "list-prices", "parity", "balance", "splits", "directions"]
RULES += ["dolls"]
SIZES = [0, 1, 2, 3, 24, 10**3, 10**6, 10**9, 10**12, 2**62]


@cache
def instances():
    """Each is a few lines as a file, but has a huge expansion, span, or list of colors."""
    edges, rng = cdgp.Instance.from_edges, random.Random(0)
    return [
        edges([("a", "b", 3)]),
        edges([("a", "b", 10**12), ("b", "c", 1), ("a", "c", 10**9)]),
        edges([], vertices=["a"], demands=4000, separations=2),
        edges([("a", "b", 2)], demands=50_000, separations=3),
        edges([("a", "b", 2)], demands=600, separations=3),
        edges([("a", "b", 2, "=")], demands=2000, separations=0, blocked=[1]),
        edges([("a", "b", 2)], demands=300, allowed=range(1, 2 * 10**6, 2)),
        edges([("a", "b", 5, "="), ("b", "c", 5, "="), ("a", "c", 11), ("c", "d", 10**12)], blocked=[1]),
        edges([(v, (v + 1) % 90, 2 * rng.randrange(10**11)) for v in range(90)], "mineq"),
        edges([(v, (v + 1) % 90, 2 * rng.randrange(10**7)) for v in range(90)], "mineq"),
        edges([(v, v + 1, 3**v) for v in range(25)], "mineq"),
        edges([(v, v + 1, 2 + v % 3) for v in range(7000)]),
        cdgp.generate.random_graph(30, edges=300),
    ]


def absurd(seed):
    """An instance, and the content of a certificate whose members and steps are extreme but well-formed."""
    rng = random.Random(seed)
    instance, rule = rng.choice(instances()), rng.choice(RULES)
    counts = instance.demands if instance.demands and "prices" not in rule else [1] * instance.n
    vertices = [str(label) for label, count in zip(instance.labels, counts, strict=True) for _ in range(count)]
    n = len(vertices)
    claim = {"rule": rule, "lower_bound": rng.choice(SIZES[3:]), "vertices": vertices, "pinned": [], "mirror": 0}
    claim |= {"tabled": min(n, rng.choice([0, 10, 24])), "unit": 1, "scale": 1, "order": list(range(min(n, 99)))}
    claim |= rng.choice([{}, {}, {"infeasible": True}, {"ordered": list(range(n - 1))}, {"pieces": [[0, 1]] * 9999}])
    claim |= {"priced": min(n, 62), "depth": 2} | rng.choice(
        [{}, {}, {"raster": [1, rng.choice([1, 2])]}, {"within": 10**7}]
    )
    numbers = [rng.choice([-1, -2, *SIZES]) for _ in range(rng.choice([0, 3, 9]))]
    if "prices" in rule and n < 99:
        numbers = [rng.choice(SIZES[1:-1]) if u == v else 0 for u in range(n) for v in range(n)] + [0] * n
    return instance, pack(claim, numbers + [rng.choice([0, 1, -2])] * rng.choice([0, 9, 10**5]))


def main(count, time_limit):
    costs = []
    for seed in range(count):
        instance, content = absurd(seed)
        began = time.process_time()
        with suppress(cdgp.InputError):
            check(instance, content, time_limit)
        costs.append((time.process_time() - began, seed))
    print("the longest, in CPU seconds by seed:", [f"{seconds:.2f} ({seed})" for seconds, seed in sorted(costs)[-8:]])
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MiB")


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]))
