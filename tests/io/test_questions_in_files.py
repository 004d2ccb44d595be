"""Weights, sets of differences and objectives in tables, JSON and CALMA folders."""

import json
from pathlib import Path

import pytest
from questions import question

import cdgp

DATA = Path(__file__).parent.parent / "data" / "objectives-v3"
TWO_STEPS = (
    "If the problem has a solution, minimize the number of different values.\n"
    "If there is no solution, minimize the cost function with\n a1 = 100\n a2 = 7\n b1 = 5\n"
)


def test_every_question_survives_json(tmp_path):
    for seed in range(300):
        cdgp.write(instance := question(seed).instance(), tmp_path / "g.json")
        assert cdgp.read(tmp_path / "g.json") == instance, question(seed)


def test_the_samples_of_version_3_open():
    instance = cdgp.read(DATA / "network.json")
    assert (instance.objective, instance.relax, instance.demand_weights) == ("cost", ("demands",), (4, 1, 1))
    solution = cdgp.read_solution(DATA / "result.json", instance)
    assert cdgp.value_of(instance, solution.colors) == solution.value == cdgp.solve(instance, "cpsat").value


def test_a_table_holds_weights_and_sets(read, tmp_path):
    instance = read('from,to,distance,penalty\na,b,"{0,1,4}",\nb,c,2,3\nb,c,1,5\na,c,2,hard\n', minimize="cost")
    listed = sorted((own.u, own.v, str(own.relation), own.weight or 0) for own in instance.constraints())
    assert listed == [
        (0, 1, "none of 0-1, 4", 0),
        (0, 2, "at least 2", 0),
        (1, 2, "at least 1", 5),
        (1, 2, "at least 2", 3),
    ]
    with pytest.raises(cdgp.InputError, match="cannot hold forbidden differences"):
        cdgp.write(instance.posed("span"), tmp_path / "again.csv")


def test_a_lone_weight_is_open_under_cost(read):
    assert read("from,to,weight\na,b,3\n").max_distance == 3
    with pytest.raises(cdgp.InputError, match="distances, or what breaking them costs"):
        read("from,to,weight\na,b,3\n", minimize="cost")


@pytest.mark.parametrize("weight", ["-1", "0.5", "high", "1e10"])
def test_a_bad_weight_names_its_line(read, weight):
    with pytest.raises(cdgp.InputError, match=r"g\.csv.*3"):
        read(f"from,to,distance,penalty\na,b,2,1\nb,c,2,{weight}\n")


@pytest.mark.parametrize("suffix", ["col", "csv"])
def test_a_format_that_would_lose_the_question_is_refused(tmp_path, suffix):
    with pytest.raises(cdgp.InputError, match="json"):
        cdgp.write(cdgp.Instance.from_edges([(1, 2, 2)]).posed("order"), tmp_path / f"g.{suffix}")


def test_an_instance_for_the_span_is_still_written_as_version_1(tmp_path):
    cdgp.write(cdgp.Instance.from_edges([(1, 2, 2)]), tmp_path / "g.json")
    assert json.loads((tmp_path / "g.json").read_text())["version"] == 1


def calma(folder, prose, priority="2", mobility="1"):
    texts = {
        "dom": "1 2 10 20\n",
        "var": f"1 1 10 {mobility}\n2 1 10 0\n",
        "ctr": f"1 2 C > 3 {priority}\n",
        "cst": prose,
    }
    for name, text in texts.items():
        (folder / f"{name}.txt").write_text(text)
    return folder


def test_calma_asks_for_the_cost_only_where_something_is_soft(tmp_path):
    assert cdgp.read(calma(tmp_path, TWO_STEPS, "0", "0")).objective == "order"
    assert cdgp.solve(cdgp.read(calma(tmp_path, TWO_STEPS)), "cpsat").value == 5
    assert cdgp.solve(cdgp.read(calma(tmp_path, TWO_STEPS, mobility="0")), "cpsat").value == 7
    assert cdgp.solve(cdgp.read(tmp_path, minimize="span"), "cpsat").status == "infeasible"


@pytest.mark.parametrize(
    ("prose", "cause"),
    [
        (TWO_STEPS.replace("a2 = 7", ""), "no value for the coefficient a2"),
        (TWO_STEPS + "a2 = 8", "several values"),
        ("Minimize the number of frequencies or the span.", "--minimize order or --minimize span"),
        ("Good luck.", "names no objective"),
    ],
)
def test_calma_invents_neither_an_objective_nor_a_coefficient(tmp_path, prose, cause):
    with pytest.raises(cdgp.InputError, match=cause):
        cdgp.read(calma(tmp_path, prose))
