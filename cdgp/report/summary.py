"""The finding of a study in plain sentences: who leads, by how much and how surely."""

from collections import Counter
from collections.abc import Iterator

from cdgp.errors import agreeing, counted
from cdgp.report.wording import MEASURES, joined, percent_text, seconds_text
from cdgp.studies.comparison import Comparison
from cdgp.studies.scores import FINDING, Score
from cdgp.studies.significance import fewest_instances

_MOST_NAMED = 4


def finding(comparison: Comparison) -> list[str]:
    """Return the paragraphs that open the report."""
    lead = [_lead(comparison), *_certainty(comparison), *other_contest(comparison), *_virtual_best(comparison)]
    paragraphs = lead, unranked(comparison), list(_state(comparison)), caveats(comparison)
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def unranked(comparison: Comparison) -> list[str]:
    """Return a sentence for each backend that a false claim has cost its rank."""
    findings = (comparison.discredited[score.solver] for score in comparison.scores if score.discredited)
    return [f"{f.solver} has no rank, and none of its claims counts: on {f.instance} it {f.message}." for f in findings]


def _criterion(first: Score, second: Score) -> str | None:
    theirs = second._criteria()
    return next((name for name, value in first._criteria().items() if value != theirs[name]), None)


def other_contest(comparison: Comparison) -> Iterator[str]:
    """Name the leader of the contest that does not give the ranks, if that is another backend."""
    for own in comparison._ranked[1:]:
        if comparison.contest == FINDING and own.proving_rank == 1 and own.proven:
            yield f"In proving, {own.solver} leads: it proves {_proofs(own)} in time."
        elif comparison.contest != FINDING and own.finding_rank == 1 and own.mean_gap is not None:
            yield f"In finding, {own.solver} leads, with a mean gap of {percent_text(own.mean_gap)}."


def deciding_measure(comparison: Comparison) -> str:
    """Return the measure on which the leader's advantage is tested."""
    if not (leaders := comparison._ranked[:2]):
        return "gap"
    first, second = leaders[0], leaders[-1]
    if (criterion := _criterion(first, second)) in ("colorings", "gap"):
        return "gap"
    if comparison.contest == FINDING and criterion not in ("proofs", "par2"):
        return "target" if comparison._has_targets else "gap"
    return "par2" if first.proven else "gap"


def common_instances(comparison: Comparison, measure: str) -> list[str]:
    values = comparison._measures.get(measure, {}).values()
    return sorted(set.intersection(*map(set, values))) if values else []


def _proofs(score: Score) -> str:
    return f"{score.proven} of {counted(score.runs, 'run')}"


def _lead(comparison: Comparison) -> str:
    if not (scores := comparison._ranked):
        return "No backend has a rank."
    first = scores[0]
    if len(scores) == 1:
        gap = "" if first.mean_gap is None else f", with a mean gap of {percent_text(first.mean_gap)}"
        kind = "backend" if len(comparison.scores) == 1 else "backend with a rank"
        return f"{first.solver} is the only {kind}. It proves {_proofs(first)} in time{gap}."
    second = scores[1]
    leads, rival = f"{first.solver} leads", f"for {second.solver}, the next best"
    alike = f"Both it and {second.solver}, the next best, prove {_proofs(first)} in time"
    criterion, par2 = _criterion(first, second), f"{seconds_text(first.par2)} against {seconds_text(second.par2)}"
    if criterion == "proofs":
        return f"{leads}. It proves {_proofs(first)} in time, against {_proofs(second)} {rival}. Its PAR-2 is {par2}."
    if criterion == "successes":
        rates = percent_text(first.success_rate), percent_text(second.success_rate)
        return f"{leads}. It reaches the target in {rates[0]} of its runs, against {rates[1]} {rival}."
    if criterion == "target":
        return (
            f"{leads}. It reaches the target as often as {second.solver}, the next best, but sooner: by PAR-2, in "
            f"{seconds_text(first.target_par2)} against {seconds_text(second.target_par2)}."
        )
    if criterion == "colorings":
        lacking = counted(first.uncolored, "run")
        return f"{leads}. It is left without a coloring in {lacking}, against {second.uncolored} {rival}."
    if criterion == "gap":
        return (
            f"{leads}. Its values lie {percent_text(first.mean_gap)} above the best known ones on average, against "
            f"{percent_text(second.mean_gap)} {rival}."
        )
    if criterion == "par2":
        factor = f", a factor of {second.par2 / first.par2:,.1f}" if first.par2 else ""
        return f"{leads}. {alike}, but its PAR-2 is {par2}{factor}."
    if criterion == "integral" and second.primal_integral is not None:
        return (
            f"{first.solver} and {second.solver} find equally good colorings. {first.solver} finds them sooner, with a "
            f"primal integral of {seconds_text(first.primal_integral)} against {seconds_text(second.primal_integral)}."
        )
    tied = [score.solver for score in scores if _criterion(first, score) in (None, "integral")]
    what = "their values" if comparison.contest == FINDING else "their proofs and their values"
    return f"No backend leads: {joined(tied, _MOST_NAMED)} tie in {what}."


