"""Certificates from end to end."""

import json
import resource
import subprocess
from dataclasses import replace

import dratify
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import COMMAND, PROBLEMS, SMALL, faulty, hard_instance, instances, optimum, solved_until

import cdgp
from cdgp import generate
from cdgp.solvers.exact.proving import certifier

PATH = SMALL / "path-5-3-5.col"


def assert_certified(instance, result, file):
    outcome = cdgp.certify(instance, result, file, time_limit=600)
    assert outcome.certified, outcome.message
    return cdgp.check_certificate(instance, file)


@settings(max_examples=120)
@given(st.data())
def test_every_claim_of_any_backend_is_certified(tmp_path, data):
    problem, solver = data.draw(st.sampled_from(PROBLEMS)), data.draw(st.sampled_from(["auto", "cpsat"]))
    instance = data.draw(instances(problem, 7, data.draw(st.sampled_from([1, 6, 300, 10**8]))))
    proof, best = assert_certified(instance, cdgp.solve(instance, solver), tmp_path / "c"), optimum(instance)
    assert proof.infeasible if best is None else proof.lower_bound == (0 if problem == "eq" else best)


@pytest.mark.parametrize(
    "instance",
    [
        cdgp.Instance.from_edges([]),
        generate.geometric(60, seed=3),
        generate.random_graph(45, edges=300).with_uniform(1),
        generate.planted(200, seed=2),
        generate.random_graph(3000, "tree", problem="mineq"),
        generate.partition([10**11 + 2 * v**7 for v in range(29)] + [10**11 + 2 * 10**11]),
        cdgp.Instance.from_edges([(v, (v + 1) % 61, 10**6 + v * v) for v in range(61)]),
        cdgp.Instance.from_edges([("a", "b", 2), ("b", 7, 1), ("a", 7, 3)], demands=[4, 3, 2], separations=[5, 3, 0]),
    ],
    ids=["empty", "geometric", "uniform", "planted", "tree", "partition", "wide cycle", "demands"],
)
def test_larger_instances(tmp_path, instance):
    result = cdgp.solve(instance)
    proof = assert_certified(instance, result, tmp_path / "c")
    assert result.proven and proof.infeasible == (result.status == "infeasible")


def test_the_bound_of_an_open_run(tmp_path):
    result = solved_until(hard_instance(), lambda lower, span: lower > hard_instance().max_distance + 1)
    assert assert_certified(hard_instance(), result, tmp_path / "c").lower_bound == result.lower_bound < result.span


@pytest.mark.parametrize(
    ("lengths", "problem", "solver", "found", "best"),
    [
        ([2, 1, 2], "mingeq", "bpb-prev", 4, 3),
        ([5, 3, 5], "mingeq", "bpb-prev-full", 8, 6),
        ([4, 2, 1, 2, 4], "mingeq", "bpb-select", 7, 5),
        ([3, 1, 4, 1, 3], "mineq", "bpb-select", None, 7),
        ([8, 2, 4, 3, 8], "mineq", "sat", 10, 10),
    ],
)
def test_the_counterexamples_of_the_manual(tmp_path, lengths, problem, solver, found, best):
    n = len(lengths) + (found is not None)
    instance = cdgp.Instance.from_edges([(v, (v + 1) % n, d) for v, d in enumerate(lengths)], problem)
    result = cdgp.solve(instance, "sat")
    assert (cdgp.solve(instance, solver).span, result.span) == (found, best)
    assert assert_certified(instance, result, tmp_path / "c").lower_bound == best


def test_solve_and_verify(cli, tmp_path):
    cli("generate", "geometric", 30, "--out", "g.col")
    assert cli("solve", "g.col", "--out", "r.json", "--certificate", "p.cert").code == 0
    cli("convert", "g.col", "g.csv")
    for file in ("g.col", "g.csv"):
        outcome = cli("verify", file, "r.json", "--certificate", "p.cert")
        assert outcome.code == 0 and "so this one is optimal" in outcome.out
    cli("solve", "g.col", "--uniform", 1, "--out", "u.json", "--certificate", "u.cert")
    weaker = cli("verify", "g.col", "r.json", "--certificate", "u.cert")
    assert weaker.code == 1 and "but the result claims" in weaker.out
    other = cli("verify", "g.col", "u.json", "--uniform", 1, "--certificate", "p.cert", "--json")
    assert other.code == 1 and not other.json["certificate"]["accepted"]
    (tmp_path / "cut.cert").write_bytes((tmp_path / "p.cert").read_bytes()[:-3])
    assert [cli("verify", "g.col", "r.json", "--certificate", name).code for name in ("cut.cert", "r.json", "no")] == [
        2
    ] * 3


