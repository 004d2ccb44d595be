"""The report on heuristics, and its LaTeX."""

import re
import shutil
import subprocess

import pytest
from support import SMALL, faulty, made_up, made_up_run

import cdgp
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
    (tmp_path / "report").mkdir()
    (tmp_path / "report" / "cactus.pdf").write_text("of an earlier report")
    page = cdgp.write_report(comparison := heuristics(), tmp_path, families=["small=*20*"]).read_text()
    assert re.findall(r'<figure id="(\w+)"', page) == ["gap", "bounds"] and not list(tmp_path.glob("*/cactus.*"))
    assert "The cactus plot is left out, because no run ended in a proof" in page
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
