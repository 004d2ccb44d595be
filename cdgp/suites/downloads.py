"""The public files: where they come from, and how a checked copy gets onto this machine."""

import csv
import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple
from urllib.parse import urlsplit

from cdgp.errors import CdgpError, InputError, counted, notify, printable, quoted
from cdgp.io import kinds, output

PUBLIC_BASE = "https://raw.githubusercontent.com"
_RETRIES = 2
"""After a broken transfer or a server's error. pooch waits 1 s and then 2 s."""
_SECONDS_TO_CONNECT, _SECONDS_OF_SILENCE = 4, 15
_CHUNK_BYTES = 2**16
_PASSING_ERRORS = (408, 429)
"""The client errors of HTTP after which the same request may succeed."""
_PUBLIC_FILE = kinds.Kind("a copy of the public file", ())


class DownloadError(CdgpError):
    pass


class Source(NamedTuple):
    """A file at a pinned commit of a GitHub repository. Here it is kept as `family`/`file`."""

    family: str
    file: str
    repository: str
    commit: str
    path: str
    size: int
    sha256: str

    def under(self, folder: Path) -> Path:
        return folder / self.family / self.file

    def is_intact_under(self, folder: Path) -> bool:
        path = self.under(folder)
        try:
            return path.stat().st_size == self.size and hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256
        except OSError:
            return False

    def urls(self) -> list[str]:
        """Return the addresses to try. A mirror may be laid out as GitHub is, or as our own folders are."""
        pinned = f"{self.repository}/{self.commit}/{self.path}"
        if not (mirror := os.environ.get("CDGP_MIRROR", "").strip().rstrip("/")):
            return [f"{PUBLIC_BASE}/{pinned}"]
        if not _is_web_address(mirror):
            raise InputError(f"CDGP_MIRROR is no http or https address: {quoted(mirror)}; a folder goes in CDGP_DATA")
        return [f"{mirror}/{self.family}/{self.file}", f"{mirror}/{pinned}"]


def _is_web_address(text: str) -> bool:
    try:
        parts = urlsplit(text)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def sources() -> list[Source]:
    with Path(__file__).with_name("sources.csv").open(newline="", encoding="utf-8") as file:
        rows: list[dict[str, Any]] = [row | {"size": int(row["size"])} for row in csv.DictReader(file)]
    return [Source(**row) for row in rows]


def data_folder() -> Path | None:
    return Path(os.path.expanduser(given)) if (given := os.environ.get("CDGP_DATA")) else None


def cache_folder() -> Path:
    import pooch

    return Path(pooch.os_cache("cdgp"), "suites")


def _folders() -> Iterator[Path]:
    if (data := data_folder()) is not None:
        yield data
    yield cache_folder()


def folder_with(files: Sequence[Source]) -> Path | None:
    """Return the first folder that has intact copies of all these files, which make one instance."""
    return next((folder for folder in _folders() if all(file.is_intact_under(folder) for file in files)), None)


def fetch(files: Sequence[Source], target: Path) -> int:
    """See that `target` has an intact copy of each file. Returns the number of files that were downloaded."""
    # Only in our cache is another file of the same name a damaged copy. Elsewhere it may be the user's edit.
    kind = kinds.ANY if target == cache_folder() else _PUBLIC_FILE
    wanted, missing = [file for file in files if not file.is_intact_under(target)], []
    output.check_all((file.under(target), kind) for file in wanted if file.under(target).exists())
    for file in wanted:
        if (folder := folder_with([file])) is not None:
            _save(file.under(target), kind, file.under(folder).read_bytes())
        else:
            missing.append(file)
    if missing:
        _name_what_is_amiss(missing)
        for done, file in enumerate(_with_progress(missing, target)):
            try:
                _save(file.under(target), kind, _download(file))
            except _Failure as failure:
                raise DownloadError(_advice(failure, file, target, len(missing) - done - 1)) from None
    return len(missing)


def _save(path: Path, kind: kinds.Kind, content: bytes) -> None:
    output.make_folder(path.parent)
    output.write(path, kind, content)


def _name_what_is_amiss(missing: Sequence[Source]) -> None:
    if (data := data_folder()) is None:
        return
    if not data.is_dir():
        notify(f"CDGP_DATA names {data}, which is no folder")
    for file in (file for file in missing if os.path.exists(file.under(data))):
        notify(f"{file.under(data)} is not used, since it does not have the checksum of the public file")


