"""The checker never accepts a false bound, whatever the file says."""

import gzip
import math
import random
import resource
import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from certificate_files import assert_sound, check, pack, proof_by
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, TESTS, optimum

import cdgp
from cdgp import generate
from cdgp.certificates import nogoods as checker_nogoods
from cdgp.certificates.budget import Budget
from cdgp.certificates.subgraph import subgraph_of
from cdgp.solvers.exact.equality import spans
from cdgp.solvers.exact.proving import equality, nogoods, orders
from cdgp.solvers.exact.proving import equality as equality_prover
from cdgp.solvers.exact.proving.task import Colorable

RULES = ["tree", "orders", "nogoods", "parity", "balance", "splits", "directions"]
PROVERS = {"mingeq": [orders.prove_by_layers, nogoods.prove_by_learning, nogoods.prove_by_directions]}
PROVERS["mineq"] = [equality.prove_equality]


def small_instance(seed):
    rng = random.Random(seed)
    problem, n, longest = rng.choice(["mingeq", "mineq"]), rng.randint(4, 6), rng.choice([1, 2, 4, 9, 400])
    pairs = rng.sample(list(combinations(range(n), 2)), rng.randint(n - 1, n + 2) if problem == "mineq" else n + 2)
    hidden = [rng.randint(0, longest) for _ in range(n)]
    if problem == "mineq" and rng.random() < 0.3:
        pairs = [(v, (v + 1) % n) for v in range(n)]
    is_planted = problem == "mineq" and rng.random() < 0.5
    edges = [(u, v, abs(hidden[u] - hidden[v]) if is_planted else rng.randint(1, longest)) for u, v in pairs]
    return cdgp.Instance.from_edges(edges, problem, vertices=range(n))


@cache
def valid_proofs():
    """Every prover on every one of some small instances, at the optimum."""
    proofs = []
    for instance in map(small_instance, range(100)):
        if (best := optimum(instance)) != 1:
            proofs += [(instance, *proof_by(prover, instance, best)) for prover in PROVERS[instance.problem]]
    clique = generate.random_graph(4, edges=6).with_uniform(3)
    return [*proofs, (clique, {"lower_bound": 10, "rule": "tree", "vertices": list("1234")}, [])]


@pytest.mark.kernels
def test_every_prover_is_accepted_and_every_rule_occurs():
    assert all(check(instance, pack(claim, numbers)).flaw is None for instance, claim, numbers in valid_proofs())
    assert {claim["rule"] for _, claim, _ in valid_proofs()} == set(RULES)


def test_no_prover_refutes_a_span_that_fits():
    for instance in map(small_instance, range(60)):
        for prover in PROVERS[instance.problem] if optimum(instance) else ():
            with pytest.raises(Colorable):
                proof_by(prover, instance, optimum(instance) + max(1, math.gcd(*instance.edges[:, 2])))


def test_a_raised_bound_or_a_weakened_instance_is_never_accepted():
    for instance, claim, numbers in valid_proofs():
        if "lower_bound" in claim:
            assert check(instance, pack(claim | {"lower_bound": claim["lower_bound"] + 1}, numbers)).flaw
            assert check(instance, pack(claim | {"infeasible": True}, numbers)).flaw
        assert_sound(instance.with_problem("mingeq"), claim, numbers)
        for row in range(0, instance.m, 2):
            shorter = instance.edges.copy()
            shorter[row, 2] = max(0, shorter[row, 2] - 1)
            for edges in (shorter, np.delete(instance.edges, row, axis=0)):
                assert_sound(replace(instance, edges=edges), claim, numbers)


@settings(max_examples=1200)
@given(st.data())
def test_a_damaged_proof_of_a_false_bound_is_never_accepted(data):
    instance, claim, numbers = data.draw(st.sampled_from(valid_proofs()))
    claim, numbers = dict(claim), list(numbers)
    if "lower_bound" in claim:
        claim["lower_bound"] += 1
    else:
        instance = replace(instance, edges=np.delete(instance.edges, data.draw(st.integers(0, instance.m - 1)), axis=0))
    for _ in range(data.draw(st.integers(0, 3))):
        first, second = (data.draw(st.integers(0, max(0, len(numbers) - 1))) for _ in range(2))
        match data.draw(st.sampled_from(["drop", "swap", "alter", "add", "rule", "vertices", "parameter"])):
            case "drop":
                del numbers[first : first + data.draw(st.sampled_from([1, 2, 99]))]
            case "swap" if numbers:
                numbers[first], numbers[second] = numbers[second], numbers[first]
            case "alter" | "add" as kind:
                numbers[first : first + (kind == "alter")] = [data.draw(st.integers(-9, 12) | st.just(-(2**63)))]
            case "rule":
                claim["rule"] = data.draw(st.sampled_from(RULES))
            case "vertices":
                claim["vertices"] = data.draw(st.lists(st.sampled_from(list(map(str, instance.labels))), max_size=7))
            case "parameter":
                key, place = data.draw(st.sampled_from(["tabled", "mirror", "pinned", "order"])), st.integers(-1, 6)
                claim[key] = data.draw(place if key in ("tabled", "mirror") else st.lists(place, max_size=6))
    assert_sound(instance, claim, numbers)


