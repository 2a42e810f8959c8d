"""Arrays, tables, notebooks and errors."""

import io
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import perfuse


def test_arrays_are_those_of_the_record(study):
    record = json.loads(study.files["design.json"])
    assert (study.nodes.tolist(), study.edges.tolist()) == (record["nodes_mm"], record["edges"])
    ends = study.nodes[study.edges]
    length = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum()
    assert length == pytest.approx(study.metrics["length_mm"])


def test_the_field_covers_the_gel_and_has_the_worst_point(study):
    field = study.field
    a, b = (
        field.points[field.triangles[:, i]] - field.points[field.triangles[:, 0]] for i in (1, 2)
    )
    area = (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]).sum() / 2
    assert area == pytest.approx(18 * 10 - 3 * 3 / 2, rel=1e-3)
    assert field.oxygen.min() == pytest.approx(study.metrics["min_oxygen"], abs=0.005)

    gel = perfuse.simulate(study, emit="field").gel
    assert gel.points[gel.tetrahedra].shape[1:] == (4, 3)
    assert gel.oxygen.min() == pytest.approx(study.metrics["min_oxygen"], abs=0.005)
    bare = perfuse.simulate(study, emit="none")
    assert (study.gel, bare.field, bare.fed) == (None, None, None)


def test_tables_go_into_pandas_as_their_files_do(study):
    planned = perfuse.simulate(study, emit="faces,edges,time,blockage")
    for name in ["faces", "edges", "time", "blockage"]:
        expected = pd.read_csv(io.BytesIO(planned.files[f"{name}.csv"]))
        pd.testing.assert_frame_equal(pd.DataFrame(planned.table(name)), expected)
    with pytest.raises(perfuse.InputError, match="faces, edges"):
        study.table("time")


def test_a_notebook_shows_the_verdict_and_the_map_and_text_as_text(study):
    assert "<b>The cells are fed" in study._repr_html_()
    assert "data:image/svg+xml;base64," in study._repr_html_()
    Path("<b>ours.toml").write_text('nozzle = "22G"\n')
    page = perfuse.simulate(study, printer="<b>ours.toml", emit="none")._repr_html_()
    assert "&lt;b&gt;ours" in page and "<b>ours" not in page


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"perfusion.flow": "3 mm"}, "perfusion.flow"),
        ({"perfusion.flow": 100}, "perfusion.flow"),
        ({"perfusion.flwo": "3 uL/min"}, "perfusion.flwo"),
        ({"port": [{"role": "inlet", "at": [0, 5]}, {"role": "outlet"}]}, "port.2.at"),
        ({"outline.holes": [[1, {2}]]}, "outline.holes.1.2"),
        ({"network.seed": float("nan")}, "network.seed"),
    ],
)
def test_an_error_carries_its_key_through_a_pickle(settings, key):
    with pytest.raises(perfuse.InputError) as caught:
        perfuse.design("chip.toml", set=settings)
    again = pickle.loads(pickle.dumps(caught.value))
    assert (type(again), again.key, str(again)) == (perfuse.InputError, key, str(caught.value))
    assert again.cause in str(again)


def test_other_bad_arguments(study):
    endless = []
    endless.append(endless)
    for call in [
        lambda: perfuse.Spec("missing.toml"),
        lambda: perfuse.Spec({"port": endless}),
        lambda: perfuse.Spec.template("slid"),
        lambda: perfuse.design(emit="sttl"),
        lambda: perfuse.simulate(perfuse.Spec("chip.toml")),
        lambda: perfuse.simulate(study, block=(9, 5)),
        lambda: study.export("chip.stl", part="lid"),
        lambda: study.export("chip.docx"),
    ]:
        with pytest.raises(perfuse.InputError):
            call()
    with pytest.raises(TypeError, match="prnter"):
        perfuse.check(study, prnter="biox")


def test_a_miss_withholds_files_and_its_advice_can_be_set():
    with pytest.raises(perfuse.MissError, match="cannot be fed"):
        perfuse.design("chip.toml", set={"tissue.thickness": "30 mm"})
    spec = perfuse.Spec("chip.toml", {"printer.bed": "10 x 10 x 10 mm"})
    missed = perfuse.design(spec, emit="stl")
    assert (missed.sound, list(missed.files)) == (False, ["design.json"])
    with pytest.raises(perfuse.MissError):
        missed.export("chip.stl")
    assert not Path("chip.stl").exists()
    with pytest.warns(perfuse.PerfuseWarning) as caught:
        missed.export("chip.stl", force=True)
    assert caught[0].filename == __file__

    starved = {"perfusion.flow": "1 uL/min"}
    cure = perfuse.estimate("chip.toml", set=starved).advice[0]["set"]
    assert perfuse.estimate(perfuse.Spec("chip.toml", starved), set=cure).feasible


def test_saving_loses_nothing(study):
    Path("out").mkdir()
    Path("out/layout.dxf").write_text("ours")
    with pytest.warns(perfuse.PerfuseWarning, match="set-aside"):
        study.save("out")
    assert [own.read_text() for own in Path("out/set-aside").glob("*.dxf")] == ["ours"]
    better = perfuse.improve("out", emit="none", set={"network.pattern": "ladder"})
    with pytest.raises(perfuse.InputError, match="would replace this input"):
        pickle.loads(pickle.dumps(better)).save("out")
