"""The package's exceptions and its warning."""

import inspect
import warnings
from typing import TypeVar

T = TypeVar("T")


class Error(Exception):
    """What went wrong. It reads as the command's message. No file has been written or removed."""

    key: str | None
    """The dotted key of the spec that is at fault, such as `port.2.at`, if one is."""
    cause: str
    """What is wrong."""
    remedy: str | None
    """What to do about it, unless the cause says that already."""

    def __init__(
        self, message: str, key: str | None = None, cause: str = "", remedy: str | None = None
    ) -> None:
        super().__init__(message)
        self.key, self.cause, self.remedy = key, cause or message, remedy


class InputError(Error, ValueError):
    """The input is bad, or the output cannot be written. The command exits with 2 for this."""


class MissError(Error):
    """The tissue cannot be fed, or a file is refused for a rule or a target that is missed."""


class PerfuseWarning(UserWarning):
    """Something about an input or an output that may be a mistake."""


def told(outcome: tuple[T, list[tuple[str, bool]]]) -> tuple[T, list[str]]:
    """Issues the warnings of a compiled call, and gives its result with its other notes."""
    result, notes = outcome
    # A warning names the user's line, however deep in this package it arises.
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for text, is_warning in notes:
        if is_warning:
            warnings.warn(text, PerfuseWarning, stacklevel=level)
    return result, [text for text, is_warning in notes if not is_warning]
