"""Drives `perfuse ui` in a real Chromium, which is taken from PATH."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest
from lab import Lab
from playwright.sync_api import Browser, expect, sync_playwright

CHROMIUMS = ("chromium", "chromium-browser", "google-chrome", "chrome")
SCREENS = {"laptop": (1366, 768), "tablet": (820, 1180)}
# In ms. A design takes long in a build that is not optimized.
PATIENCE = 90_000


def pytest_addoption(parser):
    parser.addoption("--perfuse", default="target/debug/perfuse", help="the command to test")
    parser.addoption("--screenshots", type=Path, help="save a picture of each step here")


def launch(playwright) -> Browser:
    chromium = next(filter(None, map(shutil.which, CHROMIUMS)), None)
    assert chromium, f"none of {', '.join(CHROMIUMS)} is on PATH; install Chromium"
    return playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def screen() -> str:
    return "laptop"


@pytest.fixture
def lab(browser, screen, tmp_path, request) -> Iterator[Lab]:
    width, height = SCREENS[screen]
    context = browser.new_context(
        viewport={"width": width, "height": height}, has_touch=screen == "tablet"
    )
    context.set_default_timeout(PATIENCE)
    pictures = request.config.getoption("--screenshots")
    command = Path(request.config.getoption("--perfuse")).resolve()
    made = Lab(context.new_page(), command, tmp_path, pictures and pictures / screen)
    yield made
    context.close()
    made.stop()
    assert made.faults == []
