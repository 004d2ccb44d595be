"""In a folder, cdgp touches only what it wrote there and nobody has changed."""

from pathlib import Path

import pytest
from support import made_up, made_up_run

import cdgp
from cdgp.io import output
from cdgp.io.output_folder import RECORD_NAME, OutputFolder

NAMES = ["a.txt", "parts/b.txt"]
HEURISTIC = made_up([made_up_run("g", "a", [(1, 5)])])


def contents(folder):
    return {str(path.relative_to(folder)): path.read_text() for path in folder.rglob("*.txt")}


def test_only_unchanged_files_of_our_own_are_replaced_or_removed(tmp_path):
    OutputFolder(tmp_path, NAMES).write({"a.txt": b"1", "parts/b.txt": b"1"})
    (tmp_path / "parts/mine.txt").write_text("mine")
    (folder := OutputFolder(tmp_path, ["a.txt"], ["parts/b.txt", "parts/mine.txt"])).write({"a.txt": b"2"})
    folder.remove_obsolete()
    assert contents(tmp_path) == {"a.txt": "2", "parts/mine.txt": "mine"}
    (tmp_path / "a.txt").write_text("edited")
    with pytest.raises(cdgp.InputError, match=r"a\.txt: has changed since"):
        OutputFolder(tmp_path, NAMES, was_written=True)


def test_an_edit_during_the_work_is_kept(tmp_path):
    (folder := OutputFolder(tmp_path, NAMES)).write({"a.txt": b"1"})
    (tmp_path / "a.txt").write_text("edited")
    with pytest.raises(cdgp.InputError, match="has changed while"):
        folder.write({"a.txt": b"2"})
    folder.write({"parts/b.txt": b"2"})
    assert contents(tmp_path)["a.txt"] == "edited"


def test_a_crash_between_two_files_locks_nobody_out(tmp_path, monkeypatch):
    def fail_on_b(path, *rest):
        if Path(path).name == "b.txt":
            raise KeyboardInterrupt
        write(path, *rest)

    write = output.write
    OutputFolder(tmp_path, NAMES).write(dict.fromkeys(NAMES, b"1"))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(output, "write", fail_on_b)
        OutputFolder(tmp_path, NAMES).write(dict.fromkeys(NAMES, b"2"))
    OutputFolder(tmp_path, NAMES).write(dict.fromkeys(NAMES, b"3"))
    assert contents(tmp_path) == dict.fromkeys(NAMES, "3")


def test_a_link_leads_nowhere_else(tmp_path):
    (tmp_path / "a.txt").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(cdgp.InputError, match="not written by cdgp"):
        OutputFolder(tmp_path, NAMES)


@pytest.mark.parametrize("name", ["report/summary.tex", "report/gap.pdf", "report.html"])
def test_a_report_stops_at_a_file_of_the_users(name, tmp_path):
    (tmp_path / "report").mkdir()
    (tmp_path / name).write_text("mine")
    with pytest.raises(cdgp.InputError, match=name):
        cdgp.write_report(HEURISTIC, tmp_path)
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["mine"]


def test_a_report_leaves_the_users_files_alone_where_it_has_no_such_part(tmp_path):
    (tmp_path / "report").mkdir()
    mine = [tmp_path / "report/proofs.tex", tmp_path / "report/scatter.pdf"]
    for path in mine:
        path.write_text("mine")
    for _ in range(2):
        cdgp.write_report(HEURISTIC, tmp_path)
    assert [path.read_text() for path in mine] == ["mine", "mine"]


def test_a_report_without_its_record_is_set_aside_and_written_again(tmp_path):
    cdgp.write_report(HEURISTIC, tmp_path)
    (tmp_path / RECORD_NAME).unlink()
    (tmp_path / "report/summary.tex").write_text("perhaps edited")
    with pytest.warns(cdgp.Notice, match="files.earlier"):
        cdgp.write_report(HEURISTIC, tmp_path)
    assert (tmp_path / "files.earlier/report/summary.tex").read_text() == "perhaps edited"
    assert "tabular" in (tmp_path / "report/summary.tex").read_text()


def test_the_paper_stops_at_a_file_of_the_users_before_it_starts(cli, tmp_path):
    (tmp_path / "mine/optimality").mkdir(parents=True)
    (tmp_path / "mine/optimality/misses.pdf").write_text("mine")
    outcome = cli("paper", "--out", "mine")
    assert outcome.code == 2 and "misses.pdf" in outcome.err and not (tmp_path / "mine/census").exists()
