"""Whole jobs, as a lab does them."""

import math
import re

import pytest
from playwright.sync_api import expect

BOTH_SCREENS = pytest.mark.parametrize("screen", ["laptop", "tablet"])
# 24 x 14 mm, with one corner cut off.
OUTLINE = """<svg xmlns="http://www.w3.org/2000/svg" width="24mm" height="14mm" viewBox="0 0 24 14">
<path d="M0 0H20L24 4V14H0Z" fill="none" stroke="black" stroke-width="0.1"/></svg>"""
LADDER = """[outline]
width = "20 mm"   # fits the holder
height = "12 mm"
inset = "1 mm"

[network]
pattern = "ladder"
length = "112 mm"

[channel]
diameter = "0.5 mm"

[tissue]
cells = [{ type = "hepg2", density = "2e6 cells/mL" }]
thickness = "1 mm"

[printer]
profile = "marlin-syringe"

[equalize]
method = "none"
objective = "oxygen"
"""


def middle(run):
    return [(a + b) / 2 for a, b in zip(run[0], run[-1], strict=True)]


def designed_ladder(lab):
    """Returns its rungs, which are the runs off its ring, from the one nearest its middle."""
    (lab.folder / "ladder.toml").write_text(LADDER)
    lab.start("ladder.toml")
    lab.settle()
    with lab.step():
        lab.press("Design")
    rungs = [
        run for run in lab.runs() if 1.5 < middle(run)[0] < 18.5 and 1.5 < middle(run)[1] < 10.5
    ]
    return sorted(rungs, key=lambda run: math.dist(middle(run), (10, 6)))


@BOTH_SCREENS
def test_from_a_drawing_to_files_that_the_command_makes_too(lab):
    lab.start()
    expect(lab.part("template-slide")).to_be_visible()
    lab.look("1-start")
    with lab.step():
        lab.drop("our chip.svg", OUTLINE)
    expect(lab.part("shows-outline")).to_be_checked()

    for tool, at in [("Inlet", (0.2, 7)), ("Outlet", (23.8, 5))]:
        lab.press(tool)
        with lab.step():
            lab.click(at)
    assert re.fullmatch(r"\[0, (6\.9|7)[.\d]*\]", lab.field("port.1.at").input_value())
    assert lab.field("port.2.at").input_value().startswith("[24, ")

    lab.choose("tissue.cells.1.type", "fibroblast")
    lab.choose("printer.profile", "biox")
    lab.type("tissue.thickness", "1.5")
    lab.type("network.length", "130 mm")
    estimate = lab.part("estimate").inner_text()
    lab.type("perfusion.flow", "80")
    expect(lab.page.locator('[id="echo:perfusion.flow"]')).to_have_text("Read as 80 uL/min")
    assert "200 µL/min" in estimate and "80 µL/min" in lab.part("estimate").inner_text()
    lab.look("2-estimate")

    with lab.step():
        lab.press("Design")
    expect(lab.part("verdict")).to_contain_text("The cells are fed")
    expect(lab.part("ladder-caption")).to_contain_text("Worst point")
    lab.press("Look")
    lab.click(lab.view()["chip"]["scene"]["oxygen"]["worst"])
    expect(lab.part("tip")).to_contain_text("of the inlet's oxygen")
    assert float(lab.part("tip").inner_text().split("%")[0]) == pytest.approx(lab.worst(), abs=1)
    lab.look("3-verdict")

    lab.press("Download…")
    project = lab.unpack("project")
    lab.part("wells").fill("A1,B2")
    ran = set()
    for name in ["frame.3mf", "mask-field.gds", "strokes.svg", "plate-map.svg", "plate.gcode"]:
        downloaded = lab.download(name)
        for command in (own for own in lab.commands() if own not in ran):
            lab.run(command, "project")
            ran.add(command)
        assert downloaded == (project / name).read_bytes(), name
    lab.look("4-download")
    for name in ["design.json", "report.html"]:
        assert lab.download(name) == (project / "chip" / name).read_bytes(), name


