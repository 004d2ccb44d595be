"""A random network in a random layout, with stray columns and rows, is read as that network or refused."""

import random
import re
import shlex
from itertools import combinations

import openpyxl
import pytest
from support import TESTS

import cdgp
from cdgp.io.tables import delimited

NAMES = ["Mill", "Quay", "Ridge", "Vale", "Red Oak", "Wharf", "Elm", "St. Anne", "Öre", "Hall"]
ENDS = [("From", "To"), ("cell_a", "cell_b"), ("Source", "Target"), ("Cell", "Neighbour"), ("Sender", "Opfer")]
# The first of each list is a documented heading, and the last is none.
DISTANCES = ["Separation", "min. distance", "weight", "Schutz"]
DEMANDS = ["TRX", "No. of channels", "Demand", "Radios"]
BLOCKED = ["Blocked", "Barred channels", "Tabu"]
ORDINARY = {
    "Remarks": lambda rng: rng.choice(["", "checked", "see report 7", "new in May"]),
    "Latitude": lambda rng: round(rng.uniform(40, 60), 4),
    "Address": lambda rng: f"{rng.randint(1, 99)} High Street",
    "Date": lambda rng: f"2026-0{rng.randint(1, 9)}-1{rng.randint(0, 9)}",
}
DOUBTFUL = {"Handovers": lambda rng: rng.randint(1, 900), "Zustand": lambda rng: rng.randint(1, 4)}
FOOTERS = [[[], ["Checked by", "A. Planner", 2026]], [["Total", "", 99]], [[], ["Printed on 3 May"]]]


class Writer:
    """Draws a network and writes it down. `flags` gets what a user who knows the file would answer."""

    def __init__(self, seed, is_plain):
        self.rng = rng = random.Random(seed)
        self.is_plain, self.flags, n = is_plain, set(), rng.randint(5, 9)
        self.names = rng.choice([rng.sample(NAMES, n), list(range(1, n + 1)), rng.sample(range(100, 999), n)])
        pairs = {(rng.randrange(v), v) for v in range(1, n)} | set(rng.sample(list(combinations(range(n), 2)), 7))
        self.layout = rng.choice(["edges", "edges", "matrix", "neighbors", "neighbor columns"])
        longest = 1 if "neighbor" in self.layout else rng.choice([1, 4])
        self.edges = [(self.names[u], self.names[v], rng.randint(1, longest)) for u, v in sorted(pairs)]
        self.demands = rng.choice([None, {name: rng.randint(1, 4) for name in self.names}])
        self.blocked = rng.choice([None, {name: range(2, rng.randint(4, 7)) for name in self.names}])

    def heading(self, choices, role):
        heading = self.rng.choice(choices[:-1] if self.is_plain else choices)
        self.flags.add(f"{heading}={role}")
        return heading

    def cell_columns(self):
        columns = {}
        if self.demands:
            columns[self.heading(DEMANDS, "demand")] = list(self.demands.values())
        if self.blocked:
            columns[self.heading(BLOCKED, "blocked")] = [f"2-{own[-1]}" for own in self.blocked.values()]
        return columns

    def graph_columns(self):
        if self.layout == "edges":
            u, v = self.rng.choice(ENDS[:-1] if self.is_plain else ENDS)
            self.flags |= {f"{u}=from", f"{v}=to"}
            firsts, seconds, distances = zip(*self.edges, strict=True)
            is_needed = max(distances) > 1 or self.rng.random() < 0.5
            return {u: firsts, v: seconds} | ({self.heading(DISTANCES, "distance"): distances} if is_needed else {})
        gaps = {pair: d for u, v, d in self.edges for pair in ((u, v), (v, u))}
        if self.layout == "matrix":
            blank = self.rng.choice([0, ""])
            return {"": self.names} | {v: [gaps.get((u, v), blank) for u in self.names] for v in self.names}
        lists = [[v for v in self.names if (u, v) in gaps] for u in self.names]
        if self.layout == "neighbors":
            return {"Cell": self.names, "Neighbours": [", ".join(map(str, own)) for own in lists]}
        places = range(max(map(len, lists)))
        return {"Cell": self.names} | {f"Neighbour {i + 1}": [[*own[i:], ""][0] for own in lists] for i in places}

    def rows(self, columns, prefix):
        rng, strays = self.rng, ORDINARY if self.is_plain else ORDINARY | DOUBTFUL
        count = len(next(iter(columns.values())))
        for heading in rng.sample(sorted(strays), rng.randint(0, 2)):
            columns[heading] = [strays[heading](rng) for _ in range(count)]
            self.flags.add(f"{heading}=ignore")
        headings = list(columns) if "" in columns or rng.random() < 0.5 else rng.sample(list(columns), len(columns))
        rows = [*rng.choice([[], [["Network plan"], []]]), headings, *zip(*map(columns.get, headings), strict=True)]
        if not self.is_plain and rng.random() < 0.4:
            rows += rng.choice(FOOTERS)
            self.flags.add(f"{prefix}{len(rows)}=ignore")
        return rows

    def save(self, folder):
        """Return the arguments of `cdgp.read`."""
        graph, cells, is_book = self.graph_columns(), self.cell_columns(), self.rng.random() < 0.3
        if self.layout != "edges" and self.rng.random() < 0.5:
            graph, cells = graph | cells, {}
        tables = {"links": self.rows(graph, "links!" * (is_book and bool(cells)))}
        tables |= {"cells": self.rows({"Cell": self.names} | cells, "cells!")} if cells else {}
        book, mark = openpyxl.Workbook(write_only=True), self.rng.choice(";\t")
        for title, rows in tables.items():
            (folder / f"{title}.csv").write_text("".join(mark.join(map(str, row)) + "\n" for row in rows))
            sheet = book.create_sheet(title) if is_book else []
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
        if not is_book:
            return {"path": folder / "links.csv", "cells": folder / "cells.csv" if cells else None}
        book.save(folder / "plan.xlsx")
        return {"path": folder / "plan.xlsx"}

    def network(self):
        return cdgp.Instance.from_edges(self.edges, demands=self.demands, blocked=self.blocked)


