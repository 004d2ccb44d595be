"""Certificates as the tests take them apart and put them together."""

import gzip
import json
import tempfile
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np
from support import optimum

import cdgp
from cdgp.run.run import Run, Settings
from cdgp.solvers.exact.proving import certifier
from cdgp.solvers.exact.proving.task import Task

true_optimum = cache(optimum)


def pack(claim, numbers=()):
    head = f"cdgp-certificate 2\n{json.dumps(claim)}\n".encode()
    return gzip.compress(head + np.array(numbers, "<i8").tobytes())


def unpack(content):
    _, claim, body = gzip.decompress(content).split(b"\n", 2)
    return json.loads(claim), np.frombuffer(body, "<i8").tolist()


@cache
def scratch():
    return tempfile.TemporaryDirectory()


def check(instance, content, time_limit=20):
    (file := Path(scratch().name, "proof.cert")).write_bytes(content)
    return cdgp.check_certificate(instance, file, time_limit=time_limit)


def assert_sound(instance, claim, numbers):
    """Damage may describe a proof beyond the checker's limits, and then nothing is accepted."""
    with suppress(cdgp.InputError):
        proof, best = check(instance, pack(claim, numbers), time_limit=1), true_optimum(instance)
        assert proof.flaw or best is None or (not proof.infeasible and proof.lower_bound <= best), (claim, numbers)


def proof_by(prover, instance, bound, turns=None):
    """The claim and the numbers, or None if the prover has found no proof in so many turns."""
    file = Path(scratch().name, "made.cert")
    run = Run(instance, Settings(options={"path": file}))
    task, found = Task(instance, np.arange(instance.n), bound, run), []

    def steps():
        found.append((yield from prover(task)))

    for _ in islice(steps(), turns):
        run.check()
    if not any(found):
        return None
    certifier._write(found[0], task)
    return unpack(file.read_bytes())
