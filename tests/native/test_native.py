"""Calling, compiling and caching kernels, and the mode that checks bounds."""

import os
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
from support import COMMAND, SMALL, TESTS

import cdgp
from cdgp.graphs.adjacency import graph_of
from cdgp.solvers.exact.bandwidth.first_fit import first_fit
from cdgp.system.stopwatch import setting_up

KERNEL = """
from constants import ANSWER
from cdgp.native.jit import helper, kernel

@helper
def inner():
    return ANSWER

@kernel
def outer(step: int) -> int:
    return inner() + step
"""
CALL = "import example, cdgp.system.memory as f; print(example.outer(1), f.compiler_bytes() > 0)"


@pytest.fixture
def example(tmp_path):
    (tmp_path / "example.py").write_text(KERNEL)
    (tmp_path / "constants.py").write_text("ANSWER = 1")

    def start(script=CALL, **variables):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | variables
        command = [sys.executable, "-B", "-c", script]
        return subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True)

    return start


def output(process):
    return process.communicate()[0].strip()


def test_a_changed_constant_or_a_damaged_file_recompiles(example, tmp_path):
    assert {output(process)[0] for process in [example(), example()]} == {"2"}
    assert output(example()) == "2 False"
    (tmp_path / "constants.py").write_text("ANSWER = 7")
    assert output(example()) == "8 True"
    [file] = (tmp_path / "cache").rglob("*.kernel")
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    for damaged in (content, content[:100]):
        file.write_bytes(damaged)
        assert output(example()) == "8 True"
    assert output(example()) == "8 False"


def test_a_cache_that_cannot_be_written(example, tmp_path):
    assert output(example(NUMBA_CACHE_DIR=str(tmp_path / "example.py" / "cache"))) == "2 True"
    (tmp_path / "__pycache__").write_text("in the way")
    fallback = {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(tmp_path / "home")}
    assert [output(example(**fallback)) for _ in range(2)] == ["2 True", "2 False"]


@pytest.mark.slow
def test_compiling_does_not_count_against_the_memory_limit(tmp_path):
    command = [*COMMAND, "compare", SMALL / "square.col", "--solvers", "bpb-prev", "--json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first = subprocess.check_output(command, env=environment)
    warm = subprocess.check_output(command, env=environment)
    peaks = [int(out.partition(b'"peak_memory": ')[2].partition(b"}")[0].partition(b",")[0]) for out in (first, warm)]
    assert peaks[0] < 1.1 * peaks[1]
    shutil.rmtree(tmp_path)
    assert subprocess.run([*command, "--memory-limit", str(1.1 * peaks[1] / 2**20)], env=environment).returncode == 0


OUTSIDE = """
from typing import NamedTuple
import numpy as np
from cdgp.native.arrays import Bytes
from cdgp.native.jit import kernel, unchecked
from cdgp.native.vectors import at_most, load

class State(NamedTuple):
    cells: Bytes

@kernel
def touch(state: State, get: int, put: int, vector: int) -> int:
    s = unchecked(state)
    s.cells[put] = s.cells[get]
    return at_most(load(s.cells, vector), load(s.cells, 0))

for places in [(39, 0, 8), (40, 0, 0), (-1, 0, 0), (0, 40, 0), (0, -1, 0), (0, 0, 9)]:
    try:
        print(touch(State(np.zeros(40, np.uint8)), *places) > 0)
    except IndexError:
        print("caught")
"""


def test_the_checked_mode_catches_every_kind_of_access(example):
    assert output(example(OUTSIDE, CDGP_CHECK_BOUNDS="1")).split() == ["True", *["caught"] * 5]


@pytest.mark.slow
def test_the_kernels_stay_inside_their_arrays():
    command = [sys.executable, "-P", "-m", "pytest", "-q", "-p", "no:cacheprovider", "-m", "kernels", TESTS]
    done = subprocess.run(command, env=os.environ | {"CDGP_CHECK_BOUNDS": "1"}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:]


def test_a_kernel_refuses_arrays_of_another_kind():
    graph, order = graph_of(2, np.array([[0, 1, 3]])), np.arange(2)
    frozen = np.zeros(2, np.int64)
    frozen.flags.writeable = False
    for colors in (np.zeros(2, np.int32), np.zeros(4, np.int64)[::2], np.zeros((2, 1), np.int64), frozen):
        with pytest.raises(TypeError):
            first_fit(graph, order, colors)
        assert not colors.any()


SOLVE = f"import sys, cdgp; r = cdgp.solve(cdgp.read({str(SMALL / 'square.col')!r}), time_limit=0.5); "


def test_a_first_solve_compiles_little_outside_its_time_and_a_second_needs_no_numba(example, tmp_path):
    script = SOLVE + "print(r.status, r.setup_seconds > r.seconds, 'numba' in sys.modules)"
    assert output(example(script)) == "optimal True True"
    assert not list((tmp_path / "cache").rglob("search.*"))
    assert output(example(script)).split()[::2] == ["optimal", "False"]


INTERRUPT = """
import os, signal, time, cdgp, cdgp.native.lowering.functions as f
check = f.check_interrupt
f.check_interrupt = lambda: (os.kill(os.getpid(), signal.SIGINT), time.sleep(0.5), check())
"""


def test_ctrl_c_does_not_wait_for_the_compiler(example, tmp_path):
    assert output(example(INTERRUPT + SOLVE + "print(r.stop)")) == "interrupted"
    assert not list(tmp_path.rglob("*.kernel"))


class SlowToLoad(cdgp.Solver):
    def solve(self, instance, run):
        with setting_up():
            ballast = np.ones(2**25)
            time.sleep(4.5)
            del ballast
        run.check()
        run.report_coloring(range(1, 100 * instance.n, 100))


def test_setting_up_within_a_supervised_run_is_no_hang_and_costs_it_nothing():
    [run] = cdgp.compare([cdgp.read(SMALL / "square.col")], [SlowToLoad], time_limit=0.3, memory_limit=200).runs
    assert run.result.status == "feasible" and run.result.setup_seconds > 4.5


@pytest.mark.parametrize(
    ("setting", "patch", "cause"),
    [
        ("1", "", "NUMBA_DISABLE_JIT is set"),
        ("0", "import numba.core.codegen as c; del c.JITCodeLibrary", "ImportError"),
    ],
)
def test_a_kernel_that_cannot_be_compiled_says_what_still_works(tmp_path, setting, patch, cause):
    script = f"""{patch}
import cdgp
path = cdgp.Instance.from_edges([(1, 2, 2), (2, 3, 1)])
print(cdgp.solve(path, "bpb-prev").message, cdgp.solve(path, "sat").status)
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": setting, "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-P", "-c", script], env=environment, text=True)
    # Some versions of numba compile our kernels in spite of the setting.
    if (setting, printed) != ("1", " optimal\n"):
        assert cause in printed and printed.endswith("milp-order need no kernels, and still work optimal\n")
