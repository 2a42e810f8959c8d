"""Designs a chip for every combination of some values, on a Dask cluster.

Usage: python dask_sweep.py chip.toml [--scheduler ADDRESS]

Without a scheduler, the cluster is this computer. With one, nothing else changes: the spec carries
its drawings to the workers, and each study comes back whole. They need only perfuse installed.
"""

import argparse
import itertools

import pandas as pd
from dask.distributed import Client

import perfuse

VALUES = {
    "perfusion.flow": ["50 uL/min", "100 uL/min", "200 uL/min"],
    "channel.diameter": ["0.4 mm", "0.5 mm"],
}


def design(settings: dict[str, str], spec: perfuse.Spec) -> perfuse.Study:
    # `force` designs even a hopeless chip, so that the table shows how far it starves.
    return perfuse.design(spec, set=settings, emit="oxygen", force=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Designs many chips on a Dask cluster.")
    parser.add_argument("spec")
    parser.add_argument("--scheduler", metavar="ADDRESS")
    arguments = parser.parse_args()
    spec = perfuse.Spec(arguments.spec)
    runs = [dict(zip(VALUES, own, strict=True)) for own in itertools.product(*VALUES.values())]

    local = {} if arguments.scheduler else {"dashboard_address": None}
    with Client(arguments.scheduler, **local) as client:
        studies: list[perfuse.Study] = client.gather(client.map(design, runs, spec=spec))

    table = pd.DataFrame(
        {**settings, "fed": study.fed, "sound": study.sound, **study.metrics}
        for settings, study in zip(runs, studies, strict=True)
    )
    table.to_csv("sweep.csv", index=False)
    print(table[[*VALUES, "fed", "sound", "min_oxygen"]])
    usable = [study for study in studies if study.fed and study.sound]
    if usable:
        max(usable, key=lambda study: float(study.metrics["min_oxygen"])).save("best")


if __name__ == "__main__":
    main()
