"""Specs, and the arguments that are laid over them."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

from . import _native
from ._arguments import PathLike, expanded, path_of, refuse
from ._errors import InputError

if TYPE_CHECKING:
    from ._study import Study

Settings: TypeAlias = Mapping[str, Any] | Iterable[str]
SpecLike: TypeAlias = "Spec | PathLike | Mapping[str, Any]"
ChipLike: TypeAlias = "Study | PathLike | Mapping[str, Any]"

RECORD = "design.json"
# Messages and reports call a dict this. It must not be taken for a file of the user's.
DICT_NAME = "from-python.toml"
# The key that each argument sets, as the flag of its name does.
KEYS = {
    "seed": "network.seed",
    "units": "outline.units",
    "layer": "outline.layer",
    "gap": "outline.gap",
    "drawn": "drawing.drawn",
    "network": "drawing.network",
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
        more += [("set", own) for own in assignments(settings)]
        values = [own.partition("=")[2].strip(" \"'") for _, own in more]
        return replace(self.reading(values), overrides=(*self.overrides, *more))

    def reading(self, paths: Iterable[PathLike]) -> Source:
        """The same, but any of `paths` that is on the disk now is not the file that it carries."""
        present = {own for own in map(Path, paths) if own in self.files and own.is_file()}
        return replace(self, files={k: v for k, v in self.files.items() if k not in present})


def assignments(settings: Any) -> list[str]:
    """Each `KEY=VALUE` of the argument `set`."""
    if settings is None:
        return []
    # A row of a pandas table has items too.
    given = settings.items() if hasattr(settings, "items") else settings
    if isinstance(given, str):
        return [given]
    wanted = 'a dict of keys and values, or a list of "KEY=VALUE"'
    if not isinstance(given, Iterable):
        refuse("set", wanted, given)
    found = []
    for own in given:
        match own:
            case str():
                found.append(own)
            # A table's other keys stay.
            case (str(table), Mapping() as keys) if "." not in table:
                found += [pair(f"{table}.{key}", value) for key, value in keys.items()]
            case (str(key), value):
                found.append(pair(key, value))
            case _:
                refuse("set", wanted, own)
    return found


def pair(key: str, value: object) -> str:
    if key.endswith((".file", ".profile")) and isinstance(value, str | os.PathLike):
        value = expanded(value)
    return f"{key}={_native.toml_value(key, value)}"


def source_of(spec: SpecLike) -> Source:
    if isinstance(spec, Spec):
        return spec._source
    if isinstance(spec, Mapping):
        dotted = {key: value for key, value in spec.items() if "." in str(key)}
        tables = {key: value for key, value in spec.items() if key not in dotted}
        return Source(Path(DICT_NAME), _native.toml_text(tables)).over(dotted)
    return Source(path_of("spec", spec, "a Spec, a path or a dict"), None)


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
    drawn: Literal["walls", "centre-lines"] | None
    """What a drawing's lines stand for, if that is not plain."""
    network: int | None
    """Which of several separate networks in a drawing of walls, as the notes number them."""


def opening(chip: ChipLike, options: ChipOptions) -> tuple[Source, Path]:
    """The spec to open `chip` with, and its path among that spec's files."""
    for name in options.keys() - ChipOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    spec = options.get("spec")
    source = (Source() if spec is None else source_of(spec)).over(
        options.get("set"), **{name: options.get(name) for name in KEYS}
    )
    if isinstance(chip, Spec):
        raise InputError("a spec has no network yet; call perfuse.design on it first")
    if isinstance(chip, Mapping):
        record = json.dumps(chip, default=plain).encode()
    elif hasattr(chip, "files"):
        record = chip.files[RECORD]
    else:
        path = path_of("chip", chip, "a Study, a path or a dict")
        return source.reading([path]), path
    return replace(source, files={**source.files, Path(RECORD): record}), Path(RECORD)


def plain(value: Any) -> Any:
    """NumPy's arrays and numbers, for JSON."""
    if hasattr(value, "tolist"):
        return value.tolist()
    raise InputError(f"a {type(value).__name__} is no value for a design; give numbers and lists")