def test_an_adversary_who_tries_every_reason_proves_nothing():
    """It builds a proof by `orders` step by step, and takes any reason but NEW that the checker lets pass."""
    from cdgp.certificates.orders import DEAD, EXCUSED, NEW, _Orders

    for instance in (item.with_problem("mingeq") for item in map(small_instance, range(120))):
        best = optimum(instance)
        graph = subgraph_of(instance.n, instance.edges, best, Budget())
        rules, numbers = _Orders(graph, best % (instance.n + 1)), []
        rows = np.ones((1, graph.n), rules.distance.dtype)
        for _ in range(graph.n):
            parent, v = np.nonzero(rules.may_go_first(rows))
            children, kept = rules.children(rows[parent], v), []
            for i, child in enumerate(children):
                step = rows[parent[i : i + 1]], v[i : i + 1], children[i : i + 1]
                is_dead = (child > rules.deadline).any() or (child.any() and not rules.may_go_first(step[2]).any())
                reasons = [DEAD] * bool(is_dead) + [j for j, row in enumerate(kept) if (row <= child).all()]
                reasons += [EXCUSED - u for u in range(graph.n) if rules._are_excused(*step, np.array([u]))]
                numbers.append(reasons[0] if reasons else NEW)
                kept += [] if reasons else [child]
            rows = np.array(kept, rows.dtype).reshape(-1, graph.n)
        claim = {"lower_bound": best + 1, "rule": "orders", "tabled": rules.tabled}
        proof = check(instance, pack(claim | {"vertices": list(map(str, instance.labels))}, numbers))
        assert proof.flaw == "the last layer holds a coloring"


def test_a_vertex_counts_only_as_often_as_it_needs_a_color():
    plan = cdgp.Instance.from_edges([("a", "b", 2)], demands={"a": 2, "b": 0}, separations=3)
    claims = [(4, "aa"), (7, "aaa"), (3, "ab")]
    flaws = [check(plan, pack({"lower_bound": k, "rule": "tree", "vertices": list(v)})).flaw for k, v in claims]
    assert flaws[0] is None and "listed 3 times" in flaws[1] and "needs 0" in flaws[2]


PATH, TRIANGLE = [(0, 1, 1), (1, 2, 2)], [(0, 1, 1), (1, 2, 1), (0, 2, 3)]


@pytest.mark.parametrize(
    ("edges", "problem", "bound", "claim", "numbers"),
    [
        (PATH, "mineq", 9, {"rule": "balance"}, []),
        (PATH, "mineq", 4, {"rule": "splits", "mirror": 0}, [0, 3]),
        (PATH, "mingeq", 4, {"rule": "orders", "tabled": 0}, [-1, -1, -1]),
        (TRIANGLE, "mingeq", 5, {"rule": "orders", "tabled": 0}, [0, -2, -1, -1, -1]),
        ([(v, (v + 1) % 6, 1) for v in range(6)], "mineq", 9, {"rule": "directions", "order": [*range(6)]}, []),
    ],
)
def test_each_rule_on_its_own_refuses_a_short_cut(edges, problem, bound, claim, numbers):
    instance = cdgp.Instance.from_edges(edges, problem)
    proof = check(instance, pack(claim | {"lower_bound": bound, "vertices": list(map(str, instance.labels))}, numbers))
    assert optimum(instance) < bound and proof.flaw


def test_a_piece_keeps_both_of_its_directions():
    """The piece puts vertex 1 below vertex 0, and the order puts it above."""
    square = cdgp.Instance.from_edges([(0, 1, 2), (1, 2, 2), (2, 3, 2), (0, 3, 2)], "mineq")
    claim = {
        "lower_bound": 4,
        "rule": "directions",
        "vertices": list("0123"),
        "pieces": [[1, 0]],
        "order": [0, 1, 2, 3],
    }
    assert "have a coloring" in check(square, pack(claim)).flaw


