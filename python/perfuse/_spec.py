"""Specs, and the arguments that are laid over them."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

from . import _native
from ._errors import InputError

if TYPE_CHECKING:
    from ._study import Study

PathLike: TypeAlias = str | os.PathLike[str]
Settings: TypeAlias = Mapping[str, Any] | Iterable[str]
SpecLike: TypeAlias = "Spec | PathLike | Mapping[str, Any]"
ChipLike: TypeAlias = "Study | PathLike | Mapping[str, Any]"

RECORD = "design.json"
DICT_NAME = "chip.toml"
# The key that each argument sets, as the flag of its name does.
KEYS = {
    "seed": "network.seed",
    "units": "outline.units",
    "layer": "outline.layer",
    "gap": "outline.gap",
    "printer": "printer.profile",
}


@dataclass(frozen=True)
class Source:
    """A spec as the compiled module takes it."""

    name: Path = Path("the defaults")
    text: str | None = ""
    """None if it is the file `name`."""
    files: Mapping[Path, bytes] = field(default_factory=dict)
    overrides: tuple[tuple[str, str], ...] = ()

    def over(self, settings: Settings | None, **arguments: object) -> Source:
        """The same, with those of `arguments` that are not None, and then with `settings`."""
        more = [(name, pair(KEYS[name], own)) for name, own in arguments.items() if own is not None]
        if isinstance(settings, Mapping):
            more += [("set", pair(key, value)) for key, value in settings.items()]
        elif settings is not None:
            more += [
                ("set", own) for own in ([settings] if isinstance(settings, str) else settings)
            ]
        return replace(self, overrides=(*self.overrides, *more))


def pair(key: str, value: object) -> str:
    return f"{key}={_native.toml_value(key, value)}"


def source_of(spec: SpecLike) -> Source:
    if isinstance(spec, Spec):
        return spec._source
    if isinstance(spec, Mapping):
        return Source(Path(DICT_NAME), _native.toml_text(spec))
    return Source(Path(spec), None)


class Spec:
    """A spec with the drawings and the profile that it names, so that it pickles whole.

    `spec` is the path of a TOML file, or a dict of the same tables. Its keys and values are checked
    and its files are read at once. `set` is laid over it, as `--set` is.
    """

    def __init__(self, spec: SpecLike, set: Settings | None = None) -> None:
        self._read(source_of(spec).over(set))

    @classmethod
    def template(cls, name: str, set: Settings | None = None) -> Spec:
        """One of those that `perfuse new` lists."""
        made = cls.__new__(cls)
        made._read(Source(Path(f"{Path(name).stem}.toml"), _native.template(name)).over(set))
        return made

    def _read(self, source: Source) -> None:
        self._source: Source = replace(source, files=_native.read_spec(source))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spec) and self._source == other._source

    def __hash__(self) -> int:
        return hash((self._source.name, self._source.overrides))

    def __repr__(self) -> str:
        pairs = [assignment for _, assignment in self._source.overrides]
        return f"<perfuse.Spec {str(self._source.name)!r}{f' with {pairs}' if pairs else ''}>"


class ChipOptions(TypedDict, total=False):
    """What is laid over a chip that exists, as the flags of the same names are."""

    spec: SpecLike | None
    """For what the chip does not say."""
    set: Settings | None
    """Dotted keys and their values, or a list of `KEY=VALUE`."""
    printer: PathLike | None
    """A built-in profile, a profile's file, or "none"."""
    units: str | None
    """A drawing's unit, in place of what it declares."""
    layer: str | None
    """The one layer of a drawing that is read."""
    gap: str | None
    """The widest gap in a drawing that is bridged, such as "0.2 mm"."""


def opening(chip: ChipLike, options: ChipOptions) -> tuple[Source, Path]:
    """The spec to open `chip` with, and its path among that spec's files."""
    for name in options.keys() - ChipOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    spec = options.get("spec")
    source = (Source() if spec is None else source_of(spec)).over(
        options.get("set"),
        units=options.get("units"),
        layer=options.get("layer"),
        gap=options.get("gap"),
        printer=options.get("printer"),
    )
    if isinstance(chip, str | os.PathLike):
        return source, Path(chip)
    if isinstance(chip, Spec):
        raise InputError("a spec has no network yet; call perfuse.design on it first")
    record = (
        json.dumps(chip, default=plain).encode()
        if isinstance(chip, Mapping)
        else chip.files[RECORD]
    )
    return replace(source, files={**source.files, Path(RECORD): record}), Path(RECORD)


def plain(value: Any) -> Any:
    """NumPy's arrays and numbers, for JSON."""
    if hasattr(value, "tolist"):
        return value.tolist()
    raise InputError(f"a {type(value).__name__} is no value for a design; give numbers and lists")
