"""The tests run against the installed package, each in an empty folder."""

import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import perfuse

OUTLINE = """<svg xmlns="http://www.w3.org/2000/svg" width="18mm" height="10mm" viewBox="0 0 18 10">
<path d="M0 0H15L18 3V10H0Z" fill="none" stroke="black" stroke-width="0.1"/></svg>"""
SPEC = """[outline]
file = "drawings/gel.svg"
inset = "1 mm"
[network]
pattern = "lanes"
length = "90 mm"
[channel]
diameter = "0.5 mm"
[perfusion]
concentration = "177 uM"
[tissue]
cells = [{ type = "hepg2", density = "2e6 cells/mL" }]
thickness = "1 mm"
[printer]
profile = "marlin-syringe"
[equalize]
objective = "oxygen"
"""


def write_spec(folder: Path) -> Path:
    (folder / "drawings").mkdir()
    (folder / "drawings/gel.svg").write_text(OUTLINE)
    (folder / "chip.toml").write_text(SPEC)
    return folder / "chip.toml"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch) -> Path:
    """The working directory, with `chip.toml` and its drawing."""
    write_spec(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def study(tmp_path_factory) -> perfuse.Study:
    return perfuse.design(write_spec(tmp_path_factory.mktemp("study")), seed=3)


@pytest.fixture(scope="session")
def installed() -> Path:
    """The command that came with the package."""
    return Path(sys.executable).with_name("perfuse")


@pytest.fixture(scope="session")
def run(installed):
    def run(line: str, status: int = 0) -> str:
        done = subprocess.run([installed, *shlex.split(line)], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stdout if status < 2 else done.stderr

    return run
