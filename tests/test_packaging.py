import shutil
import subprocess
import sys
import tarfile
import tomllib

from support import COMMAND, ROOT, SMALL


def test_every_package_is_listed_and_lies_under_cdgp():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {
        ".".join(("cdgp", *file.parent.relative_to(ROOT).parts)).replace("cdgp.cdgp", "cdgp")
        for top in ("cdgp", "models", "solvers")
        for file in (ROOT / top).rglob("*.py")
    }
    assert found == set(listed)


def test_the_users_own_models_and_solvers_are_left_alone(tmp_path):
    for name in ("models.py", "solvers.py"):
        (tmp_path / name).write_text("raise SystemExit('the wrong module')")
    shutil.copy(SMALL / "square.col", tmp_path)
    command = [part for part in COMMAND if part != "-P"]
    output = subprocess.check_output([*command, "compare", ".", "--solvers", "sat,milp"], cwd=tmp_path, text=True)
    assert "optimal span 20, proven by sat, milp" in output


def test_the_sdist_holds_all_that_the_tests_need(tmp_path):
    leftovers = shutil.ignore_patterns(".*", "build", "dist", "results", "__pycache__", "*.egg-info")
    shutil.copytree(ROOT, source := tmp_path / "source", ignore=leftovers)
    folders = ("cdgp", "docs", "experiments", "models", "solvers", "tests")
    needed = {str(f.relative_to(source)) for top in folders for f in (source / top).rglob("*") if f.is_file()}
    command = [sys.executable, "-m", "build", "--sdist", "--no-isolation", "--outdir", tmp_path, source]
    subprocess.run(command, check=True, capture_output=True)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        assert needed | {"Makefile", "README.md"} <= {name.partition("/")[2] for name in archive.getnames()}
