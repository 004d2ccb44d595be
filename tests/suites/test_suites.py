"""Suites by name, and the catalog of what is known of them."""

import csv
import shutil
from dataclasses import replace

import pytest

import cdgp
from cdgp.suites import catalog, checking, downloads
from cdgp.suites.catalog import Value
from cdgp.suites.definitions import SUITES
from cdgp.suites.loading import choose, files_of, load

BUILT = [name for name, suite in SUITES.items() if not suite.families]
PUBLIC = [name for name in SUITES if name not in BUILT]


def described(entries):
    return [(entry.vertices, entry.edges, entry.digest) for entry in entries]


def found(entries):
    return [(instance.n, instance.m, catalog.digest(instance)) for instance in load(entries)]


@pytest.mark.parametrize("name", BUILT)
def test_a_built_suite_is_the_same_everywhere(name):
    entries = choose(name)
    assert [entry.name for entry in entries] == list(SUITES[name].members())
    assert found(entries) == described(entries)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_public_files_are_read_as_the_catalog_describes_them(public, name):
    entries = [entry for entry in choose(name) if entry.digest and downloads.folder_with(files_of(entry))]
    assert entries and found(entries) == described(entries)


def test_every_public_file_belongs_to_an_instance():
    files = {file for name in PUBLIC for entry in choose(name) for file in files_of(entry)}
    assert files == set(downloads.sources())


def test_philadelphia_is_built_as_its_files_describe_it(public):
    if not (public / "philadelphia").is_dir():
        pytest.skip("there are no files to compare with")
    for instance in cdgp.suite("philadelphia"):
        assert instance == cdgp.read(public / "philadelphia" / f"{instance.name}.col", demands=True)


@pytest.mark.parametrize("name", [name for name in SUITES if (catalog.PROOFS / name).is_dir()])
def test_our_values_hold(name, cli, request):
    if name in PUBLIC:
        request.getfixturevalue("public")
    outcome = cli("suites", name, "--check", "--json")
    assert outcome.code == 0 and outcome.json["flaws"] == {} and outcome.json["checked"] > 0


def test_each_stored_proof_backs_a_value():
    entries = [entry for name in SUITES for entry in choose(name)]
    plans = {checking.plan_of(entry) for entry in entries if entry.ours.upper}
    certificates = {checking.certificate_of(entry) for entry in entries if entry.ours.lower or entry.ours.infeasible}
    assert {path for path in catalog.PROOFS.glob("*/*") if path.name != "values.csv"} <= plans | certificates


@pytest.mark.parametrize(
    ("change", "flaw"),
    [
        ({"ours": Value(180, 179)}, "the plan has span 180, not 179"),
        ({"ours": Value(181, 180)}, "proves 180, not 181"),
        ({"published": Value(181, 181)}, "contradicts the published one"),
        ({"digest": "0"}, "not the one that the catalog describes"),
        ({"name": "P5"}, "the plan has span 240"),
        ({"name": "absent"}, "absent.csv"),
    ],
)
def test_the_check_finds_a_false_value(change, flaw):
    [entry] = choose("philadelphia/P6")
    assert flaw in "; ".join(checking.flaws(entry._replace(**change), load([entry])[0]))


def test_a_failed_check_has_exit_code_1(cli, tmp_path, monkeypatch):
    shutil.copytree(catalog.PROOFS / "philadelphia", copy := tmp_path / "proofs" / "philadelphia")
    catalog.entries()
    monkeypatch.setattr(catalog, "PROOFS", copy.parent)
    shutil.copy(copy / "P5.cert", copy / "P6.cert")
    shutil.copy(copy / "P6.csv", copy / "P5.csv")
    outcome = cli("suites", "philadelphia/P[56]", "--check")
    assert outcome.code == 1 and "FAILED philadelphia/P6: the certificate does not hold" in outcome.out
    assert "FAILED philadelphia/P5: the plan is not valid" in outcome.out


def test_patterns_choose_a_part_in_the_order_of_the_suite():
    assert [item.name for item in cdgp.suite("philadelphia", "p9", "P[12]", "P1.col")] == ["P1", "P2", "P9"]
    assert cdgp.suite("suite:Philadelphia/P2,P1") == cdgp.suite("philadelphia")[:2]
    assert [entry.name for entry in choose("geom-demands/GEOM20 (demands)")] == ["GEOM20"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compare", "suite:goem"], "did you mean geom?"),
        (["compare", "suite:"], "the suites are geom,"),
        (["compare", "suite:philadelphia/P0"], "no instance of philadelphia matches 'P0'"),
        (["solve", "suite:philadelphia"], "has 9 instances; name one, as in suite:philadelphia/P1"),
        (["solve", "suite:philadelphia/P1", "--uniform", 1], "--uniform does not apply"),
        (["solve", "suite:philadelphia/P1", "--blocked", 3], "--blocked does not apply"),
        (["compare", "suite:paper/eq-4-*", "--problem", "mingeq"], "--problem does not apply"),
        (["compare", "suite:dense", "--demands"], "--demands does not apply"),
        (["suites", "--to", "folder"], "--fetch"),
    ],
)
def test_a_mistake_is_named(cli, arguments, message):
    outcome = cli(*arguments)
    assert outcome.code == 2 and message in outcome.err


def test_a_file_named_like_a_suite_is_still_read(cli, tmp_path):
    (tmp_path / "suite:geom").write_text("p edge 2 1\ne 1 2\n")
    assert cli("solve", "suite:geom", "--json").json["span"] == 2