def test_only_twins_are_ordered():
    claim = {"lower_bound": 4, "rule": "nogoods", "vertices": list("012"), "pinned": [], "ordered": [0, 1]}
    assert "no twins" in check(cdgp.Instance.from_edges(PATH), pack(claim, [-1])).flaw
    clique = cdgp.Instance.from_edges([(0, 1, 1), (1, 2, 1), (0, 2, 1)])
    assert check(clique, pack(claim | {"lower_bound": 3}, [-1])).flaw is None
    assert "nothing is pinned" in check(clique, pack(claim | {"pinned": [1, 0]}, [-1])).flaw


def test_a_cycle_of_directions_is_refuted_at_once_and_a_path_through_all_vertices_is_not():
    ring = cdgp.Instance.from_edges([(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 4, 1), (4, 5, 1), (0, 5, 1)])
    claim = {"lower_bound": 10**12, "rule": "nogoods", "vertices": list("012345"), "pinned": []}
    path, closing = [22, 2, 20, 2, 18, 2, 16, 2, 12, 2], [15, 2]
    assert "nogood 1 does not follow" in check(ring, pack(claim, [5, *path, -1])).flaw
    assert "no contradiction" in check(ring, pack(claim, [6, *path, *closing, -1])).flaw


def test_a_nogood_with_two_open_facts_says_nothing():
    """The three directions of a cycle cannot all hold, but any one of them can."""
    ring = cdgp.Instance.from_edges([(0, 1, 1), (1, 2, 1), (0, 2, 1)])
    claim, cycle = {"lower_bound": 99, "rule": "nogoods", "vertices": list("012"), "pinned": []}, [3, 6, 2, 10, 2, 9, 2]
    assert "no contradiction" in check(ring, pack(claim, [*cycle, -1])).flaw
    assert "nogood 2 does not follow" in check(ring, pack(claim, [*cycle, 2, 6, 2, 10, 2, -1])).flaw


def test_only_a_uniform_clique_is_pinned():
    path = cdgp.Instance.from_edges([(0, 1, 1), (1, 2, 1)])
    claim = {"lower_bound": 3, "rule": "nogoods", "vertices": list("012"), "pinned": [0, 2]}
    assert "pinned" in check(path, pack(claim, [-1])).flaw
    wide = cdgp.Instance.from_edges([(0, 1, 1), (1, 2, 3)])
    assert "pinned" in check(wide, pack(claim | {"lower_bound": 5, "pinned": [0, 1]}, [-1])).flaw


def test_the_checker_forgets_what_the_search_has_dropped():
    instance = generate.random_graph(80, edges=900, seed=1).with_uniform(1)
    claim, numbers = proof_by(nogoods.prove_by_learning, instance, cdgp.solve(instance).span)
    assert min(numbers) < -1 and check(instance, pack(claim, numbers)).flaw is None
    assert "before it is learned" in check(instance, pack(claim, [-2, *numbers])).flaw


@pytest.mark.kernels
def test_the_compiled_loop_and_the_plain_one_agree(monkeypatch):
    instance = generate.random_graph(12, edges=45, max_distance=3, seed=1)
    claim, numbers = proof_by(nogoods.prove_by_learning, instance, cdgp.solve(instance).span)
    proofs = [(instance, claim, numbers), *(proof for proof in valid_proofs()[:60] if proof[1]["rule"] == "nogoods")]
    rng = random.Random(0)
    for own, claim, numbers in proofs * 3:
        damaged = [
            rng.choice([number + 1, -(2**63), 2**63 - 1]) if rng.random() < 0.01 else number for number in numbers
        ]
        for content in (pack(claim, numbers), pack(claim, damaged)):
            monkeypatch.setattr(checker_nogoods, "_PLAIN_ROUNDS", 0)
            compiled = check(own, content)
            monkeypatch.setattr(checker_nogoods, "_PLAIN_ROUNDS", 10**9)
            assert compiled == check(own, content)


def test_the_compiled_loop_checks_its_indices():
    graph = subgraph_of(2, np.array([[0, 1, 1]]), 5, Budget())
    tables = checker_nogoods.tables_for(graph, checker_nogoods.numbered_edges(graph), [], np.array([-1]))
    with pytest.raises(IndexError):
        checker_nogoods._follow_compiled(tables._replace(pushes=tables.pushes[:-1] + 99), 10**6)


