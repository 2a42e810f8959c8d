"""The calls that estimate, design and simulate."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, SupportsIndex, TypeAlias, Unpack

from . import _native
from ._arguments import PathLike, is_on, listed, refuse
from ._display import as_html
from ._errors import InputError, told
from ._spec import (
    ChipLike,
    ChipOptions,
    Settings,
    Source,
    Spec,
    SpecLike,
    opening,
    source_of,
)
from ._study import Study, study_of

Emit: TypeAlias = str | Iterable[str]
Progress: TypeAlias = Callable[[str], object] | None


@dataclass(frozen=True)
class Job:
    """One run, as the compiled module takes it."""

    command: Literal["design", "simulate", "repair", "improve"]
    source: Source
    chip: Path
    emit: Emit
    force: bool = False
    history: bool = False

    def run(self, progress: Progress) -> Study:
        if progress is not None and not callable(progress):
            refuse("progress", "a function, such as print", progress)
        checked = replace(
            self,
            emit=listed("emit", self.emit),
            force=is_on("force", self.force),
            history=is_on("history", self.history),
        )
        return study_of(*told(_native.study(checked, progress)))


def spec_or_default(spec: SpecLike | None) -> Source:
    return source_of(Spec.template("default") if spec is None else spec)


def design(
    spec: SpecLike | None = None,
    *,
    seed: SupportsIndex | None = None,
    set: Settings | None = None,
    printer: PathLike | None = None,
    emit: Emit = "all",
    force: bool = False,
    history: bool = False,
    progress: Progress = None,
) -> Study:
    """Designs a chip from a `Spec`, a spec's path, or a dict of its tables; or else the default.

    `set` has dotted keys and their values. `emit` names the files to make, as in "all,time" or
    "none", and fewer take less time. `progress` is called with a line about the work, as `print`
    can be. Nothing is written until `Study.save`.

    A design that misses a rule or its target is no error: it has `misses`, and no files for
    fabrication. `MissError` is raised only where the estimate says that no network can feed the
    cells. `force` overrules both.
    """
    source = spec_or_default(spec).over(set, seed=seed, printer=printer)
    return Job("design", source, Path(), emit, force, history).run(progress)


def simulate(
    chip: ChipLike,
    *,
    emit: Emit = "all",
    block: Iterable[Iterable[float]] | None = None,
    progress: Progress = None,
    **options: Unpack[ChipOptions],
) -> Study:
    """Finds the flow, uptake and oxygen of a network as it is.

    `chip` is a study, a `design.json` or a dict of one, its folder, or a drawing of channels.
    `block` closes the channel nearest each (x, y) or (x, y, layer).
    """
    source, path = opening(chip, options)
    if block is not None:
        source = source.over({"blockage": _native.blockage_list(places(block))})
    return Job("simulate", source, path, emit).run(progress)


def places(block: Iterable[Iterable[float]]) -> list[tuple[float, float, float | None]]:
    try:
        # Text would be taken letter by letter.
        rows = [[] if isinstance(own, str) else list(map(float, own)) for own in block]
    except (TypeError, ValueError):
        rows = [[]]
    if any(len(row) not in (2, 3) for row in rows):
        raise InputError("block takes a list of (x, y) or (x, y, layer)", "blockage")
    return [(x, y, layer[0] if layer else None) for x, y, *layer in rows]


def repair(
    chip: ChipLike,
    *,
    emit: Emit = "all",
    force: bool = False,
    progress: Progress = None,
    **options: Unpack[ChipOptions],
) -> Study:
    """Moves a network as little as possible until it is printable and on target."""
    return Job("repair", *opening(chip, options), emit, force).run(progress)


def improve(
    chip: ChipLike,
    *,
    emit: Emit = "all",
    force: bool = False,
    progress: Progress = None,
    **options: Unpack[ChipOptions],
) -> Study:
    """Designs a better network with a chip's outline, ports, flow and length."""
    return Job("improve", *opening(chip, options), emit, force).run(progress)


@dataclass(frozen=True, repr=False)
class Estimate:
    """Whether a tissue can be fed, from closed forms. It is no verdict."""

    feasible: bool
    prospect: Literal["likely", "marginal", "unlikely", "hopeless"]
    advice: list[dict[str, Any]]
    """As in a `Study`."""
    figures: dict[str, Any]
    """The other fields of `perfuse estimate --json`, such as `least_length_mm`."""
    summary: str
    """What the command prints."""
    notes: list[str]
    """How its inputs were read."""

    def __repr__(self) -> str:
        return "\n".join([self.summary, *(f"advice: {own['text']}" for own in self.advice)])

    def _repr_html_(self) -> str:
        return as_html(repr(self))


def estimate(spec: SpecLike | None = None, *, set: Settings | None = None) -> Estimate:
    """Says at once whether a tissue can be fed, and with how much channel and flow."""
    (text, summary), notes = told(_native.estimate(spec_or_default(spec).over(set)))
    found = json.loads(text)
    return Estimate(
        found.pop("feasible"), found.pop("prospect"), found.pop("advice"), found, summary, notes
    )
