"""Checks the types of arguments, so that an error names the argument and not what lies behind."""

import os
from pathlib import Path
from typing import NoReturn, TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]


def refuse(argument: str, wanted: str, given: object) -> NoReturn:
    raise TypeError(f"{argument} takes {wanted}, not {type(given).__name__}")


def expanded(path: PathLike) -> str:
    """`~` is the home folder, as it is in a shell."""
    # `Path.expanduser` would raise for a name such as "~draft.dxf".
    return os.path.expanduser(path)  # noqa: PTH111


def path_of(argument: str, given: object, wanted: str = "a path") -> Path:
    if not isinstance(given, str | os.PathLike):
        refuse(argument, wanted, given)
    return Path(expanded(given))


def listed(argument: str, given: object) -> str:
    """Text, or several texts, as the one that the flag of that name takes."""
    if isinstance(given, str):
        return given
    if not hasattr(given, "__iter__"):
        refuse(argument, "text or a list of texts", given)
    return ",".join(map(str, given))


def is_on(argument: str, given: object) -> bool:
    """Text is refused, because even "no" would count as true."""
    if given not in (True, False, None):
        refuse(argument, "True or False", given)
    return bool(given)