def _with_progress(files: Sequence[Source], target: Path) -> Iterator[Source]:
    from rich.console import Console
    from rich.progress import DownloadColumn, Progress

    total = sum(file.size for file in files)
    print(printable(f"downloading {counted(len(files), 'file')} ({total / 1e6:.2g} MB) into {target}"), file=sys.stderr)
    console = Console(stderr=True)
    columns = *Progress.get_default_columns()[1:2], DownloadColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=total)
        for file in files:
            yield file
            bar.advance(task, file.size)


class _Failure(Exception):
    """A download that is given up. pooch retries only a ValueError or an error of requests, so this one passes."""

    def __init__(self, url: str, cause: str, *, is_absent: bool = False) -> None:
        self.url, self.cause, self.is_absent = url, cause, is_absent


def _advice(failure: _Failure, file: Source, target: Path, others: int) -> str:
    parts = urlsplit(failure.url)
    # A mirror's address may hold a password.
    url = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
    place = file.under(data_folder() or target) if target == cache_folder() else file.under(target)
    text = f"cannot download {url}: {failure.cause}. Fetch it in another way, and save it as {place}"
    if others:
        text += (
            f". To get it and the {counted(others, 'other missing file')} at once, run `cdgp suites {file.family} "
            "--fetch --to FOLDER` where there is a network, copy the folder here, and set CDGP_DATA to it"
        )
    return text


def _download(file: Source) -> bytes:
    *others, last = file.urls()
    for url in others:
        try:
            return _download_from(url, file)
        except _Failure as failure:
            if not failure.is_absent:
                raise
    return _download_from(last, file)


def _download_from(url: str, file: Source) -> bytes:
    import pooch
    import requests

    transfer = pooch.HTTPDownloader(timeout=(_SECONDS_TO_CONNECT, _SECONDS_OF_SILENCE), chunk_size=_CHUNK_BYTES)

    def attempt(url: str, path: str, keeper: object) -> None:
        with open(path, "wb") as stream, _hopeless_errors(url):
            transfer(url, _Capped(stream, file.size), keeper)

    # A folder of its own keeps a part of a file, or a second process, away from the copies that are in use.
    with tempfile.TemporaryDirectory(prefix="cdgp-") as folder, _silenced(pooch.get_logger()):
        keeper = pooch.create(folder, "", registry={"file": file.sha256}, urls={"file": url}, retry_if_failed=_RETRIES)
        try:
            return Path(keeper.fetch("file", downloader=attempt)).read_bytes()
        except requests.HTTPError as error:
            raise _Failure(url, f"the server keeps answering {error.response.status_code}") from None
        except requests.RequestException:
            raise _Failure(url, "the transfer keeps breaking off") from None
        except ValueError:
            raise _Failure(url, "what the server sends does not have the right checksum", is_absent=True) from None


@contextmanager
def _hopeless_errors(url: str) -> Iterator[None]:
    """Give up at once where another attempt would only cost time."""
    import requests
    from urllib3.exceptions import MaxRetryError

    try:
        yield
    except requests.HTTPError as error:
        if (code := error.response.status_code) < 500 and code not in _PASSING_ERRORS:
            raise _Failure(url, f"the server answers {code}", is_absent=True) from None
        raise
    except requests.exceptions.SSLError:
        raise _Failure(url, "no secure connection could be made") from None
    except requests.exceptions.InvalidURL:
        raise _Failure(url, "this is no valid address") from None
    except requests.ReadTimeout:
        raise _Failure(url, "the server does not answer") from None
    except requests.ConnectionError as error:
        # requests wraps whatever went wrong before there was a connection in this.
        if error.args and isinstance(error.args[0], MaxRetryError):
            raise _Failure(url, "the server cannot be reached") from None
        raise


class _Capped:
    """A file that refuses to grow past the expected size, so that no server can fill the disk."""

    def __init__(self, stream: IO[bytes], size: int) -> None:
        self._stream, self._size, self.flush = stream, size, stream.flush

    def write(self, chunk: bytes) -> None:
        if self._stream.tell() + len(chunk) > self._size:
            raise ValueError("the file is too long")
        self._stream.write(chunk)


@contextmanager
def _silenced(logger: logging.Logger) -> Iterator[None]:
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled
