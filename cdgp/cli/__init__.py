"""The `cdgp` command."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from importlib import import_module

from cdgp.cli.parser import build_parser
from cdgp.errors import CdgpError, Notice, PluginError, printable
from cdgp.io.output import recording_inputs
from cdgp.system.collector import collector_paused

DONE, FAILED, BAD_INPUT, UNDECIDED, NO_PLAN_EXISTS, INTERRUPTED = 0, 1, 2, 3, 4, 130


def main(argv: Sequence[str] | None = None) -> int:
    _open_closed_streams()
    arguments = build_parser().parse_args(sys.argv[1:] if argv is None else argv)
    # We multiply no matrices, and each idle BLAS thread reserves memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The system frees all at once what the collector's last pass would take a twentieth of a short command to visit.
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    module, _, function = arguments.command.partition(":")
    with warnings.catch_warnings():
        warnings.simplefilter("default", Notice)
        warnings.showwarning = lambda message, *_, **__: say(f"notice: {message}")
        try:
            with _early_worker(arguments.solver) if module == "solve" else nullcontext():
                with collector_paused():
                    command = getattr(import_module(f"cdgp.cli.{module}"), function)
                with recording_inputs():
                    code: int = command(arguments)
            sys.stdout.flush()
            return code
        except CdgpError as error:
            say(f"error: {error}")
            return FAILED if isinstance(error, PluginError) else BAD_INPUT
        except KeyboardInterrupt:
            say("interrupted")
            return INTERRUPTED
        except BrokenPipeError:
            # The reader has left; keep the interpreter from flushing to it again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return FAILED
        except (MemoryError, OSError) as error:
            say(f"error: {error or 'out of memory'}" if isinstance(error, OSError) else "error: out of memory")
            return BAD_INPUT


def _open_closed_streams() -> None:
    """Lead a standard stream that is closed to the null device. Otherwise a pipe or a file would take its number."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, stream := open(os.devnull, mode))  # noqa: SIM115
            os.set_inheritable(stream.fileno(), True)


def _early_worker(solver: str) -> AbstractContextManager[None]:
    """Start a worker at once, so that its imports run beside ours. They are most of the wait for a small instance."""
    from cdgp.workers.launch import launched_early

    return launched_early(for_default=solver == "auto")


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)