def test_an_instance_of_a_suite_is_solved_verified_and_converted(cli):
    name = "suite:labeling/radio-path8"
    assert "known: span 26, from OEIS A340528" in cli("solve", name, "--out", "result.json", "--certificate", "c").err
    assert cli("verify", name, "result.json", "--certificate", "c").code == 0
    assert cli("convert", name, "path.col").code == 0 and cdgp.read("path.col") == cdgp.suite(name)[0]


def test_a_study_file_takes_suites_and_the_report_credits_the_values(cli, tmp_path):
    (tmp_path / "s.toml").write_text('instances = ["suite:labeling/radio-path8", "suite:labeling/*cycle9"]\nout = "s"')
    assert cli("compare", "s.toml", "--solvers", "bpb-exact").code == 0 and cli("report", "s").code == 0
    rows = list(csv.DictReader((tmp_path / "s" / "report" / "known.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["instance"], row["optimum"], row["source"][:12]) for row in rows] == [
        ("radio-cycle9", "13", "OEIS A340448"),
        ("radio-path8", "26", "OEIS A340528"),
    ]
    assert "checked against known values from OEIS A3" in (tmp_path / "s" / "report.html").read_text()


def test_values_follow_the_content_and_never_the_name():
    [path] = cdgp.suite("labeling/radio-path8")
    edges = path.edges.copy()
    edges[0, 2] -= 1
    instances = [
        replace(path, name="mine", labels=tuple("abcdefgh"), folder=None),
        replace(path, edges=edges),
        replace(path, name="equal", problem="mineq"),
        replace(path, name="blocked", blocked=((1,),) * 8),
        replace(path, name="twice", demands=(2,) * 8),
        replace(path, name="capped", max_color=25),
    ]
    assert cdgp.compare(instances, ["bpb-exact"], time_limit=0.01).known == {"mine": 26, "capped": "infeasible"}


@pytest.mark.parametrize("worse", [(20, 30), (None, 27), (26, 26), 28])
@pytest.mark.filterwarnings("ignore::cdgp.Notice")
def test_a_worse_value_of_the_users_does_not_hide_the_catalogs(tmp_path, worse):
    made = cdgp.compare("suite:labeling/radio-path8", ["bpb-exact"], out=tmp_path, known={"radio-path8": worse})
    for study in (made, cdgp.load_study(tmp_path)):
        assert study.known == {"radio-path8": 26} and "catalog" in study.known_sources["radio-path8"]
        assert "IMPROVEMENT" not in str(study) and not study.contradictions


def test_a_better_value_of_the_users_comes_first_and_stays_in_the_study(tmp_path):
    def stored(**options):
        cdgp.compare("suite:labeling/radio-path8", ["dsatur"], out=tmp_path, **options)
        study = cdgp.load_study(tmp_path)
        return dict(study.known), dict(study.known_bounds), list(study.known_sources)

    from_catalog, from_user = ({"radio-path8": 26}, {}, ["radio-path8"]), ({}, {"radio-path8": (20, 25)}, [])
    assert stored() == from_catalog
    assert stored(known={"radio-path8.col": (20, 25)}) == stored() == from_user
    assert stored(known={}) == from_catalog


def test_a_merge_credits_a_source_only_with_its_own_values(tmp_path):
    for name, known in (("a", {"radio-path8": 25}), ("b", None)):
        cdgp.compare("suite:labeling/radio-path8", ["dsatur"], out=tmp_path / name, known=known)
    with pytest.warns(cdgp.Notice, match="kept the first"):
        cdgp.merge_studies([tmp_path / "a", tmp_path / "b"], tmp_path / "both")
    cdgp.merge_studies([tmp_path / "b"], tmp_path / "copy")
    assert not cdgp.load_study(tmp_path / "both").known_sources and cdgp.load_study(tmp_path / "copy").known_sources


def test_a_study_that_beats_a_value_says_so(cli, monkeypatch):
    [entry] = choose("labeling/radio-path8")
    weaker = entry._replace(published=Value(upper=30), ours=Value(20, 28))
    monkeypatch.setitem(catalog._by_content()[8, 28], entry.digest, weaker)
    study = cli("compare", "suite:labeling/radio-path8", "--solvers", "bpb-exact")
    for text in (study.out, cli("solve", "suite:labeling/radio-path8").err):
        assert "span 26, which beats the best known span 28 (from cdgp's catalog)" in text
        assert "a lower bound of 26, which beats the best known one, 20 (from cdgp's catalog)" in text


def test_a_file_without_a_digest_is_known_by_its_content_once_it_is_loaded(monkeypatch):
    graph = cdgp.generate.random_graph(7, edges=9, seed=5)
    entry = choose("dimacs/david")[0]
    monkeypatch.setitem(catalog._by_content(), (7, 9), {})
    assert catalog.entry_of(graph) is None
    catalog.learn_digest(entry, graph)
    assert catalog.entry_of(replace(graph, name="other")) == entry


def test_the_listing_tells_published_values_from_ours_and_names_what_is_open(cli):
    assert all(name in cli("suites").out for name in SUITES)
    listed = {item["name"]: item for item in cli("suites", "geom-demands", "--json").json["suites"][0]["instances"]}
    assert listed["GEOM120a"]["published"]["upper"] == 548 > listed["GEOM120a"]["ours"]["upper"]
    assert "Open:" not in cli("suites", "geom-demands").out
    dense = cli("suites", "dense", "--json").json["suites"][0]["instances"]
    still_open = [item["name"] for item in dense if item["ours"]["lower"] < item["ours"]["upper"]]
    assert still_open and f"Open: {', '.join(still_open)}." in cli("suites", "dense").out
