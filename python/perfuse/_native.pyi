"""The compiled module, from crates/python. It is no part of the API."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias, TypedDict, type_check_only

from ._jobs import Job
from ._spec import Source

__all__ = [
    "VERSION",
    "blockage_list",
    "check",
    "command",
    "estimate",
    "export",
    "plate",
    "read_spec",
    "save",
    "study",
    "template",
    "toml_text",
    "toml_value",
]

_Notes: TypeAlias = list[tuple[str, bool]]
_Guards: TypeAlias = tuple[list[Path], bool, bool]

@type_check_only
class Found(TypedDict):
    json: str
    summary: str
    files: list[tuple[str, bytes]]
    guards: _Guards
    nodes: bytes
    edges: bytes
    field: list[bytes] | None
    gel: list[bytes] | None

VERSION: str

def command(arguments: list[str]) -> int: ...
def template(name: str) -> str: ...
def toml_text(tables: Mapping[str, Any]) -> str: ...
def toml_value(key: str, given: object) -> str: ...
def blockage_list(places: list[tuple[float, float, float | None]]) -> str: ...
def read_spec(source: Source) -> dict[Path, bytes]: ...
def estimate(source: Source) -> tuple[tuple[str, str], _Notes]: ...
def study(job: Job, progress: Callable[[str], object] | None) -> tuple[Found, _Notes]: ...
def save(
    files: list[tuple[str, bytes]], guards: _Guards, folder: Path
) -> tuple[list[Path], _Notes]: ...
def check(source: Source, chip: Path) -> tuple[tuple[str, str, str, bool | None], _Notes]: ...
def export(
    source: Source,
    chip: Path,
    paths: tuple[Path, Path | None],
    part: str,
    polarity: str,
    force: bool,
) -> tuple[str, _Notes]: ...
def plate(
    chips: list[tuple[Source, Path]],
    paths: tuple[Path, Path | None],
    labware: Path,
    wells: str | None,
    force: bool,
) -> tuple[str, _Notes]: ...