def test_infeasibility_under_equality_says_nothing_of_mingeq(cli):
    square = SMALL / "square.col"
    cli("solve", square, "--problem", "eq", "--out", "r.json", "--certificate", "p.cert")
    assert "there is no coloring" in cli("verify", square, "r.json", "--certificate", "p.cert").out
    assert cli("verify", square, "r.json", "--problem", "mingeq", "--certificate", "p.cert").code == 2


def test_a_result_is_certified_afterwards_and_a_false_one_is_not(cli, tmp_path):
    cli("solve", PATH, "--solver", "sat", "--out", "plan.csv")
    assert cli("certify", PATH, "plan.csv", "p.cert").code == 0
    assert cli("verify", PATH, "plan.csv", "--certificate", "p.cert").code == 0
    for liar in ("FalseOptimum", "FalseInfeasible"):
        outcome = cli("solve", PATH, "--solver", faulty(liar), "--out", "r.json", "--certificate", "no.cert")
        assert outcome.code == 1 and "is false: there is a coloring" in outcome.err
    assert not list(tmp_path.glob("*no.cert")) and not list(tmp_path.glob(".*"))


def test_false_evidence_is_replaced_and_a_wrong_prover_is_caught(tmp_path, monkeypatch):
    instance = generate.geometric(30)
    result = cdgp.solve(instance)
    assert_certified(instance, replace(result, evidence=replace(result.evidence, vertices=(1, 2))), tmp_path / "c")
    monkeypatch.setattr(
        certifier, "refutation_of", lambda task: certifier.Refutation(task.vertices[:2], {"rule": "tree"})
    )
    outcome = cdgp.certify(instance, result, tmp_path / "no")
    assert outcome.failed and "checker rejects" in outcome.message and not (tmp_path / "no").exists()


@pytest.mark.slow
def test_when_time_or_disk_runs_out_the_result_stays_and_no_file_does(cli, tmp_path):
    cdgp.write(generate.geometric(80, seed=3), "g.col")
    arguments = ["solve", "g.col", "--out", "r.json", "--certificate", "p.cert"]
    late = cli(*arguments, "--certificate-time-limit", 1e-4)
    assert late.code == 3 and "the time ran out" in late.err
    assert cli(*arguments).code == 0
    size = (tmp_path / "p.cert").stat().st_size
    (tmp_path / "p.cert").unlink()
    full = subprocess.run(
        [*COMMAND, *arguments[:2], *arguments[4:], "--json"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size // 2, size // 2)),
        capture_output=True,
        text=True,
    )
    assert full.returncode == 2 and "p.cert: cannot be written" in full.stderr and json.loads(full.stdout)["span"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["g.col", "r.json"]


@pytest.mark.slow
def test_a_study_marks_each_optimum(cli, tmp_path):
    def assurance(solvers, *flags):
        return cli("compare", PATH, "--solvers", solvers, "--json", *flags).json["verdicts"][0]["assurance"]

    assert [assurance(solvers) for solvers in ("auto,bpb-exact", "auto,sat", "bpb-prev")] == ["claimed", "agreed", None]
    assert (
        assurance("sat,bpb-prev", "--certify", "--out", "s") == assurance("sat,bpb-prev", "--out", "s") == "certified"
    )
    assert cdgp.check_certificate(cdgp.read(PATH), tmp_path / "s/certificates/path-5-3-5.col.cert").lower_bound == 6
    assert ">certified<" in cdgp.write_report(cdgp.load_study("s"), "s").read_text()
    caught = cli("compare", PATH, "--solvers", faulty("FalseOptimum"), "--certify", "--out", "t")
    assert caught.code == 1 and cdgp.load_study("t").contradictions[0].witness_solver == "certifier"


def test_the_hunter_certifies_its_miss(cli):
    found = cli("hunt", "--solver", "bpb-prev", "--json").json["counterexample"]
    proof = cdgp.check_certificate(cdgp.read(found["file"]), found["certificate"])
    assert proof.lower_bound == found["reference"]["span"] < found["result"]["span"]


@pytest.mark.parametrize("instance", [generate.geometric(25, seed=1), cdgp.read(SMALL / "square.col", "eq")])
def test_an_outside_checker_accepts_the_drat_proof(tmp_path, instance):
    files = {"cnf": tmp_path / "f.cnf", "drat": tmp_path / "f.drat"}
    assert cdgp.solve(instance, "sat", options=files).stats["drat"].startswith("refutes")
    verdict = dratify.check_proof(dratify.parse_dimacs(files["cnf"].read_text()), files["drat"].read_text())
    assert verdict.ok and verdict.reached_empty
