"""Times changes by hand to the default chip, from the pointer's release until the page shows them.

Usage: python tests/editor/latency.py target/release/perfuse

It is a benchmark, and no test. Each change is made at once after the last is undone.
"""

import random
import statistics
import sys
import tempfile
from pathlib import Path

from conftest import launch
from lab import Lab
from playwright.sync_api import sync_playwright

REPEATS = 10
# Resolves to the ms from the next release until the rules, and until the oxygen, are on the screen.
WATCH = """() => { window.timed = new Promise((done) => addEventListener("pointerup", () => {
  const [start, results] = [performance.now(), document.getElementById("results")];
  const [version, times] = [results.dataset.version, []];
  const look = () => {
    const isNew = results.dataset.version !== version;
    const has = (selector) => isNew && document.querySelector(selector);
    if (times.length === 0 && has("#rules .card")) times.push(performance.now() - start);
    if (has("#map .oxygen")) return done([...times, performance.now() - start]);
    if (!document.getElementById("refusal").hidden || has("#problems .card")) return done(null);
    requestAnimationFrame(look);
  };
  requestAnimationFrame(look);
}, { once: true, capture: true })); }"""


def main() -> None:
    chance = random.Random(1)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        lab = Lab(page, Path(sys.argv[1]).resolve(), Path(folder), None)
        lab.start()
        for button in ["template-default", "design"]:
            with lab.step():
                lab.part(button).click()
        runs = [run for run in lab.runs() if 4 < run[len(run) // 2][1] < 26 and len(run) > 4]
        gestures = {
            "Move junction": lambda run: [run[0], (run[0][0] + 0.5, run[0][1] + 0.5)],
            "Add channel": lambda run: [
                run[2],
                chance.choice([own for own in runs if own != run])[2],
            ],
            "Remove": lambda run: [run[2]],
            "Block": lambda run: [run[2]],
            "Paint region": lambda run: [run[1], run[3]],
        }
        for tool, gesture in gestures.items():
            lab.press(tool)
            times = []
            while len(times) < REPEATS:
                page.evaluate(WATCH)
                lab.drag(*gesture(chance.choice(runs)))
                timed = page.evaluate("window.timed")
                times += [timed] if timed else []
                if lab.part("refusal").is_hidden():
                    with lab.step("verdict"):
                        lab.press("Undo")
            rules, oxygen = zip(*times, strict=True)
            figures = [
                f"{statistics.median(own):.0f} ms, at most {max(own):.0f}"
                for own in (rules, oxygen)
            ]
            print(f"{tool}: rules {figures[0]}; oxygen {figures[1]}")
        lab.stop()


if __name__ == "__main__":
    main()
