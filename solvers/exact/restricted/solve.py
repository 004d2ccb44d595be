"""Solve an instance with mixed relations, lists of colors or a largest color, and explain it if nothing fits.

It is first put into channel numbers. If only a largest color is then left, the portfolio for plain instances takes it.
"""

from contextlib import suppress

from cdgp.problem.expansion import by_label
from cdgp.problem.instance import Instance, Problem, uncapped
from cdgp.run.result import Progress, Stop
from cdgp.run.run import Run, RunStopped
from cdgp.solvers.exact.restricted.bounds import RestrictedBounds
from cdgp.solvers.exact.restricted.channels import Channels, in_channel_numbers
from cdgp.solvers.exact.restricted.minimal_conflict import Decider, explain
from cdgp.solvers.exact.restricted.strategies import Outside, search


def solve_restricted(
    instance: Instance, run: Run, solve_plain: Decider, outside: Outside | None = None, *, explains: bool = True
) -> None:
    def decide(part: Instance, trial: Run) -> None:
        converted, channels = in_channel_numbers(part)
        if not (converted.restricts_colors or converted.exact_pairs is not None):
            top, plain = converted.max_color, uncapped(converted)
            # A run on EQ keeps no bounds, so it would not learn that nothing fits.
            plain = plain.with_problem(Problem.MINEQ) if top and plain.problem is Problem.EQ else plain
            inner = _in_channels(part, trial, plain, channels, top)
            with suppress(RunStopped):
                solve_plain(plain, inner)
        else:
            inner = _in_channels(part, trial, converted, channels, converted.max_color)
            with suppress(RunStopped):
                _search(RestrictedBounds(converted, inner), trial, outside or {})
        if inner.claims.infeasible:
            trial.report_infeasible(inner.claims.evidence)
        trial.stats.update(inner.stats)
        trial.should_stop()

    decide(instance, run)
    if run.claims.infeasible and explains:
        began = run.elapsed
        run.report_conflict(explain(instance, run, decide))
        run.stats["explaining_seconds"] = run.elapsed - began


def _search(bounds: RestrictedBounds, run: Run, outside: Outside) -> None:
    search(bounds, outside)
    if not (bounds.closed or run.should_stop() or bounds.run.remaining == 0):
        cause = "the spans or the demands are too large for a complete search with these restrictions"
        run.stop(Stop.EXHAUSTED if bounds.has_coloring else Stop.REFUSED, cause + "; try auto" * (not outside))


def _in_channels(instance: Instance, run: Run, posed: Instance, channels: Channels, top: int | None) -> Run:
    """Return a run on the instance in channel numbers, which reports to this one in colors.

    It stops once the lower bound passes the channel `top`.
    """

    def take(point: Progress, colors: list[int] | None) -> None:
        if colors is None:
            bound, _, evidence, prices = inner.claims
            if bound > (top or bound):
                run.report_infeasible(evidence)
            else:
                run.report_bound(channels.color(bound), evidence, prices=prices and [channels.step * p for p in prices])
        elif max(colors) <= (top or max(colors)):
            run.report_coloring(by_label(instance, list(map(channels.color, colors))).values())
        if run.claims.infeasible or (run.span is not None and instance.problem is Problem.EQ):
            inner.stop()

    inner = run.nested(posed, take)
    return inner
