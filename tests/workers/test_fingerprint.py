"""A backend's fingerprint changes with the code that it depends on, and with no other."""

from pathlib import Path

import pytest
from support import ALL, PAPER, ROOT

from cdgp.run import registry
from cdgp.workers import fingerprint as fingerprints

PLUG_INS = {
    "plain": "import cdgp\nclass Mine(cdgp.Solver):\n def solve(self, instance, run): pass",
    "calls solve": "import cdgp as c\nclass Mine(c.Solver):\n def solve(self, instance, run): c.solve(instance)",
    "converts": "import cdgp\nclass Mine(cdgp.Solver):\n def solve(self, instance, run): instance.to_networkx()",
    "formulates": "from cdgp.solvers import CpSatSolver\nclass Mine(CpSatSolver):\n def formulate(self, *_): pass",
}
ENGINES = ["cpsat", "milp", "milp-order", "sat"]


@pytest.mark.parametrize(
    ("file", "affected"),
    [
        ("cdgp/problem/color_bound.py", [*ENGINES, "bpb-exact", "auto", "calls solve", "formulates"]),
        ("solvers/paper/kernel.py", [*PAPER, "calls solve"]),
        ("models/milp/partial_order.py", ["milp-order", "calls solve"]),
        ("models/cp/edge_directions.py", ["cpsat", "auto", "calls solve"]),
        ("solvers/exact/cdcl/heap.py", ["bpb-exact", "auto", "calls solve"]),
        ("cdgp/native/lowering/intrinsics.py", [*PAPER, "bpb-exact", "auto", "calls solve"]),
        ("cdgp/io/objects/graphs.py", ["converts"]),
        ("cdgp/problem/evaluate.py", [*ALL, *PLUG_INS]),
        ("cdgp/report/plots.py", []),
        ("solvers/exact/proving/certifier.py", []),
    ],
)
def test_an_edit_changes_the_fingerprints_that_depend_on_it(monkeypatch, tmp_path, file, affected):
    backends = {name: registry.load(name) for name in ALL}
    for name, text in PLUG_INS.items():
        (tmp_path / f"{name}.py").write_text(text)
        backends[name] = registry.load(f"{tmp_path / name}.py:Mine")
    before = {name: fingerprints.fingerprint(backend) for name, backend in backends.items()}
    (edited := tmp_path / "edited").write_text((ROOT / file).read_text() + "# A comment.")
    digest = fingerprints.digest_files

    def with_the_edit(files):
        return digest(edited if Path(path).as_posix().endswith(f"/{file}") else path for path in files)

    monkeypatch.setattr(fingerprints, "digest_files", with_the_edit)
    changed = {name for name, backend in backends.items() if fingerprints.fingerprint(backend) != before[name]}
    assert changed == set(affected)