@BOTH_SCREENS
def test_changes_by_hand_are_judged_undone_and_kept(lab):
    rung, beside, *_ = designed_ladder(lab)
    whole, count = lab.worst(), len(lab.runs())

    lab.press("Remove")
    with lab.step("verdict"):
        lab.click(middle(rung))
    removed = lab.worst()
    assert removed < whole - 5
    lab.press("Add channel")
    with lab.step("verdict"):
        lab.click(rung[0])
        lab.click(rung[-1])
    assert (lab.worst(), len(lab.runs())) == (pytest.approx(whole, abs=0.5), count)

    lab.press("Block")
    with lab.step("verdict"):
        lab.click(middle(rung))
    assert lab.worst() < whole - 5
    expect(lab.part("legend")).to_contain_text("Blocked")
    lab.look("5-blocked")
    with lab.step("verdict"):
        lab.click(middle(rung))
    assert lab.worst() == pytest.approx(whole, abs=0.5)

    lab.press("Move junction")
    junction = min((beside[0], beside[-1]), key=lambda at: math.dist(at, rung[0]))
    with lab.step("verdict"):
        lab.drag(rung[0], [0.75 * a + 0.25 * b for a, b in zip(junction, rung[0], strict=True)])
    expect(lab.part("rules")).to_contain_text("min_length")
    lab.look("6-moved")
    lab.press("Download…")
    lab.press("chip.gcode")
    expect(lab.part("made")).to_contain_text("min_length is broken")
    lab.press("Close")
    with lab.step("verdict"):
        lab.press("Undo")
    expect(lab.part("rules")).not_to_contain_text("min_length")

    lab.press("Paint region")
    lab.part("paint-type").select_option("hepg2")
    with lab.step("verdict"):
        lab.drag((7, 5), (11, 7), (13, 5))
    painted = lab.worst()
    assert painted < whole - 5
    lab.look("7-painted")

    lab.page.reload()
    lab.settle("verdict")
    assert lab.worst() == painted
    lab.start("ladder.toml")
    lab.settle("verdict")
    assert lab.worst() == painted
    for button, worst in [("Undo", pytest.approx(whole, abs=0.5)), ("Redo", painted)]:
        with lab.step("verdict"):
            lab.press(button)
        assert lab.worst() == worst

    lab.press("Download…")
    project = lab.unpack("project")
    assert 100 * lab.simulated("project")["metrics"]["min_oxygen"] == pytest.approx(
        painted, abs=0.06
    )
    assert "# fits the holder" in (project / "ladder.toml").read_text()
    assert (lab.folder / "ladder.toml").read_text() == LADDER
    assert b"changed by hand" in lab.download("methods.txt")


@BOTH_SCREENS
def test_errors_are_beside_their_field_and_advice_mends_a_starving_chip(lab):
    designed_ladder(lab)
    lab.type("perfusion.flow", "3 mm")
    expect(lab.fault("perfusion.flow")).to_contain_text("a flow")
    expect(lab.part("verdict")).to_be_empty()
    lab.look("8-error")

    lab.type("perfusion.flow", "2 uL/min")
    expect(lab.fault("perfusion.flow")).to_be_empty()
    expect(lab.part("verdict")).to_contain_text("Some cells starve")
    lab.look("9-advice")
    with lab.step():
        lab.part("advice").get_by_role("button").first.click()
    expect(lab.part("verdict")).to_contain_text(re.compile("The cells are (barely )?fed"))

    lab.type("outline.width", "22")
    expect(lab.part("problems")).to_contain_text("another outline.width")
    expect(lab.part("verdict")).to_be_empty()