def test_a_long_proof_is_checked_without_the_compiler(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    monkeypatch.setattr(checker_nogoods, "_PLAIN_ROUNDS", 0)
    monkeypatch.setattr(checker_nogoods, "_follow_compiled", None)
    folder = TESTS / "data" / "certificates-v1"
    assert cdgp.check_certificate(cdgp.read(folder / "nogoods.col"), folder / "nogoods.cert").flaw is None


def test_restarts_leave_a_whole_tree_of_splits(monkeypatch):
    monkeypatch.setattr(spans, "WIDEST_BITSET_ON_SMALL_CORE", 10**4)
    for module in (spans, equality_prover):
        monkeypatch.setattr(module, "FIRST_BUDGET", 1)
        monkeypatch.setattr(module, "FIRST_VERTEX_BUDGET", 0)
    monkeypatch.setattr(equality.intervals, "decide", lambda *_: (equality.UNDECIDED, 0))
    longest = 0
    for seed in range(25):
        instance = generate.random_graph(26, "even", edges=32, max_distance=20, problem="mineq", seed=seed)
        instance = replace(instance, edges=instance.edges * [1, 1, 2] - [0, 0, 1])
        result = cdgp.solve(instance)
        claim, numbers = proof_by(equality.prove_equality, instance, result.lower_bound)
        longest = max(longest, len(numbers))
        assert check(instance, pack(claim, numbers)).flaw is None
    assert longest > 200


def test_no_cut_of_a_certificate_passes():
    instance, claim, numbers = next(proof for proof in valid_proofs() if len(proof[2]) > 20)
    content = pack(claim, numbers)
    for end in range(len(content)):
        with pytest.raises(cdgp.InputError, match=r"proof\.cert"):
            check(instance, content[:end])
    assert "goes on" in check(instance, pack(claim, [*numbers, 0])).flaw
    with pytest.raises(cdgp.InputError, match="newer cdgp"):
        check(instance, gzip.compress(b"cdgp-certificate 4\n{}\n"))


FUZZ = """
import gzip, pickle, random, sys, cdgp
rng, values = random.Random(0), [None, True, -1, 0, 2**31, 2**62, 10**30, 1.5, "x", [], [[0]], {}, [2**40], ["0"] * 99]
for instance, claim, numbers in pickle.load(sys.stdin.buffer) * 4:
    claim = claim | {rng.choice([*claim, "infeasible", "tabled"]): rng.choice(values)}
    content = bytearray(gzip.decompress(pack(claim, numbers)))
    for _ in range(rng.randrange(3)):
        start = rng.randrange(len(content))
        content[start : start + rng.randrange(9)] = rng.choice([b"", b"\\xff" * 8, b"\\x7f" * 8, b"[" * 10**5, b"\\n"])
    open(sys.argv[1], "wb").write(gzip.compress(content))
    try:
        cdgp.check_certificate(instance, sys.argv[1], time_limit=0.5)
    except cdgp.InputError:
        pass
for claim in [b" " * 2**27, b'{"lower_bound": 3, "rule": "nogoods", "pinned": [], "vertices": ["0", "1"]}\\n']:
    content = b"cdgp-certificate 1\\n" + claim + b"\\x01" * 4 + bytes(4)
    open(sys.argv[1], "wb").write(gzip.compress(content, 1))
    try:
        assert cdgp.check_certificate(instance.with_problem("mingeq"), sys.argv[1]).flaw
    except cdgp.InputError:
        pass
"""


def test_the_parser_under_caps_on_time_and_memory(tmp_path):
    import inspect
    import pickle

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    script = f"import json, numpy as np\n{inspect.getsource(pack)}{FUZZ}"
    command = [sys.executable, "-P", "-c", script, tmp_path / "fuzzed.cert"]
    done = subprocess.run(command, input=pickle.dumps(valid_proofs()), preexec_fn=cap, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()[-2000:]


def test_certificates_of_format_1_are_accepted():
    for file in sorted((TESTS / "data" / "certificates-v1").glob("*.cert")):
        assert cdgp.check_certificate(cdgp.read(file.with_suffix(".col")), file).flaw is None, file
    assert file.stem == max(RULES)


def test_the_checker_loads_no_solver():
    folder = TESTS / "data" / "certificates-v1"
    script = "import sys, cdgp; cdgp.check_certificate(cdgp.read('orders.col'), 'orders.cert'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=folder, text=True).split()
    assert not {"numba", "cdgp.solvers", "cdgp.models", "cdgp.graphs"} & set(loaded)
    assert not any("float" in file.read_text() for file in (ROOT / "cdgp" / "certificates").glob("[!c]*.py"))
