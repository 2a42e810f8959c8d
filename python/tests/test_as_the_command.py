"""Each call gives what its command does, to the byte."""

import json
import os
import subprocess
import tomllib
from pathlib import Path

import numpy as np
import pytest

import perfuse


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_design(study, run):
    told = json.loads(run("design chip.toml --seed 3 --out theirs --json"))
    assert study.save("ours")[0] == Path("ours/design.json")
    assert files_in("ours") == files_in("theirs")
    del told["files"]
    assert {name: getattr(study, name) for name in told} == told
    assert (study.fed, study.sound) == (True, True)


@pytest.mark.skipif("PERFUSE_BINARY" not in os.environ, reason="no compiled command is named")
def test_the_compiled_command_gives_the_same_bytes(study):
    line = [os.environ["PERFUSE_BINARY"], "design", "chip.toml", "--seed", "3"]
    subprocess.run(line, check=True, capture_output=True)
    study.save("ours")
    assert files_in("ours") == files_in("out")


def test_a_dict_with_numpy_and_paths_is_its_file(study):
    spec = tomllib.loads(Path("chip.toml").read_text())
    spec["outline"]["file"] = Path("drawings/gel.svg")
    spec["network"]["faces"] = None
    again = perfuse.design(spec, seed=np.int64(3), emit=["stl"])
    assert again.files["channels.stl"] == study.files["channels.stl"]


@pytest.mark.parametrize(
    ("command", "flags", "arguments"),
    [
        ("simulate", '--set "perfusion.flow=20 uL/min"', {"set": {"perfusion.flow": "20 uL/min"}}),
        ("simulate", '--set "port.1.at=[0, 5]"', {"set": {"port.1.at": np.array([0, 5])}}),
        ("simulate", "--block 9,5 --block 4.5,1,1", {"block": [np.array([9, 5]), (4.5, 1, 1)]}),
        ("repair", "--printer biox", {"printer": "biox"}),
        ("improve", "--set network.pattern=ladder", {"set": ["network.pattern=ladder"]}),
    ],
)
def test_a_chip_that_exists(study, run, command, flags, arguments):
    study.save("out")
    run(f"{command} out {flags} --emit oxygen,faces --out theirs")
    for chip in ["out", study, json.loads(study.files["design.json"])]:
        getattr(perfuse, command)(chip, emit="oxygen,faces", **arguments).save("ours")
        assert files_in("ours") == files_in("theirs")


def test_a_blockage_and_a_drawing(study, run):
    study.save("out")
    blocked = perfuse.simulate(study, block=[(9, 5)], emit="oxygen")
    assert blocked.metrics["min_oxygen"] < study.metrics["min_oxygen"]
    options = {"spec": "chip.toml", "units": "mm", "drawn": "centre-lines"}
    drawn = perfuse.simulate("out/layout.dxf", emit="oxygen", **options)
    assert drawn.notes and set(perfuse.check("out/layout.dxf", **options).notes) <= {*drawn.notes}
    assert drawn.metrics["min_oxygen"] == pytest.approx(study.metrics["min_oxygen"], abs=0.005)


@pytest.mark.parametrize(
    ("name", "flags", "arguments"),
    [
        ("chip.step", "", {}),
        ("frame.3mf", "--part frame", {"part": "frame"}),
        ("mask.gds", "--part mask --polarity field", {"part": "mask", "polarity": "field"}),
        ("chip.gcode", "--printer printess", {"printer": "printess"}),
    ],
)
def test_export(study, run, name, flags, arguments):
    study.save("out")
    printed = run(f"export out -o theirs/{name} {flags}")
    said = study.export(f"ours/{name}", **arguments)
    assert files_in("ours") == files_in("theirs")
    assert said.splitlines()[0] in printed


def test_plate(study, run):
    study.save("out")
    run("plate out --labware 6-well --wells A1,B2 -o theirs/plate.gcode --map theirs/m.svg")
    with pytest.warns(perfuse.PerfuseWarning, match="enters from the side|of its well"):
        chips = iter(["out"])
        perfuse.plate(
            chips, "ours/plate.gcode", labware="6-well", wells=["A1", "B2"], map="ours/m.svg"
        )
    assert files_in("ours") == files_in("theirs")


def test_check_and_estimate(study, run):
    study.save("out")
    told = json.loads(run('check out --set "printer.min_wall=3 mm" --json', 1))
    found = perfuse.check(study, set={"printer.min_wall": "3 mm"})
    assert (found.sound, found.violations, found.skipped) == (False, *told.values())
    assert perfuse.check(study).sound is True
    assert perfuse.check(study, printer="none").sound is None

    told = json.loads(run("estimate chip.toml --json"))
    found = perfuse.estimate("chip.toml")
    assert told == {"feasible": True, "prospect": found.prospect, "advice": [], **found.figures}
    assert perfuse.estimate().summary == run("estimate").strip()


def test_the_command_has_the_version_and_the_exit_statuses(run):
    assert run("--version").split() == ["perfuse", perfuse.__version__]
    assert "perfusion.flow" in run("design --set perfusion.flow=3", 2)
