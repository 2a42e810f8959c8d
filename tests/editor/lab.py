"""A user at the editor, with a terminal beside it."""

import json
import re
import shlex
import subprocess
import zipfile
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, expect

# Where a place on the chip is in the window, by the transform that the map is drawn with.
ON_SCREEN = """([x, y]) => {
  const map = document.getElementById("map");
  map.scrollIntoView({ block: "nearest" });
  const at = new DOMPoint(x, y).matrixTransform(map.querySelector("g > g").getScreenCTM());
  return [at.x, at.y];
}"""


class Lab:
    def __init__(self, page: Page, command: Path, folder: Path, pictures: Path | None):
        self.page, self.command, self.folder, self.pictures = page, command, folder, pictures
        self.server, self.url, self.faults = None, "", []
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("dialog", lambda dialog: self.faults.append(f"a dialog: {dialog.message}"))
        page.on("console", self._hear)
        page.on("request", self._watch)

    def _hear(self, message):
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            self.faults.append(message.text)

    def _watch(self, request):
        if not request.url.startswith(("http://127.0.0.1:", "blob:")):
            self.faults.append(f"a request for {request.url}")

    def start(self, *arguments: str):
        self.stop()
        line = [self.command, "ui", *arguments, "--no-open", "--autosave", "kept"]
        self.server = subprocess.Popen(line, cwd=self.folder, stdout=subprocess.PIPE, text=True)
        self.url = self.server.stdout.readline().strip()
        self.page.goto(self.url)
        expect(self.page.locator("main:visible, dialog:visible")).to_be_visible()

    def stop(self):
        if self.server:
            self.server.kill()
            self.server.communicate()
            self.server = None

    def run(self, line: str, folder: str = ".") -> str:
        words = [self.command, *shlex.split(line)[1:]]
        done = subprocess.run(words, cwd=self.folder / folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def look(self, step: str):
        """Takes a picture, and checks that nothing is wider than the window."""
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        if self.pictures:
            self.page.screenshot(path=self.pictures / f"{step}.png")

    def part(self, name: str):
        return self.page.locator(f"#{name}")

    def field(self, key: str):
        return self.page.locator(f'[id="key:{key}"]')

    def fault(self, key: str):
        return self.page.locator(f'[id="fault:{key}"]')

    def press(self, label: str):
        self.page.get_by_role("button", name=label, exact=True).click()

    def view(self) -> dict:
        return self.page.request.get(f"{self.url}view?after=0").json()

    @contextmanager
    def step(self, until: str = "done"):
        """Does something that the editor acts on, and waits for all results or for the verdict."""
        with self.page.expect_response(
            lambda own: own.request.method == "POST" and re.search("/(action|upload)", own.url)
        ):
            yield
        self.settle(until)

    def settle(self, until: str = "done"):
        shown = self.view()
        while shown["task"] and not (until == "verdict" and shown["chip"]["isFinal"]):
            shown = self.page.request.get(f"{self.url}view?after={shown['version']}").json()
        expect(self.part("results")).to_have_attribute("data-version", re.compile(r"\d"))
        self.page.wait_for_function(
            "(version) => Number(document.getElementById('results').dataset.version) >= version",
            arg=shown["version"],
        )

    def type(self, key: str, text: str, until: str = "done"):
        with self.step(until):
            self.field(key).fill(text)

    def choose(self, key: str, value: str):
        with self.step():
            self.field(key).select_option(value)

    def drop(self, name: str, text: str):
        files = self.page.evaluate_handle(
            """([name, text]) => {
              const files = new DataTransfer();
              files.items.add(new File([text], name));
              return files;
            }""",
            [name, text],
        )
        self.page.dispatch_event("body", "drop", {"dataTransfer": files})

    def on_screen(self, at) -> list[float]:
        return self.page.evaluate(ON_SCREEN, list(at))

    def click(self, at):
        is_touched = self.page.evaluate("navigator.maxTouchPoints > 0")
        (self.page.touchscreen.tap if is_touched else self.page.mouse.click)(*self.on_screen(at))

    def drag(self, *places):
        self.page.mouse.move(*self.on_screen(places[0]))
        self.page.mouse.down()
        for at in places[1:]:
            self.page.mouse.move(*self.on_screen(at), steps=4)
        self.page.mouse.up()

    def worst(self) -> float:
        """The worst point that the page shows, in percent of the inlet's oxygen."""
        return float(re.search(r"Worst point: ([\d.]+)%", self.part("caption").inner_text())[1])

    def runs(self) -> list:
        return self.view()["chip"]["scene"]["network"]["runs"]

    def download(self, name: str) -> bytes:
        """From the open dialog."""
        with self.page.expect_download() as caught:
            self.part("offers").get_by_role("button", name=name, exact=True).click()
        return caught.value.path().read_bytes()

    def commands(self) -> list[str]:
        """Those that the dialog gives for the last file."""
        return self.part("commands").inner_text().splitlines()

    def unpack(self, folder: str) -> Path:
        """Downloads the project into a new folder."""
        archive = self.folder / f"{folder}.zip"
        archive.write_bytes(self.download("chip.zip"))
        with zipfile.ZipFile(archive) as opened:
            opened.extractall(self.folder / folder)
        return self.folder / folder

    def simulated(self, folder: str) -> dict:
        """What the command finds of the design in `folder`."""
        return json.loads(self.run("perfuse simulate design.json --out s --json", folder))
