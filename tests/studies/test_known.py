"""Published optima: which instances they apply to, and what they can prove."""

from dataclasses import replace

import pytest
from support import SMALL, faulty, hard_instance

import cdgp
from cdgp.checks.crosscheck import cross_check
from cdgp.studies.known import match_known

PATH = cdgp.read(SMALL / "path-5-3-5.col")


def test_known_optima_accuse_but_never_prove(tmp_path):
    (known := tmp_path / "known.csv").write_text("Instance;Optimum\npath-5-3-5;6\n")
    comparison = cdgp.compare([PATH], [faulty("FalseOptimum")], known=known)
    assert [finding.kind for finding in comparison.contradictions] == ["known value"]
    assert cdgp.compare([PATH], [faulty("Honest")], known={PATH.name: 16}).verdicts[PATH.name].state == "open"
    with pytest.warns(cdgp.Notice, match="name none"):
        assert not cdgp.compare([PATH.with_problem("mineq")], ["sat"], known=known).contradictions


def test_known_optima_hold_for_one_form_of_one_instance(cli, tmp_path):
    rows = "instance,optimum,uniform,demands\nP,6\nq.col,2\nr.1,6\nP,4,3\nP,11,,yes\n"
    (known := tmp_path / "known.csv").write_text(rows)

    def matched(*instances):
        return dict(cdgp.compare(instances, [faulty("Honest")], known=known).known)

    named = replace(PATH, name="p.col")
    assert matched(named) == {"p.col": 6} and matched(named.with_uniform(3)) == {"p.col": 4}
    assert matched(cdgp.Instance(named.labels, named.edges, name="p.col", demands=(2, 1, 1, 1))) == {"p.col": 11}
    assert matched(named.with_uniform(1)) == matched(named.subgraph([1, 2])) == {}
    assert list(matched(*(replace(PATH, name=name) for name in ("r.1", "r.2", "x/r.1.col.gz")))) == [
        "r.1",
        "x/r.1.col.gz",
    ]
    with pytest.warns(cdgp.Notice, match="fits 2 different instances"):
        assert matched(named, replace(hard_instance(), name="other/p.col")) == {}
    cdgp.write(PATH, "p.col")
    cdgp.write(PATH.with_uniform(1), "q.col.b")
    outcome = cli("compare", "p.col", "q.col.b", "--uniform", 1, "--known", known, "--solvers", "sat", "--out", "s")
    assert outcome.code == 0 and "leave out 1 of 2 instances: p.col (uniform 1)" in outcome.err
    assert cdgp.load_study("s").known == {"q.col.b (uniform 1)": 2}


def test_a_known_value_of_a_uniform_form_holds_for_no_part_of_it(tmp_path):
    (tmp_path / "known.csv").write_text("instance,uniform,optimum\ntriangle,2,5\n")
    triangle = cdgp.Instance.from_edges([(1, 2, 2), (2, 3, 2), (1, 3, 4)], name="triangle")
    uniform = triangle.with_uniform(2)
    assert match_known(tmp_path / "known.csv", [uniform]).optima == {"triangle": 5}
    for part in (uniform.subgraph([1, 2]), triangle.subgraph([1, 2]), triangle.subgraph([1, 3]).with_uniform(2)):
        assert not match_known(tmp_path / "known.csv", [part]).optima


def test_an_unchecked_value_accuses_no_run(public):
    values = match_known(None, cdgp.suite("calma", "scen06", "scen07"))
    assert values.optima == {"scen06": 3389} and values.bounds == {"scen07": cdgp.Bounds(None, 343592)}
    runs, below = cdgp.compare([PATH], ["sat"]).runs, cdgp.Bounds(None, 2)
    assert not cross_check(PATH, runs, None, below, values.sources["scen07"]).contradictions
    assert cross_check(PATH, runs, None, below, values.sources["scen06"]).contradictions
