"""The report on heuristics, and its LaTeX."""

import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from matplotlib.figure import Figure
from support import SMALL, faulty, made_up, made_up_run

import cdgp
from cdgp.cli.standings import show_comparison
from cdgp.report.results import results_layout

NAMES = ["GEOM100", "GEOM20", "GEOM20b", "c21"]


def heuristics(names=NAMES, solvers=("poor", "good"), seeds=2):
    return made_up(
        [
            made_up_run(
                name, solver, [(0.01, 900), (0.3 * (seed + 1), 100 + i + seed + 7 * (len(solvers) - place))], seed=seed
            )
            for i, name in enumerate(names)
            for place, solver in enumerate(solvers)
            for seed in range(seeds)
        ],
        known={names[0]: 100},
    )


def test_a_report_on_heuristics(tmp_path):
    cdgp.write_report(cdgp.compare(SMALL / "square.col", ["auto"]), tmp_path)
    assert (tmp_path / "report" / "proofs.tex").exists()
    page = cdgp.write_report(comparison := heuristics(), tmp_path, families=["small=*20*"]).read_text()
    figures = re.findall(r'<figure id="([\w-]+)"', page)
    assert figures == ["time-to-target", "wins", "heat-map", "cactus", "gap", "profile", "scatter", "bounds"]
    assert not (tmp_path / "report" / "proofs.tex").exists()
    results = page[page.index('id="results"') :]
    assert re.findall(r'class="text">(\w+)<', results)[:5] == ["instance", "GEOM20", "GEOM20b", "GEOM100", "c21"]
    assert "small,2,good" in (tmp_path / "report" / "families.csv").read_text()
    name, known, best, mean, _, hits, _, other, *_ = (c.cells[0] for c in results_layout(comparison, NAMES).columns)
    assert (name.text, known.text, known.is_proven) == ("GEOM100", "100", True)
    assert (best.text, best.is_best, mean.text, hits.text, other.is_best) == ("107", True, "107.5", "0/2", False)


def test_choosing_backends_and_instances_and_grouping_by_folder(cli, tmp_path):
    for folder, names in {"paths": ["path-5-3-5.col"], "others": ["square.col", "select-tree.col"]}.items():
        (tmp_path / "all" / folder).mkdir(parents=True)
        for name in names:
            shutil.copy(SMALL / name, tmp_path / "all" / folder)
    cli("compare", "all", "--solvers", f"sat,{faulty('Honest')}", "--out", "s")
    assert cli("report", "s", "--solvers", "Hon*").code == 0
    families = (tmp_path / "s" / "report" / "families.csv").read_text()
    assert "others,2,Honest" in families and "paths,1,Honest" in families and "sat" not in families
    assert "2 runs" in cli("report", "s/study.sqlite", "--instances", "square").err
    assert cli("report", "s", "--instances", "cube").code == 2


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="pdflatex is not installed")
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_the_latex_compiles_and_fits_the_page(tmp_path, size):
    labels = [
        "λ ≥ 2",
        "Ω-Żółć ß 東京 😀",
        'a"b--c<>|~^\\{}$&#%_[*]',
        "cpsat[linearization_level=0,symmetry_level=0]",
        "W" * 30,
    ]
    names = [*labels, "a/long/path/" * 6, *(f"GEOM{i}" for i in range(45 if size == "10pt" else 8))]
    comparison = heuristics(names, labels, seeds=1 + (size == "12pt"))
    liars = [made_up_run(name, labels[3], [(1, 10**12)], seed=9, proof_at=1e-5) for name in names[:7]]
    cdgp.write_report(made_up([*comparison.runs, *liars]), tmp_path)
    source = tmp_path / "report" / "tables.tex"
    source.write_text(source.read_text().replace("{article}", f"[{size}]{{article}}"))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", source.name]
    log = subprocess.run(command, cwd=source.parent, capture_output=True, text=True, errors="replace").stdout
    assert "Output written" in log, log[-2000:]
    assert re.findall(r"Overfull .*|Missing character.*", source.with_suffix(".log").read_text("latin-1")) == []
    seconds = re.findall(r"& ([0-9.]+) \\\\", (tmp_path / "report" / "runs.tex").read_text())
    assert len({len(text.partition(".")[2]) for text in seconds if "." in text}) == 1


def exact_methods(solvers):
    def run(i, place, solver):
        made = made_up_run(f"GEOM{i}0b.col", solver, [(0.1, 120 + i)], limit=600, proof_at=(i + 1) * 8.7 * (place + 1))
        stats = {"model_variables": 12_345, "model_constraints": 1_234_567}
        return replace(made, result=replace(made.result, stats=stats))

    return [run(i, place, solver) for i in range(12) for place, solver in enumerate(solvers)]


def test_the_report_opens_with_its_finding(tmp_path):
    runs = [*exact_methods(["fast", "slow"]), *(made_up_run(f"GEOM{i}0b.col", "rough", [(1, 150)]) for i in range(12))]
    page = cdgp.write_report(made_up(runs), tmp_path).read_text()
    opening = page[: page.index("<h2>")]
    assert "fast leads" in opening and "a factor of 2.0" in opening and "The lead is significant" in opening
    assert '<figure id="time-to-target">' in opening and "<h2>Contradictions" not in page and "<h2>Misses" not in page
    proofs = page[page.index('id="proofs"') : page.index("<h2>Significance")]
    assert "1.2M" in proofs and "rough" not in proofs and "virtual best" in page and 'id="heat-map"' in page
    assert "3 methods on 12 instances" in (tmp_path / "report" / "set-up.txt").read_text()


def test_five_exact_backends_fit_side_by_side_and_twenty_are_split(tmp_path, monkeypatch):
    monkeypatch.setattr("cdgp.report.plots.all_plots", lambda *_: {})
    cdgp.write_report(made_up(exact_methods(["auto", "cpsat", "sat", "milp-order", "milp[engine=highs]"])), tmp_path)
    assert (tmp_path / "report" / "proofs.tex").read_text().count("LB & UB & time & " * 4 + "LB & UB & time") == 1
    assert (tmp_path / "report.html").read_text().count('<table class="proofs"') == 1
    page = cdgp.write_report(made_up(exact_methods([f"s{i}" for i in range(20)])), tmp_path).read_text()
    assert page.count('<table class="proofs"') == 4 and page.count(">LB<") == 20


def test_the_terminal_shows_no_range_that_reads_as_bounds(capsys):
    show_comparison(made_up([made_up_run("g", "a", [(1, 14 + seed)], seed=seed) for seed in range(2)]))
    shown = capsys.readouterr().out
    assert "14 feasible" in shown and "worst seed 15" in shown and ".." not in shown


def test_the_chart_numbers_the_channels_where_they_fit():
    def numbers(demand):
        cells = cdgp.Instance.from_edges([("a", "b", 2)], demands={"a": demand, "b": 1}, separations=5)
        axes = cdgp.plots.channels(cells, result := cdgp.solve(cells), Figure((12, 3)).subplots())
        return sorted(int(text.get_text()) for text in axes.texts if text.get_text().isdigit()), result

    shown, result = numbers(4)
    assert shown == sorted(result.colors["a"] + result.colors["b"]) and not numbers(200)[0]
