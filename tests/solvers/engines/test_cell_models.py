"""Formulations with a variable for each cell and color."""

import subprocess
import sys
from dataclasses import replace
from itertools import combinations

import pytest
from support import listed_network, network, optimum

import cdgp
from cdgp.models.common.cell_windows import windows
from cdgp.solvers import MilpSolver


@pytest.mark.parametrize("solver", ["milp-cells", "sat-cells", "cpsat-cells"])
def test_cell_models_agree_with_brute_force(solver):
    for seed in range(12 if solver == "milp-cells" else 60):
        for instance in network(seed, 4, 3, (1, 2, 4)), listed_network(seed):
            result = cdgp.solve(instance, solver, options={"greedy": False})
            assert result.proven and result.span == optimum(instance), seed


def test_windows_hold_exactly_the_pairs_that_clash():
    for seed in range(300):
        instance, top = network(seed), 1 + seed % 12
        instance = replace(instance, separations=[max(1, own) for own in instance.separations])
        gap, places = (
            instance.to_matrix(),
            [(v, c) for v in range(instance.n) if instance.demands[v] for c in range(1, top + 1)],
        )
        covered = set()
        for lowest, window in windows(instance, top):
            inside = sorted((v, c) for v, colors in window for c in colors if 1 <= c <= top)
            assert all(c >= lowest for _, c in inside)
            covered.update(combinations(inside, 2))
        alone = {(a, b) for a, b in combinations(places, 2) if a[0] == b[0] and instance.demands[a[0]] == 1}
        clashing = {(a, b) for a, b in combinations(places, 2) if abs(a[1] - b[1]) < gap[a[0], b[0]]}
        assert covered - alone == clashing - alone, seed


@pytest.mark.parametrize("kind", ["sat", "cpsat", "milp", "cpmpy"])
def test_a_new_formulation_for_demands_agrees_with_brute_force(cli, kind):
    if kind == "cpmpy":
        pytest.importorskip("cpmpy")
    assert cli("new", "mine", "--kind", kind, "--demands").code == 0
    for seed in range(6):
        instance = network(seed, 3, 2, (1, 2, 3))
        result = cdgp.solve(instance, "mine.py:Mine", options={"greedy": False})
        assert (result.status, result.span) == ("optimal", optimum(instance))


def test_colors_in_place_of_dicts_are_explained():
    class Colors(MilpSolver):
        takes_demands = True

        def formulate(self, model, instance, max_color):
            return [model.add_variable(f"x{v}", 1, max_color) for v in range(instance.n)]

    result = cdgp.solve(cdgp.Instance.from_edges([(1, 2, 2)], demands=2), Colors)
    assert result.status == "error" and "a dict from colors to variables" in result.message


def test_importing_cdgp_gives_the_bases_and_loads_nothing():
    code = "import sys, cdgp; assert 'numpy' not in sys.modules; print(cdgp.solvers.MilpSolver.__name__)"
    assert subprocess.run([sys.executable, "-P", "-c", code], capture_output=True, text=True).stdout == "MilpSolver\n"


def test_a_model_with_too_many_colors_is_refused_before_it_is_built(cli):
    cli("new", "mine", "--kind", "cpsat", "--demands")
    assert cdgp.solve(cdgp.Instance.from_edges([(1, 2, 10**8)]), "mine.py:Mine").stop == "refused"
