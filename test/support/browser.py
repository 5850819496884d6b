"""The browser view, in Chromium."""

import re
import shutil
from contextlib import contextmanager

import pytest


def address(network, process):
    network.until(lambda: "The view is at" in process.output or process.popen.poll() is not None)
    return re.search(r"http://127\.0\.0\.1:\d+", process.output)[0]


@contextmanager
def page_at(url):
    if not shutil.which("chromium"):
        pytest.skip("needs Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(viewport={"width": 800, "height": 420})
        page.set_default_timeout(90_000)
        page.goto(url)
        yield page
        browser.close()
