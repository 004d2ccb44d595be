"""Counts and lists of colorings against brute force."""

import csv
import json
from dataclasses import replace
from itertools import combinations_with_replacement, islice, pairwise, product
from pathlib import Path

import networkx as nx
import pytest
from questions import question, value
from support import hard_instance

import cdgp
from cdgp.graphs.enumeration import Enumeration


def every_plan(asked, top):
    def choices(v):
        allowed, blocked, fixed = (asked.lists.get(kind, {}).get(v) for kind in ("allowed", "blocked", "fixed"))
        colors = [c for c in range(1, top + 1) if c in (allowed or [c]) and c not in (blocked or ())]
        for own in combinations_with_replacement(colors, asked.demands[v] if asked.demands else 1):
            if all(b - a >= asked.separations[v] for a, b in pairwise(own)) and set(fixed or ()) <= set(own):
                yield own

    return sorted(plan for plan in product(*map(choices, range(asked.n))) if value(asked, plan) is not None)


def listed(colorings):
    return sorted(tuple(tuple(c) if isinstance(c, list) else (c,) for c in own.values()) for own in colorings)


def test_counts_and_lists_equal_brute_force():
    totals = []
    for seed in range(400):
        asked = question(seed)._replace(minimize="span", relax=[], keep=None, max_color=4 + seed % 4)
        plans, instance = every_plan(asked, asked.max_color), asked.instance()
        assert cdgp.count(instance) == (len(plans), True, asked.max_color), seed
        assert listed(cdgp.colorings(instance)) == plans, seed
        if plans and seed % 4 == 0:
            spans = [value(asked, plan) for plan in plans]
            assert cdgp.count(replace(instance, max_color=None)) == (spans.count(min(spans)), True, min(spans)), seed
        totals.append(len(plans))
    assert totals.count(0) > 20 and sum(total > 10 for total in totals) > 100


@pytest.mark.parametrize("seed", range(10))
def test_components_are_multiplied_and_remembered_rightly(seed):
    graph = nx.gnm_random_graph(8, 9, seed)
    edges = [(u, v, 1 + (u + v) % 2) for u, v in graph.edges]
    expected = sum(all(abs(own[u] - own[v]) >= d for u, v, d in edges) for own in product(range(4), repeat=8))
    assert cdgp.count(cdgp.Instance.from_edges(edges, vertices=graph), max_color=4).colorings == expected


def test_a_long_cycle_has_the_value_of_its_chromatic_polynomial():
    assert cdgp.count(cdgp.Instance.from_networkx(nx.cycle_graph(200)), max_color=4).colorings == 3**200 + 3


def test_the_iterator_is_lazy_and_not_limited_in_depth():
    path = cdgp.Instance.from_networkx(nx.path_graph(1100))
    first = list(islice(cdgp.colorings(path, max_color=9), 3))
    assert len(set(map(str, first))) == 3 and all(cdgp.verify(path, own) is None for own in first)


def test_a_search_that_is_cut_short_never_counts_too_many():
    instance = cdgp.Instance.from_networkx(nx.disjoint_union(nx.petersen_graph(), nx.cycle_graph(5)))
    counts = []
    for steps in range(0, 2000, 40):
        left = iter(range(steps))
        search = Enumeration(instance, 3, lambda left=left: next(left, None) is None)
        counts.append((search.count(), search.is_cut_short))
    assert all(found <= 3600 if is_cut else found == 3600 for found, is_cut in counts)
    assert counts[0][1] and not counts[-1][1]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"objective": "order"}, "not for the order"), ({"problem": "eq"}, "shifted"), ({"max_color": 10**6}, "limit")],
)
def test_what_cannot_be_counted_is_refused(changes, cause):
    with pytest.raises(cdgp.InputError, match=cause):
        cdgp.count(replace(cdgp.Instance.from_edges([(1, 2, 1)]), **changes))


def test_the_command_counts_and_writes(cli):
    nx.write_graph6(nx.cycle_graph(7), "c7.g6")
    counted = cli("solve", "c7.g6", "--labeling", "2,1", "--count", "--json").json
    assert (counted["count"], counted["count_is_complete"], counted["labeling_number"]) == (14, True, 4)
    for _ in range(2):
        assert "count        14 (optimal)" in cli("solve", "c7.g6", "--labeling", "2,1", "--all", "all.csv").out
    header, *rows = csv.reader(Path("all.csv").read_text().splitlines())
    assert header == ["coloring", *"0123456"] and len({tuple(row[1:]) for row in rows}) == 14
    none = cli("solve", "c7.g6", "--max-color", 2, "--all", "all.csv", "--json")
    assert (none.code, none.json["count"], none.json["count_is_complete"]) == (0, 0, True)
    assert not Path("all.csv").exists()
    assert cli("solve", "c7.g6", "--all", "c7.g6").code == 2


def test_a_count_that_is_cut_short_says_so(cli):
    nx.write_graph6(nx.gnp_random_graph(60, 0.3, 1), "g.g6")
    outcome = cli("solve", "g.g6", "--max-color", 40, "--time-limit", 0.3, "--all", "all.csv")
    assert outcome.code == 3 and "at least" in outcome.out and "cut short" in Path("all.csv").read_text()[-40:]
    cdgp.write(hard_instance(), "hard.col")
    outcome = cli("solve", "hard.col", "--solver", "dsatur", "--count", "--json")
    assert outcome.code == 3 and json.loads(outcome.out)["count_is_complete"] is False
