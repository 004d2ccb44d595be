"""Run a program until it ends or the run does, and hand over its lines as they arrive."""

import os
import pty
import selectors
import signal
import subprocess
import tty
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from typing import NamedTuple

from cdgp.errors import PluginError
from cdgp.run.run import Run
from cdgp.system.processes import GuardedProcess

_POLL_SECONDS = 0.02
# After SIGTERM, for a last coloring.
_SECONDS_TO_WIND_UP = 1.0
_CHUNK = 2**16


class Output(NamedTuple):
    lines: list[str]
    is_standard_error: bool = False


class _Stream:
    """Splits bytes into lines. Of a line that is too long, only the start is kept."""

    def __init__(self, longest_line: int, is_standard_error: bool) -> None:
        self._longest, self._is_standard_error = longest_line, is_standard_error
        self._pending = bytearray()

    def take(self, chunk: bytes) -> Output:
        first, *rest = chunk.split(b"\n")
        self._pending += first[: max(0, self._longest - len(self._pending))]
        lines = [bytes(self._pending), *rest[:-1]] if rest else []
        if rest:
            self._pending = bytearray(rest[-1])
        return Output([line.decode(errors="replace").rstrip("\r") for line in lines], self._is_standard_error)

    def take_rest(self) -> Output:
        return self.take(b"\n" if self._pending else b"")


class Program:
    """A running program. Its standard output is a terminal, so that the buffers of C and Python hold back no line."""

    def __init__(self, guarded: GuardedProcess, command: Sequence[str], folder: str | None, longest_line: int) -> None:
        self._guarded, self._command, self._folder, self._longest_line = guarded, command, folder, longest_line
        self.exit_code: int | None = None
        """None if we had to stop it."""

    def output(self, run: Run) -> Iterator[Output]:
        """Yield the program's new lines every few hundredths of a second, even if there are none."""
        with ExitStack() as stack:
            (terminal, their_terminal), (errors, their_errors) = pty.openpty(), os.pipe()
            selector = stack.enter_context(selectors.DefaultSelector())
            for descriptor in (terminal, errors):
                stack.callback(os.close, descriptor)
                selector.register(descriptor, selectors.EVENT_READ, _Stream(self._longest_line, descriptor == errors))
            streams = [key.data for key in selector.get_map().values()]
            tty.setraw(their_terminal)
            environment = os.environ | {"TMPDIR": str(self._guarded.scratch), "NO_COLOR": "1", "TERM": "dumb"}
            try:
                process = self._guarded.start(
                    self._command,
                    own_group=True,
                    stdout=their_terminal,
                    stderr=their_errors,
                    cwd=self._folder,
                    env=environment,
                )
            except OSError as error:
                raise PluginError(f"{self._command[0]} cannot be started: {error.strerror}") from None
            finally:
                os.close(their_terminal)
                os.close(their_errors)
            kill_at = None
            while kill_at is None or run.elapsed < kill_at:
                if kill_at is None and run.should_stop():
                    kill_at = run.elapsed + _SECONDS_TO_WIND_UP
                    self._guarded.send_signal(signal.SIGTERM)
                had_ended = process.poll() is not None
                ready = selector.select(0 if had_ended or not selector.get_map() else _POLL_SECONDS)
                for key, _ in ready:
                    if chunk := _read(key.fd):
                        yield key.data.take(chunk)
                    else:
                        selector.unregister(key.fd)
                if had_ended and not ready:
                    break
                if not selector.get_map():
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(_POLL_SECONDS)
                yield Output([])
            self.exit_code = process.poll() if kill_at is None else None
            # A line without an end is whole only if the program chose to end there.
            if process.poll() is not None and (kill_at is None or process.returncode == 0):
                yield from (stream.take_rest() for stream in streams)


def _read(descriptor: int) -> bytes:
    try:
        return os.read(descriptor, _CHUNK)
    except OSError:
        # This is how a terminal says that its other side has closed.
        return b""
