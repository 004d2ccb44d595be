"""The options of `auto` and `bpb-exact`."""

import re
from dataclasses import replace

import pytest
from support import ROOT, listed_network, network, optimum

import cdgp
from cdgp import generate
from cdgp.solvers.exact.options import STRATEGIES, TABLE

TOWERS = generate.geometric(40, seed=3)
CELLS = replace(generate.geometric(25, radius=0.4, seed=3), demands=(3,) * 25, separations=(10,) * 25)


def ran(instance, options):
    result = cdgp.solve(instance, f"auto[profile=1,{options}]")
    assert result.proven
    return {name for name in STRATEGIES if f"{name}_seconds" in result.stats}


def test_a_strategy_that_is_left_out_does_not_run():
    assert {"tabu", "annealing", "anchoring"} <= ran(CELLS, "without=patterns")
    assert not {"tabu", "annealing"} & ran(CELLS, "without=tabu+annealing")
    assert "tabu" not in ran(CELLS, "tabu=0")


def test_options_reach_a_portfolio_inside_another_and_other_threads():
    """Without a strategy that can prove, the search on the copies ends, and leaves the run open."""
    inner = "+".join(name for name in STRATEGIES if name != "copies")
    for threads in (1, 2):
        result = cdgp.solve(CELLS, f"bpb-exact[without={inner}]", threads=threads)
        assert result.status == "feasible" and result.stop == "exhausted"


def test_the_profile_names_the_sources_of_the_last_bounds_and_ends_with_its_run():
    stats = cdgp.solve(TOWERS, "auto[profile=1]").stats
    assert stats["last_coloring_from"] in STRATEGIES and stats[stats["last_bound_from"] + "_seconds"] > 0
    assert not cdgp.solve(TOWERS).stats


def test_a_number_changes_the_search():
    first, again, other = (cdgp.solve(CELLS, f"auto[first_sweeps={sweeps},annealing=100]") for sweeps in (1, 1, 500))
    assert first.colors == again.colors != other.colors and first.span == other.span


@pytest.mark.parametrize("end", ["lowest", "highest"])
def test_no_value_makes_an_answer_wrong(end):
    numbers = {name: own.metadata[end] for name, own in TABLE.items() if name not in (*STRATEGIES, "core_memory")}
    singles = [generate.random_graph(7, edges=16, max_distance=5, seed=seed) for seed in range(5)]
    for seed, instance in enumerate([*map(network, range(25)), *map(listed_network, range(15)), *singles]):
        shares = {name: TABLE[name].metadata[end] for name in STRATEGIES[seed % 3 :: 3]}
        result, best = cdgp.solve(instance, cdgp.Backend("auto", numbers | shares), time_limit=0.2), optimum(instance)
        assert result.status != "error" and (result.status != "infeasible" or best is None), seed
        assert best is None or (result.lower_bound or 0) <= best <= (result.span or best), seed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("without=tabuu", "no strategy 'tabuu' (did you mean tabu?)"),
        ("without=beam_width", "no strategy 'beam_width'"),
        ("without=3", "no strategy '3'"),
        ("beam=3", "no option 'beam'"),
        ("beam_width=0", "a whole number from 1 to 1,000"),
        ("beam_width=1.5", "a whole number"),
        ("tabu=true", "a number from 0 to 100"),
        ("tabu=NaN", "a number from 0 to 100"),
        ("tabu=2,without=tabu", "both left out and given a share"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(cdgp.InputError, match=re.escape(message)):
        cdgp.solve(TOWERS, f"auto[{options}]")


def test_an_ablation_is_a_study():
    comparison = cdgp.compare([CELLS], ["auto", "auto[without=[tabu,tabu+annealing]]"])
    titles = {run.result.solver for run in comparison.runs if run.result.proven}
    assert titles == {"auto", "auto[without=tabu]", "auto[without=tabu+annealing]"}


def test_the_manual_lists_each_option_as_the_table_has_it():
    page = (ROOT / "docs" / "solver-options.md").read_text()
    assert re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE) == list(TABLE)
    for name, own in TABLE.items():
        numbers = (
            "" if name in STRATEGIES else "{:,} | {lowest:,} to {highest:,} | ".format(own.default, **own.metadata)
        )
        assert f"| `{name}` | {numbers}{own.metadata['meaning']} |" in page
