"""A folder of outputs, in which cdgp touches only the files that it wrote there and that nobody has changed since."""

import hashlib
import json
import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from cdgp.errors import InputError, notify
from cdgp.io import kinds, output
from cdgp.io.kinds import check_version
from cdgp.io.output import PathLike

RECORD_NAME = ".cdgp-files.json"
"""The file that lists what cdgp wrote in its folder, with the SHA-256 digest of each file."""
VERSION = 1
_FORMAT = "cdgp-files"
_RECORD = kinds.Kind("a list of written files", (rb'\{"format": "cdgp-files"',))


class OutputFolder:
    """The files of one command in a folder. Opening it raises InputError if any of them could not be written.

    `names` are the paths inside the folder that the command may write, and `obsolete` are those that it writes only at
    other times. `was_written` says that the command has evidently written here before. Without a record, as after a
    copy that left hidden files out, its earlier files cannot be told from edited ones, so they all move to a folder of
    their own.
    """

    def __init__(
        self, folder: PathLike, names: Collection[str], obsolete: Collection[str] = (), *, was_written: bool = False
    ) -> None:
        self.path, self._names, self._obsolete = output.make_folder(folder), names, obsolete
        self._digests = self._read_record()
        is_unrecorded = was_written and self._digests.keys().isdisjoint(names)
        for name in (name for name in names if os.path.lexists(self.path / name)):
            output.check(self.path / name, kinds.ANY)
            if (self.path / name).is_symlink() or not (is_unrecorded or self._is_ours(name)):
                state = "has changed since cdgp wrote it" if self._digests.get(name) else "was not written by cdgp"
                raise InputError(f"{state}, so it is not replaced; move it, or choose another folder", self._at(name))
        for subfolder in {(self.path / name).parent for name in names}:
            output.make_folder(subfolder)
        if is_unrecorded and (earlier := [name for name in (*names, *obsolete) if (self.path / name).is_file()]):
            self._set_aside(earlier)
        self._write_record({name: [] for name in names if name not in self._digests})

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write these files, which are given by name."""
        for name in files:
            assert name in self._names, name
            if os.path.lexists(self.path / name) and not self._is_ours(name):
                raise InputError("has changed while cdgp was at work, so it is not replaced", self._at(name))
        new = {name: [hashlib.sha256(content).hexdigest()] for name, content in files.items()}
        # Until all are written, both the old and the new content are ours. So a crash locks nobody out.
        self._write_record({name: [*self._digests.get(name, ()), *digest] for name, digest in new.items()})
        for name, content in files.items():
            output.write(self.path / name, kinds.ANY, content)
        self._write_record(new)

    def remove_obsolete(self) -> None:
        """Remove the obsolete files that the command wrote before, since they would pass for new ones."""
        for name in filter(self._is_ours, self._obsolete):
            if not output.is_read_only(self.path / name):
                (self.path / name).unlink()

    def _at(self, name: str) -> str:
        return os.fspath(self.path / name)

    def _is_ours(self, name: str) -> bool:
        with suppress(OSError), (self.path / name).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() in self._digests.get(name, ())
        return False

    def _read_record(self) -> dict[str, list[str]]:
        output.check(record := self.path / RECORD_NAME, _RECORD)
        try:
            document = json.loads(record.read_bytes())
            check_version("list of written files", document["version"], VERSION)
            return {name: list(digests) for name, digests in document["files"].items()}
        except InputError as error:
            raise error.locate(os.fspath(record)) from None
        except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
            return {}

    def _write_record(self, digests: dict[str, list[str]]) -> None:
        self._digests |= digests
        document = {"format": _FORMAT, "version": VERSION, "files": self._digests}
        output.write(self.path / RECORD_NAME, _RECORD, json.dumps(document).encode())

    def _set_aside(self, names: list[str]) -> None:
        aside = output.earlier_name(self.path / "files")
        for name in names:
            (self.path / name).rename(output.make_folder((aside / name).parent) / Path(name).name)
        notify(f"{self.path} has no record of what cdgp wrote there, so the earlier files were moved to {aside}")
