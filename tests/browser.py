"""Real Chromium for the tests. Without it they skip, except where `.ci/run` runs them."""

import os
import shutil
from contextlib import closing, contextmanager

import pytest

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    names = ["chromium", "chromium-browser", "google-chrome"]
    if not (found := next(filter(None, map(shutil.which, names)), None)):
        end = pytest.fail if os.environ.get("SUPERSTABLE_NEEDS_BROWSER") else pytest.skip
        end("no Chromium is installed")
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=found, args=QUIET)) as browser,
    ):
        yield browser