@BOTH_SCREENS
def test_a_design_is_seen_improving_and_can_be_cancelled(lab):
    lab.start()
    with lab.step():
        lab.part("template-default").click()
    # It takes minutes.
    lab.page.get_by_text("Equalize", exact=True).click()
    lab.choose("equalize.robust", "true")
    lab.press("Design")
    expect(lab.part("verdict")).to_contain_text("step")
    first = lab.part("map").inner_html()
    lab.page.wait_for_function(
        "(was) => document.getElementById('map').innerHTML !== was", arg=first
    )
    lab.look("10-designing")
    with lab.step():
        lab.press("Cancel")
    expect(lab.part("estimate")).to_contain_text("can probably be fed")
    assert not lab.view()["chip"]["hasNetwork"]


def test_the_keyboard_alone_does_a_job(lab):
    (lab.folder / "ladder.toml").write_text(LADDER)
    lab.start("ladder.toml")
    lab.settle()
    keys = lab.page.keyboard

    def tab_to(name):
        for _ in range(120):
            keys.press("Tab")
            if (
                lab.page.evaluate("document.activeElement.id || document.activeElement.name")
                == name
            ):
                return
        pytest.fail(f"Tab does not reach {name}")

    tab_to("key:perfusion.flow")
    with lab.step():
        keys.type("150")
    expect(lab.part("estimate")).to_contain_text("150 µL/min")
    with lab.step():
        keys.press("Control+Z")
    expect(lab.field("perfusion.flow")).to_have_value("")
    with lab.step():
        keys.press("Control+Enter")
    before = lab.runs()

    tab_to("tool-move")
    keys.press("Enter")
    tab_to("map")
    keys.press("Enter")
    expect(lab.part("tip")).to_be_visible()
    with lab.step("verdict"):
        for key in ["ArrowRight", "ArrowUp", "Enter"]:
            keys.press(key)
    assert lab.runs() != before
    lab.look("11-keyboard")
    with lab.step("verdict"):
        keys.press("Control+Z")
    assert lab.runs() == before

    tab_to("show-downloads")
    keys.press("Enter")
    tab_to("channels.stl")
    with lab.page.expect_download() as caught:
        keys.press("Enter")
    assert caught.value.suggested_filename == "channels.stl"


def test_drawn_channels_are_judged_and_bettered(lab, request):
    drawing = request.config.rootpath / "templates/example-serpentine.svg"
    lab.start(str(drawing))
    lab.settle("verdict")
    expect(lab.part("shows-channels")).to_be_checked()
    expect(lab.part("tool-move")).to_be_disabled()
    drawn = lab.worst()
    lab.look("12-drawn")
    with lab.step("verdict"):
        lab.press("Design a better one")
    assert lab.worst() > drawn
    expect(lab.part("tool-move")).to_be_enabled()


def test_a_change_in_another_tab_is_not_replaced_unasked(lab):
    (lab.folder / "ladder.toml").write_text(LADDER)
    lab.start("ladder.toml")
    lab.press("Spec…")
    other = lab.page.context.new_page()
    other.goto(lab.url)
    other.locator('[id="key:tissue.thickness"]').fill("2")
    expect(lab.field("tissue.thickness")).to_have_value("2 mm")
    lab.part("apply-spec").click()
    expect(lab.part("spec-fault")).to_contain_text("have changed")
    with lab.step():
        lab.part("apply-spec").click()
    expect(lab.field("tissue.thickness")).to_have_value("1 mm")


def test_users_text_stays_text(lab):
    markup = "<img src=x onerror=alert(1)>&amp;"
    lab.start()
    lab.drop(f"{markup}.exe", "")
    expect(lab.part("start-fault")).to_contain_text(f"{markup}.exe: perfuse cannot open")
    with lab.step():
        lab.drop(f"{markup}.toml", f'[tissue]\ncells = [{{ type = "{markup}" }}]\n')
    expect(lab.part("name")).to_have_text(f"{markup}.toml")
    expect(lab.fault("tissue.cells.1.type")).to_contain_text(markup)
    expect(lab.field("tissue.cells.1.type")).to_have_value(markup)
    assert lab.page.locator("img").count() == 1
