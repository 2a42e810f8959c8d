"""Arguments as people give them."""

import pickle
from pathlib import Path

import pandas as pd
import pytest

import perfuse

THICKER = {"tissue.thickness": "2 mm"}


@pytest.mark.parametrize(
    "settings",
    [
        {"tissue": {"thickness": "2 mm"}},
        THICKER.items(),
        pd.Series(THICKER),
        ["tissue.thickness=2 mm"],
        "tissue.thickness=2 mm",
    ],
)
def test_every_form_of_set_changes_one_key_alone(settings):
    found = perfuse.estimate("chip.toml", set=settings).figures
    assert found == perfuse.estimate("chip.toml", set=THICKER).figures
    assert found != perfuse.estimate("chip.toml").figures


def test_a_dict_may_have_dotted_keys():
    gel = {"outline": {"width": "40 mm", "height": "25 mm"}, "tissue.demand": "1 uM/s"}
    nested = {"outline": gel["outline"], "tissue": {"demand": "1 uM/s"}}
    assert perfuse.estimate(gel).figures == perfuse.estimate(nested).figures


def test_a_file_that_is_named_later_is_not_the_one_that_a_spec_carries():
    spec, drawing = perfuse.Spec("chip.toml"), Path("drawings/gel.svg")
    drawing.write_text(drawing.read_text().replace("V10", "V8"))
    assert "18 × 10 mm" in str(perfuse.estimate(spec).notes)
    assert "18 × 8 mm" in str(perfuse.estimate(spec, set={"outline.file": drawing}).notes)


def test_a_name_that_looks_like_a_list_is_a_name():
    drawing = Path("drawings/gel.svg").rename("[v2] gel.svg")
    assert "18 × 10 mm" in str(perfuse.estimate("chip.toml", set={"outline.file": drawing}).notes)


@pytest.mark.parametrize(
    ("key", "name"),
    [("outline.file", "no.dxf"), ("printer.profile", "no.toml"), ("printer.profile", "bioxx")],
)
def test_a_spec_is_refused_at_once_for_a_file_that_is_missing(key, name):
    with pytest.raises(perfuse.InputError, match=name) as caught:
        perfuse.Spec("chip.toml", {key: name})
    assert caught.value.key == key


def test_every_template_is_a_spec(run):
    names = [line.split()[0] for line in run("new").splitlines()]
    assert len({perfuse.Spec.template(name) for name in names}) == len(names) > 1


def test_an_error_has_the_warnings_that_came_before_it():
    with pytest.raises(perfuse.InputError, match="less than the ring") as caught:
        perfuse.design("chip.toml", set={"outline.units": "in"})
    assert "unlikely size" in str(pickle.loads(pickle.dumps(caught.value)).__notes__)


def test_a_tilde_is_the_home_folder(study, folder, monkeypatch):
    for name in ["HOME", "USERPROFILE"]:
        monkeypatch.setenv(name, str(folder / "home"))
    study.save("~/out")
    perfuse.export("~/out", "~/chip.dxf")
    assert Path("home/chip.dxf").exists() and not Path("~").exists()


def test_a_network_cannot_be_changed_through_its_arrays(study):
    for own in [study, pickle.loads(pickle.dumps(study))]:
        with pytest.raises(ValueError, match="read-only"):
            own.nodes[0] += 1


def test_a_wrong_type_is_refused_by_its_arguments_name(study):
    for name, call in [
        ("chip", lambda: perfuse.simulate([study])),
        ("spec", lambda: perfuse.design(study)),
        ("set", lambda: perfuse.design(set=3)),
        ("set", lambda: perfuse.design(set=[3])),
        ("emit", lambda: perfuse.design(emit=None)),
        ("force", lambda: study.export("chip.stl", force="no")),
        ("progress", lambda: perfuse.design(progress=True)),
        ("folder", lambda: study.save(None)),
    ]:
        with pytest.raises(TypeError, match=f"^{name} takes"):
            call()