def too_few_instances(comparison: Comparison, measure: str) -> str | None:
    """Return a sentence if no difference in this measure could be significant, whatever the runs had given."""
    backends, common = len(comparison._ranked), len(common_instances(comparison, measure))
    if backends < 2 or common >= (fewest := fewest_instances(backends)):
        return None
    return (
        f"There are too few instances for any difference to be significant: {backends} backends need {fewest} in "
        f"common, and these have {common}."
    )


def _certainty(comparison: Comparison) -> Iterator[str]:
    if len(comparison._ranked) < 2:
        return
    (first, second), measure = comparison._ranked[:2], deciding_measure(comparison)
    if too_few := too_few_instances(comparison, measure):
        yield too_few
        return
    tests = [test for test in comparison.significance() if test.measure == measure]
    for test in (test for test in tests if set(test.pair) == {first.solver, second.solver} and test.wins):
        wins, losses = (test.wins, test.losses) if test.pair[0] == first.solver else (test.losses, test.wins)
        if not test.significant:
            verdict = "That may be chance"
        else:
            verdict = "The lead is significant" if test.better == first.solver else f"The test favors {second.solver}"
        yield (
            f"{verdict}: by {MEASURES[measure]}, {first.solver} is better than {second.solver} on {wins} of "
            f"{test.instances} instances and worse on {losses} (p = {test.p_value:.2g})."
        )


def _virtual_best(comparison: Comparison) -> Iterator[str]:
    first, best = comparison.scores[0], comparison.virtual_best
    if best is None or len(comparison._ranked) < 2:
        return
    opening = "The virtual best, which picks the best backend for each run,"
    if best.proven > first.proven:
        yield f"{opening} would prove {_proofs(best)}."
    elif best.mean_gap is not None and percent_text(best.mean_gap) != percent_text(first.mean_gap):
        yield f"{opening} would have a mean gap of {percent_text(best.mean_gap)}."


def _state(comparison: Comparison) -> Iterator[str]:
    states = Counter(str(verdict.state) for verdict in comparison.verdicts.values())
    words = {"optimal": "solved to optimality", "contradiction": "in dispute"}
    parts = [f"{count} {agreeing(count, 'is', 'are')} {words.get(state, state)}" for state, count in states.items()]
    yield f"Of {counted(len(comparison.instances), 'instance')}, {joined(parts)}."
    if not (comparison.contradictions or comparison.discredited):
        yield "No claim conflicts with a verified coloring."
    if missing := _by_backend(comparison, "misses"):
        yield f"Some searches finished short of the optimum: {missing}."
    if failing := _by_backend(comparison, "errors"):
        yield f"Some runs failed: {failing}."


def caveats(comparison: Comparison) -> list[str]:
    """Return a sentence for each kind of result that is shown but not credited to its backend."""
    texts = {
        "greedy_only": "Some runs never improved on the greedy start of cdgp, which counts only with a proof",
        "late_colorings": "Some runs found their best coloring after the time limit, where it does not count",
        "late": "Some proofs came after the time limit, where they do not count",
    }
    return [f"{text}: {counts}." for name, text in texts.items() if (counts := _by_backend(comparison, name))]


def _by_backend(comparison: Comparison, count: str) -> str:
    worst_first = sorted(comparison.scores, key=lambda score: -(getattr(score, count) or 0))
    return joined([f"{own} of {s.solver}" for s in worst_first if (own := getattr(s, count))], _MOST_NAMED)
