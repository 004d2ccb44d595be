"""Load a backend that an earlier release pickled into a study, under the names that its modules had then."""

import io
import pickle
import sys
from typing import Any

# The modules of 0.1 that define a public name. Its studies are the only ones with pickles.
_MOVED = {
    "cdgp.formats.solutions": "cdgp.io.solutions",
    "cdgp.instance": "cdgp.problem.instance",
    "cdgp.registry": "cdgp.run.registry",
    "cdgp.result": "cdgp.run.result",
    "cdgp.run": "cdgp.run.run",
    "cdgp.solver": "cdgp.run.solver",
    "cdgp.verifier": "cdgp.problem.evaluate",
}
_SPLIT = {("cdgp.formats", "read"): "cdgp.io.reading", ("cdgp.formats", "write"): "cdgp.io.writing"}


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == ("cloudpickle.cloudpickle", "subimport"):
            return _imported
        return super().find_class(_SPLIT.get((module, name)) or _MOVED.get(module, module), name)


def _imported(name: str) -> object:
    """cloudpickle also lists each module of cdgp that shares its name with a word in the code, such as `instance`."""
    try:
        __import__(name := _MOVED.get(name, name))
    except ModuleNotFoundError:
        if not name.startswith("cdgp."):
            raise
    return sys.modules.get(name)


def loads(pickled: bytes) -> Any:
    return _Unpickler(io.BytesIO(pickled)).load()
