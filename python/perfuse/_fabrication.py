"""The calls that check a chip against its printer, and write the files that it is made from."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, Unpack

from . import _native
from ._arguments import PathLike, is_on, listed, path_of
from ._display import as_html
from ._errors import told
from ._spec import ChipLike, ChipOptions, opening

Part: TypeAlias = Literal["channels", "master", "mold", "chip", "frame", "mask"]
Polarity: TypeAlias = Literal["channels", "field"]


@dataclass(frozen=True, repr=False)
class Check:
    """Which of its printer's rules a chip breaks, and which were not checked."""

    sound: bool | None
    """Whether every rule that was checked holds. None if none of the printer's limits was."""
    violations: list[dict[str, Any]]
    """Each has its `rule`, `measured`, `limit`, `unit` and `at_mm`."""
    skipped: list[dict[str, str]]
    """Each `rule` that was not checked, and `why`."""
    summary: str
    """What the command prints."""
    svg: str
    """A map with every violation marked."""
    notes: list[str]
    """How its inputs were read."""

    def __repr__(self) -> str:
        return self.summary

    def _repr_html_(self) -> str:
        return as_html(self.summary, self.svg.encode())


def check(chip: ChipLike, **options: Unpack[ChipOptions]) -> Check:
    """Checks a chip against a printer's limits. A rule that is broken is no error."""
    (text, summary, svg, sound), notes = told(_native.check(*opening(chip, options)))
    return Check(sound=sound, summary=summary, svg=svg, notes=notes, **json.loads(text))


def export(
    chip: ChipLike,
    path: PathLike,
    *,
    part: Part = "channels",
    polarity: Polarity = "channels",
    preview: PathLike | None = None,
    force: bool = False,
    **options: Unpack[ChipOptions],
) -> str:
    """Writes one file, and says what it holds and how to use it.

    The extension of `path` picks the format: dxf, svg, stl, 3mf, step, gcode or gds. `polarity` is
    for a mask, and `preview` names an SVG of G-code's strokes. A chip that breaks a rule or missed
    its target raises `MissError`, unless you `force` it.
    """
    paths = path_of("path", path), None if preview is None else path_of("preview", preview)
    made = _native.export(*opening(chip, options), paths, part, polarity, is_on("force", force))
    description, notes = told(made)
    return "\n".join([description, *notes])


def plate(
    chips: ChipLike | Iterable[ChipLike],
    path: PathLike,
    *,
    labware: PathLike,
    wells: str | Iterable[str] | None = None,
    map: PathLike | None = None,
    force: bool = False,
    **options: Unpack[ChipOptions],
) -> str:
    """Writes G-code that prints chips into the wells of a plate, and a `map` of the plate.

    `labware` is "6-well", "12-well", "24-well", or a file of Opentrons' labware JSON. The chips
    take the `wells` in turn, which are such as "A1,B3", "A1:B2" or "all".
    """
    several = (
        [chips] if isinstance(chips, str | Mapping) or not isinstance(chips, Iterable) else chips
    )
    made = _native.plate(
        [opening(own, options) for own in several],
        (path_of("path", path), None if map is None else path_of("map", map)),
        path_of("labware", labware, "a name or a path"),
        None if wells is None else listed("wells", wells),
        is_on("force", force),
    )
    description, notes = told(made)
    return "\n".join([description, *notes])
