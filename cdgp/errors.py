"""The errors and notices that are meant for users."""

import warnings
from typing import Self


class CdgpError(Exception):
    """A failure that the user can mend; the command line prints it without a traceback."""


class InputError(CdgpError, ValueError):
    """Bad input, with the file and line where they are known."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def locate(self, file: str | None = None, line: int | None = None) -> Self:
        """Fill in the parts of the place that are still unknown."""
        self.file, self.line = self.file or file, self.line or line
        self.args = (self.cause, self.file, self.line)
        return self

    def __str__(self) -> str:
        if self.file is None:
            return self.cause
        return f"{self.file}: line {self.line}: {self.cause}" if self.line else f"{self.file}: {self.cause}"


class OtherProblem(InputError):
    """A well-formed file that poses a problem which cdgp does not solve."""


class StudyError(CdgpError):
    """A study cannot be opened, written or run."""


class PluginError(CdgpError):
    """A backend exists but cannot be loaded, or has failed in a way that needs no traceback."""


class Refusal(CdgpError):
    """Raised by a backend that cannot take an instance; the message should name one that can."""


class Notice(UserWarning):
    """Something was ignored or assumed, and the work went on."""


def notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=2)


def quoted(value: object) -> str:
    """A user's value for a message: escaped, and cut to a readable length."""
    if isinstance(value, int) and abs(value) > 10**40:
        return "a number of over 40 digits"
    text = repr(value)
    return text if len(text) <= 50 else text[:47] + "..."


def printable(text: object) -> str:
    """Users' text with its control characters spelled out, so that it cannot steer a terminal or break a page."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))
