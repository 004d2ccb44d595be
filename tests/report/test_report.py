import csv
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from support import SMALL, faulty, made_up, made_up_run

import cdgp

NASTY = "=</script><img src=x onerror=alert(1)>$\\input{x}_%&"


@pytest.fixture(scope="module")
def comparison():
    path = cdgp.Instance.from_edges([(NASTY, 2, 5), (2, 3, 3), (3, 4, 5)], name=NASTY)
    solvers = [cdgp.Backend("sat", label="_$a^$<b>"), "bpb-prev", faulty("FalseOptimum")]
    return cdgp.compare([path, cdgp.read(SMALL / "square.col")], solvers, time_limit=10)


@pytest.fixture(scope="module")
def folder(comparison, tmp_path_factory):
    return cdgp.write_report(comparison, tmp_path_factory.mktemp("report")).parent


def test_scores_count_time_outs_and_never_an_inexact_finish(comparison):
    proof = comparison.runs[0]
    timed_out = replace(proof.result, status=cdgp.Status.FEASIBLE, stop=cdgp.Stop.TIME_LIMIT, lower_bound=1, seconds=10)
    runs = (
        replace(proof, result=replace(proof.result, seconds=4, proof_seconds=3)),
        replace(proof, result=timed_out),
        comparison.runs[1],
    )
    exact, inexact = replace(comparison, runs=runs).ranking()
    assert (exact.proven, exact.time_outs, exact.par2) == (1, 1, (3 + 20) / 2)
    assert exact.shifted_mean == pytest.approx((4 * 11) ** 0.5 - 1)
    assert (inexact.proven, inexact.finished_unproven, inexact.par2) == (0, 1, 20)


def test_names_stay_text(folder):
    rows = list(csv.DictReader((folder / "report" / "runs.csv").read_text().splitlines()))
    assert len(rows) == 6 and rows[0]["instance"] == "'" + NASTY
    latex = (folder / "report" / "runs.tex").read_text()
    assert r"\$\textbackslash{}input\{x\}\_\%\&" in latex and r"\input" not in latex
    for name in ("cactus", "profile", "scatter", "bounds"):
        assert "_$a^$<b>" in "".join(ElementTree.parse(folder / "report" / f"{name}.svg").getroot().itertext())
        assert (folder / "report" / f"{name}.pdf").read_bytes().startswith(b"%PDF")


def test_different_machines_get_a_warning(comparison, folder, tmp_path):
    first = comparison.runs[0]
    elsewhere = replace(first, environment={"machine": {**first.environment["machine"], "host": "other"}})
    page = cdgp.write_report(replace(comparison, runs=(elsewhere, *comparison.runs[1:])), tmp_path)
    assert "different machines" in page.read_text() and "different machines" not in (folder / "report.html").read_text()


@pytest.mark.slow
def test_the_page_in_a_browser_at_10_000_runs(comparison, tmp_path):
    if (chromium := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("chromium is not installed")
    from playwright.sync_api import sync_playwright

    run = comparison.runs[0]
    more = [
        replace(run, result=replace(run.result, seconds=s / 1000), settings=replace(run.settings, seed=s))
        for s in range(1, 9995)
    ]
    file = cdgp.write_report(replace(comparison, runs=(*comparison.runs, *more)), tmp_path)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(offline=True)
        trouble = []
        for event in ("dialog", "pageerror", "requestfailed", "console"):
            page.on(event, lambda happening: trouble.append(happening))
        page.goto(file.as_uri())
        assert (headings := page.locator("h2").all_inner_texts())[0] == "Contradictions (2)"
        assert "Misses (1)" in headings
        assert NASTY in page.locator("details.miss code").inner_text()
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 8
        assert page.locator("#runs .count").inner_text() == "1 to 50 of 10000"
        for _ in range(2):
            page.locator("#runs th", has_text="seconds").click()
        assert "9.99" in page.locator("#runs tbody tr").first.inner_text()
        page.locator("#runs input").fill("bpb-prev miss")
        assert (
            page.locator("#runs tbody td").first.inner_text() == NASTY and page.locator("#runs tbody tr").count() == 1
        )
        assert trouble == []


@pytest.mark.slow
def test_twelve_backends_hide_behind_no_scroll_bar(tmp_path):
    if (chromium := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("chromium is not installed")
    from playwright.sync_api import sync_playwright

    runs = [
        made_up_run(name, f"backend[tenure={k}]", [(0.0123, 1200 + k * seed)], seed=seed, proof_at=(k == 0) or None)
        for name in ("GEOM120b.col (demands)", "P1")
        for k in range(12)
        for seed in range(2)
    ]
    file = cdgp.write_report(made_up(runs), tmp_path)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 1300, "height": 900})
        page.goto(file.as_uri())
        assert page.locator("table.results th.group").count() == 12
        hidden = "[...document.querySelectorAll('.scroll')].filter(box => box.scrollWidth > box.clientWidth).length"
        assert page.evaluate(hidden) == 0


@pytest.mark.parametrize("arguments", [["--plot", "p.svg"], ["--plot", "p.png", "--problem", "eq"]])
def test_solve_draws(cli, tmp_path, arguments):
    assert cli("solve", SMALL / "square.col", "--solver", "sat", *arguments).code == 0
    content = (tmp_path / arguments[1]).read_bytes()
    assert content.startswith(b"\x89PNG") or b"the embedding on the line" in content
