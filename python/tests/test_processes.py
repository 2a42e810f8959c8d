"""Threads, signals, pickles and clusters."""

import multiprocessing
import pickle
import re
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest
from dask.distributed import LocalCluster

import perfuse

PACKAGE = Path(__file__).parents[1]
# It takes minutes.
ROBUST = {"equalize.robust": True}


class StopError(Exception):
    pass


def test_other_threads_run_during_a_design_and_progress_can_stop_it():
    begun, seen, caught = threading.Event(), threading.Event(), []

    def progress(_line):
        begun.set()
        if seen.is_set():
            raise StopError

    def design():
        try:
            perfuse.design(set=ROBUST, progress=progress)
        except StopError as error:
            caught.append(error)

    # No thread is then made to give up the GIL, so this one runs only if the design does so itself.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        thread = threading.Thread(target=design)
        thread.start()
        begun.wait()
        seen.set()
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert len(caught) == 1


def test_ctrl_c_stops_a_design_and_leaves_python_usable():
    script = f"""
import perfuse, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    perfuse.design(set={ROBUST}, progress=print)
except KeyboardInterrupt:
    print("then", perfuse.estimate().prospect)
"""
    line = [sys.executable, "-u", "-c", script]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as python:
        next(own for own in python.stdout if "step" in own)
        python.send_signal(signal.SIGINT)
        assert python.communicate()[0].splitlines()[-1] == "then likely"


def test_ctrl_c_stops_the_command(installed):
    line = [installed, "design", "--set", "equalize.robust=true"]
    with subprocess.Popen(
        line,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        command.stderr.readline()
        command.send_signal(signal.SIGINT)
        assert command.wait() in (-signal.SIGINT, 128 + signal.SIGINT)
    assert not Path("out").exists()


def test_a_spec_and_a_study_pickle_with_their_files(study):
    spec = perfuse.Spec("chip.toml", {"network.seed": 3})
    spec_again, study_again = pickle.loads(pickle.dumps((spec, study)))
    shutil.rmtree("drawings")
    Path("chip.toml").unlink()
    assert spec_again == spec
    assert perfuse.design(spec_again).files == study_again.files == study.files
    assert (study_again.field.oxygen == study.field.oxygen).all()


def worst_point(study):
    return perfuse.simulate(study, emit="oxygen").metrics["min_oxygen"]


@pytest.mark.skipif(sys.platform != "linux", reason="only there is it usual to fork")
def test_a_forked_process_can_work_after_its_parent_has(study):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(worst_point, [study]).get(timeout=300) == worst_point(study)


def test_the_dask_example_gives_what_one_process_does(folder, monkeypatch):
    # The workers start in another folder, so they find no file of the spec's.
    (folder / "elsewhere").mkdir()
    monkeypatch.chdir(folder / "elsewhere")
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster:
        example = [sys.executable, PACKAGE / "examples/dask_sweep.py", "chip.toml"]
        subprocess.run([*example, "--scheduler", cluster.scheduler_address], cwd=folder, check=True)
    monkeypatch.chdir(folder)
    table = pd.read_csv("sweep.csv")
    best = table.loc[table["min_oxygen"].idxmax()]
    settings = best[["perfusion.flow", "channel.diameter"]].to_dict()
    here = perfuse.design("chip.toml", set=settings, emit="oxygen", force=True)
    assert (len(table), best["min_oxygen"]) == (6, pytest.approx(here.metrics["min_oxygen"]))
    assert Path("best/design.json").read_bytes() == here.files["design.json"]


def test_the_manual_runs():
    page = (PACKAGE.parent / "docs/python.md").read_text()
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert blocks
    subprocess.run([sys.executable, "-c", "\n".join(blocks)], check=True)
