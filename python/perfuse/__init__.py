"""Designs perfusion chips, checks them against printers, and exports them for fabrication.

    import perfuse

    study = perfuse.design("chip.toml", set={"perfusion.flow": "300 uL/min"})
    print(study)                # the verdict, and its grounds
    study.save("out")           # what `perfuse design` writes
    study.export("chip.gcode")

Each function does what the command of its name does, and gives the same bytes. Lengths are in mm,
and oxygen is a fraction of the inlet's.
"""

from ._errors import Error, InputError, MissError, PerfuseWarning
from ._fabrication import Check, check, export, plate
from ._jobs import Estimate, design, estimate, improve, repair, simulate
from ._native import VERSION as __version__
from ._spec import ChipOptions, Spec
from ._study import Field, Gel, Study

__all__ = [
    "Check",
    "ChipOptions",
    "Error",
    "Estimate",
    "Field",
    "Gel",
    "InputError",
    "MissError",
    "PerfuseWarning",
    "Spec",
    "Study",
    "__version__",
    "check",
    "design",
    "estimate",
    "export",
    "improve",
    "plate",
    "repair",
    "simulate",
]

# So that tracebacks and pickles name them as users do.
for _own in (
    Check,
    Error,
    Estimate,
    Field,
    Gel,
    InputError,
    MissError,
    PerfuseWarning,
    Spec,
    Study,
):
    _own.__module__ = __name__
