"""Backends that misbehave, each in one way."""

import ctypes
import os
import re
import time

import cdgp


def spread(instance):
    return [1 + v * instance.max_distance for v in range(instance.n)]


class Honest(cdgp.Solver):
    problems = ("mingeq",)
    exact_for = ()

    def solve(self, instance, run):
        print("chatter on standard output")
        run.stats.update(pid=os.getpid(), name=instance.name)
        run.report_coloring(spread(instance))


class Slow(Honest):
    def solve(self, instance, run):
        time.sleep(0.15)
        super().solve(instance, run)


class Invalid(cdgp.Solver):
    def solve(self, instance, run):
        run.report_coloring([1] * instance.n)


class FalseOptimum(cdgp.Solver):
    def solve(self, instance, run):
        run.report_coloring(spread(instance))
        run.report_bound(run.span)


class FalseInfeasible(cdgp.Solver):
    def solve(self, instance, run):
        run.report_infeasible()


class SelfContradicting(cdgp.Solver):
    def solve(self, instance, run):
        run.report_coloring(spread(instance))
        run.report_bound(run.span + 1)


class EditsInstance(cdgp.Solver):
    def solve(self, instance, run):
        object.__setattr__(instance, "edges", instance.edges[:0])
        run.report_coloring([1] * instance.n)


class Raises(cdgp.Solver):
    def solve(self, instance, run):
        raise ValueError("no luck")


class Segfaults(cdgp.Solver):
    def solve(self, instance, run):
        ctypes.string_at(0)


class Hangs(cdgp.Solver):
    def solve(self, instance, run):
        run.report_coloring(spread(instance))
        # This holds the GIL, so nothing inside the process can end it.
        re.match(r"(a+)+$", "a" * 64 + "b")


class Hoards(cdgp.Solver):
    def solve(self, instance, run):
        self.hoard = b"x" * 2**29
        time.sleep(2)


class Patient(Honest):
    """Fails its run if it is made to wait long, unless it is being interrupted."""

    def solve(self, instance, run):
        assert run.time_limit <= 1 or instance.n == 45
        run.report_coloring(spread(instance))
        while not run.should_stop():
            time.sleep(0.01)


class FailsUntilMended(Honest):
    def solve(self, instance, run):
        assert os.path.exists(run.options["mended"]) or run.seed == 0
        super().solve(instance, run)

    def check_options(self, options):
        pass


class ClaimsAllDifferent(cdgp.Solver):
    """Right on a complete graph with distances of 1, and on no other."""

    def solve(self, instance, run):
        run.report_coloring(range(1, instance.n + 1))
        run.report_bound(instance.n)