def meaning(instance):
    labels = instance.labels
    cells = zip(labels, *(own or [None] * instance.n for own in (instance.demands, instance.blocked)), strict=True)
    return {frozenset((labels[u], labels[v])): d for u, v, d in instance.edge_list()}, set(cells), instance.features


def test_ordinary_layouts_need_no_flag(tmp_path):
    for seed in range(300):
        writer = Writer(seed, is_plain=True)
        assert meaning(cdgp.read(**writer.save(tmp_path))) == meaning(writer.network()), seed


@pytest.mark.parametrize("seeds", [range(400), pytest.param(range(400, 2000), marks=pytest.mark.slow)])
def test_any_layout_is_read_or_stops_with_advice_that_leads_to_the_network(tmp_path, seeds):
    for seed in seeds:
        writer, given = Writer(seed, is_plain=False), {"columns": [], "rows": []}
        files = writer.save(tmp_path)
        while True:
            try:
                assert meaning(cdgp.read(**files, **given)) == meaning(writer.network()), (seed, given)
                break
            except cdgp.InputError as error:
                if "could be a header" in str(error) and "header" not in given:
                    given["header"] = True
                    continue
                offered = [(kind, *shlex.split(text)) for kind, text in re.findall(r"--(\w+) ('.*?'|\S+)", str(error))]
                if "no headings name the two ends" in str(error):
                    offered = [("column", "Sender=from"), ("column", "Opfer=to")]
                true = [(f"{kind}s", text) for kind, text in offered if text in writer.flags]
                assert any(text not in given[kind] for kind, text in true), (seed, given, str(error))
                for kind, text in true:
                    given[kind].append(text)


def test_both_parsers_give_the_same_outcome(tmp_path, monkeypatch):
    def outcome(files):
        try:
            return cdgp.read(**files)
        except cdgp.InputError as error:
            return str(error)

    samples = [{"path": path} for path in sorted(TESTS.glob("data/*/*")) if path.suffix in (".csv", ".txt")]
    (odd := tmp_path / "odd.csv").write_text(
        'from,to\n"a\nb", c \n\n"q""",c\n' + "c,d\n" * 200 + "c,a very long name\n"
    )
    for seed in range(150):
        for files in (Writer(seed, is_plain=False).save(tmp_path), {"path": odd}, samples[seed % len(samples)]):
            with monkeypatch.context() as patch:
                patch.setattr(delimited, "_LARGE_TEXT", 0)
                by_pandas = outcome(files)
            assert by_pandas == outcome(files), (seed, files)
