"""The one place that writes a user's files.

An output never replaces a file that the command has read, a read-only file, or a file of another kind. A command calls
`check` before its work starts, so that no work is lost to a refusal, and each write checks again.
"""

import gzip
import os
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from pathlib import Path

from cdgp.errors import InputError, notify
from cdgp.io.kinds import Kind

PathLike = str | os.PathLike[str]
_recorders: ContextVar[tuple[list[str], ...]] = ContextVar("recorders", default=())


@contextmanager
def recording_inputs() -> Iterator[list[str]]:
    """Yield a list that collects the files which are read in the block. No output in the block replaces one of them."""
    inputs: list[str] = []
    token = _recorders.set((*_recorders.get(), inputs))
    try:
        yield inputs
    finally:
        _recorders.reset(token)


def note_inputs(paths: Iterable[PathLike]) -> None:
    """Tell the enclosing `recording_inputs` blocks that these files are being read."""
    absolute = list(map(os.path.abspath, paths))
    for inputs in _recorders.get():
        inputs += absolute


def check(path: PathLike, kind: Kind, inputs: Iterable[PathLike] = ()) -> None:
    """Raise InputError unless an output of this kind may go to this path. `inputs` adds to the recorded ones."""
    target, file = Path(os.path.realpath(path)), os.fspath(path)
    with _explained(path):
        if not target.parent.is_dir() or is_read_only(target.parent):
            raise InputError("cannot be written: its folder is missing or read-only", file)
        if not target.exists():
            return
        if not target.is_file():
            raise InputError("cannot be written: it is a folder, or not a regular file", file)
        read = (*inputs, *(source for recorded in _recorders.get() for source in recorded))
        if any(os.path.exists(source) and target.samefile(source) for source in read):
            raise InputError("is an input file, which is never replaced; choose another name", file)
        if is_read_only(target):
            raise InputError("is read-only, so it is not replaced; choose another name", file)
        if not kind.includes(target):
            raise InputError(
                f"exists, and is not {kind.noun} as cdgp writes one; choose another name, or remove the file first",
                file,
            )


def check_all(outputs: Iterable[tuple[PathLike | None, Kind]]) -> None:
    """Check each output that has a path, and that no two of them are the same file."""
    taken: dict[str, Kind] = {}
    for path, kind in ((path, kind) for path, kind in outputs if path is not None):
        if (target := os.path.realpath(path)) in taken:
            raise InputError(f"is given for both {taken[target].noun} and {kind.noun}", os.fspath(path))
        taken[target] = kind
        check(path, kind)


def is_read_only(path: Path) -> bool:
    """Return whether we may not write to this file or folder, or its owner has asked that nobody does."""
    # The superuser has access to everything, so the mode is looked at too.
    return not (os.access(path, os.W_OK) and path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))


@contextmanager
def atomic(path: PathLike, kind: Kind) -> Iterator[Path]:
    """Yield a path to write to. It replaces the target in one step, and only if the block succeeds."""
    check(path, kind)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(4)}{Path(path).suffix}")
    with _explained(path):
        draft.touch(exist_ok=False)
        try:
            yield draft
            with draft.open("rb") as written:
                os.fsync(written.fileno())
            # The block may have taken hours, in which the user has saved something here.
            check(path, kind)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write(path: PathLike, kind: Kind, content: bytes) -> None:
    """Write a file in one step. A name that ends in .gz compresses it."""
    is_packed = os.fspath(path).lower().endswith(".gz")
    with atomic(path, kind) as draft:
        draft.write_bytes(gzip.compress(content, 6, mtime=0) if is_packed else content)


def set_aside(path: PathLike, kind: Kind) -> Path | None:
    """Rename an earlier output for which there is no new one, so that it is neither lost nor taken for the answer.

    Returns its new path, or None if there was no earlier output.
    """
    check(path, kind)
    target = Path(os.path.realpath(path))
    if not target.exists() or target.stat().st_size == 0:
        return None
    with _explained(path):
        target.rename(aside := earlier_name(target))
    notify(f"{os.fspath(path)} held {kind.noun} from an earlier run, which is now {aside.name}")
    return aside


def earlier_name(path: Path) -> Path:
    """Return the first of plan.earlier.csv, plan.earlier-2.csv and so on that is free."""
    stem, dot, suffixes = path.name.partition(".")
    marks = (".earlier" if number == 1 else f".earlier-{number}" for number in count(1))
    return next(own for mark in marks if not os.path.lexists(own := path.with_name(stem + mark + dot + suffixes)))


def make_folder(path: PathLike) -> Path:
    """Return a folder that can be written to, which is created if need be."""
    folder = Path(path)
    try:
        nearest = next(own for own in (folder, *folder.absolute().parents) if own.exists())
        if nearest.is_dir() and is_read_only(nearest):
            raise InputError("cannot be written: the folder is read-only", os.fspath(path))
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be used as a folder: {error.strerror}", os.fspath(path)) from None
    return folder


@contextmanager
def _explained(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", os.fspath(path)) from None
