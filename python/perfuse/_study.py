"""All that has been found of a design."""

from __future__ import annotations

import csv
import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

from . import _fabrication, _native
from ._arguments import PathLike, path_of
from ._display import as_html
from ._errors import InputError, told
from ._spec import ChipOptions

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Field:
    """The oxygen seen from above, as `matplotlib.pyplot.tricontourf` takes it."""

    points: NDArray[np.float64]
    """x and y of each point of the mesh, in mm."""
    triangles: NDArray[np.int64]
    """Three of those points each."""
    oxygen: NDArray[np.float64]
    """The least through the depth at each point, as a fraction of the inlet's."""


@dataclass(frozen=True, eq=False)
class Gel:
    """The oxygen in three dimensions, as in `field.vtu`."""

    points: NDArray[np.float64]
    """x, y and z in mm, with z = 0 at half the gel's height."""
    tetrahedra: NDArray[np.int64]
    """Four of those points each."""
    oxygen: NDArray[np.float64]
    """At each point, as a fraction of the inlet's."""


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A design with its verdict and its files. It is plain data, and pickles whole.

    The fields from `fed` to `advice` are those of `--json`.
    """

    fed: bool | None
    """Whether the cells are fed. None if the oxygen field was not solved."""
    verdict: Literal["fed", "barely_fed", "too_close", "starved"] | None
    sound: bool | None
    """Whether every rule holds. None if none of the printer's limits was checked."""
    skipped: list[dict[str, str]]
    """Each `rule` that was not checked, and `why`."""
    metrics: dict[str, Any]
    """Such as `min_oxygen`, `length_mm` and `pump_pressure_pa`."""
    original: dict[str, Any] | None
    """From `improve`: the same, of the chip that it was given."""
    stack: dict[str, Any] | None
    """Of a stack: its layers' heights and shares, and its risers."""
    warnings: list[dict[str, Any]]
    """Each has a `code`, a `text`, and perhaps a place `at_mm`."""
    misses: list[dict[str, Any]]
    """The same, for each rule or target that is missed."""
    advice: list[dict[str, Any]]
    """Each has the code that it is `for`, a `text`, and the pairs to `set`."""
    summary: str
    """What the command prints."""
    notes: list[str]
    """How its inputs were read."""
    files: dict[str, bytes]
    """What `save` writes, by name."""
    nodes: NDArray[np.float64]
    """x and y of each node, in mm."""
    edges: NDArray[np.int64]
    """The two nodes of each straight edge. Leads are not edges."""
    field: Field | None
    """None if it was not solved."""
    gel: Gel | None
    """None unless `emit` has "field"."""
    _guards: tuple[list[Path], bool, bool]

    def __post_init__(self) -> None:
        # Other calls read `files`, so they would ignore a change to these.
        self.nodes.flags.writeable = self.edges.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def table(self, name: str) -> dict[str, NDArray[Any]]:
        """The columns of "faces", "edges", "time", "blockage" or "history", for `pandas.DataFrame`.

        They are those of the CSV file of that name. An empty cell among numbers is NaN.
        """
        names = [own.removesuffix(".csv") for own in self.files if own.endswith(".csv")]
        if name not in names:
            held = ", ".join(names) or "none"
            raise InputError(
                f'there is no table "{name}"; `emit` asks for one, and this has: {held}'
            )
        heading, *rows = csv.reader(io.StringIO(self.files[f"{name}.csv"].decode("utf-8-sig")))
        return {label: column([row[i] for row in rows]) for i, label in enumerate(heading)}

    def save(self, folder: PathLike) -> list[Path]:
        """Writes its files into `folder`, all together or not at all, and gives their paths.

        A file in their way that perfuse did not write is moved aside, with a warning.
        """
        files = list(self.files.items())
        return told(_native.save(files, self._guards, path_of("folder", folder)))[0]

    def export(
        self,
        path: PathLike,
        *,
        part: _fabrication.Part = "channels",
        polarity: _fabrication.Polarity = "channels",
        preview: PathLike | None = None,
        force: bool = False,
        **options: Unpack[ChipOptions],
    ) -> str:
        """Writes one file for fabrication. See `perfuse.export`."""
        return _fabrication.export(
            self, path, part=part, polarity=polarity, preview=preview, force=force, **options
        )

    def __repr__(self) -> str:
        concerns = {"missed": self.misses, "warning": self.warnings, "advice": self.advice}
        lines = [f"{label}: {own['text']}" for label, all in concerns.items() for own in all]
        # One piece of advice may serve several concerns.
        return "\n".join([self.summary, *dict.fromkeys(lines)])

    def _repr_html_(self) -> str:
        return as_html(repr(self), self.files.get("oxygen.svg"))


def column(cells: list[str]) -> NDArray[Any]:
    import numpy as np

    if cells and set(cells) <= {"true", "false"}:
        return np.array([cell == "true" for cell in cells])
    try:
        numbers = np.array([cell or "nan" for cell in cells], dtype=np.float64)
    except ValueError:
        return np.array(cells)
    return numbers.astype(np.int64) if all(cell.isdigit() for cell in cells) else numbers


def study_of(found: _native.Found, notes: list[str]) -> Study:
    # Not at the top, so that the command starts without it.
    import numpy as np

    def reals(data: bytes, *columns: int) -> NDArray[np.float64]:
        return np.frombuffer(data, np.float64).reshape(-1, *columns).copy()

    def numbers(data: bytes, columns: int) -> NDArray[np.int64]:
        return np.frombuffer(data, np.int64).reshape(-1, columns).copy()

    told, flat, solid = json.loads(found["json"]), found["field"], found["gel"]
    del told["files"]
    told.setdefault("original", None)
    told.setdefault("stack", None)
    return Study(
        **told,
        summary=found["summary"],
        notes=notes,
        files=dict(found["files"]),
        nodes=reals(found["nodes"], 2),
        edges=numbers(found["edges"], 2),
        field=Field(reals(flat[0], 2), numbers(flat[1], 3), reals(flat[2])) if flat else None,
        gel=Gel(reals(solid[0], 3), numbers(solid[1], 4), reals(solid[2])) if solid else None,
        _guards=found["guards"],
    )
