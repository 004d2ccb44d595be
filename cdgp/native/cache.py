"""Compiled kernels on disk. A file that is stale, damaged or out of reach only costs a compilation.

Each file stands alone, is replaced in one step and carries a checksum. numba's own cache has a shared
index and no checksum, so two writers can cross their entries and a torn file crashes the loader.
"""

import hashlib
import os
import pickle
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import compiler, serialize
from numba.core.caching import NullCache
from numba.core.compiler_lock import global_compiler_lock

from cdgp.native.digest import kernel_digest


class Loaded(NullCache):  # type: ignore[misc]
    """Hands a loaded kernel to a numba dispatcher."""

    def __init__(self, compiled: Any) -> None:
        self._compiled = compiled

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        return self._compiled


class KernelCache:
    """For one function and one signature. `variant` is whatever else shapes the code."""

    def __init__(self, function: Callable[..., Any], variant: object) -> None:
        self._function, self._variant = function, variant
        self._digest = kernel_digest(function)

    def _paths(self, codegen: Any) -> list[Path]:
        """Where it may lie, in order of preference. New code replaces old, since the name leaves it out."""
        source = Path(self._function.__code__.co_filename)
        tools = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
        switches = numba.config.BOUNDSCHECK, int(numba.config.OPT)
        key = _short_hash((self._variant, tools, switches, codegen.magic_tuple()))
        name, own = f"{source.stem}.{self._function.__name__}-{key}.kernel", _short_hash(str(source.parent))
        if numba.config.CACHE_DIR:
            return [Path(numba.config.CACHE_DIR, f"cdgp-{own}", name)]
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        return [source.parent / "__pycache__" / name, *([Path(home, "cdgp", own, name)] if os.path.isabs(home) else [])]

    def _seal(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._digest + payload).digest()

    def load(self, target_context: Any) -> Any:
        with global_compiler_lock:
            target_context.refresh()
        for path in self._paths(target_context.codegen()):
            # A sealed payload can still name a class that has since moved.
            with suppress(Exception):
                content = path.read_bytes()
                seal, payload = content[: len(self._digest)], content[len(self._digest) :]
                if seal == self._seal(payload):
                    with global_compiler_lock:
                        return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))
        return None

    def save(self, compiled: Any) -> None:
        # Such code holds addresses of this process.
        if compiled.library.has_dynamic_globals:
            return
        with global_compiler_lock:
            payload = serialize.dumps(compiled._reduce())
        for path in self._paths(compiled.codegen):
            draft = path.with_name(f".{secrets.token_hex(8)}.draft")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._seal(payload) + payload)
                draft.replace(path)
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()


def _short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode(errors="backslashreplace")).hexdigest()[:12]
