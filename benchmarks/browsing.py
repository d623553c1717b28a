"""`app` in Chromium: from a click or an upload until the next page has loaded."""

import shutil
import subprocess
import sys
from contextlib import contextmanager
from functools import partial

import numpy as np

from .measure import SCRATCH, shared, show, timed

SEARCH_SECONDS = "5"


@contextmanager
def _app():
    from playwright.sync_api import sync_playwright

    command = [sys.executable, "-m", "superstable", "app", "--no-browser"]
    quiet = ["--disable-background-networking", "--disable-component-update"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(command, cwd=SCRATCH, **pipes) as app, sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=quiet
            )
            tab = browser.new_page()
            tab.set_default_timeout(300_000)
            tab.goto(app.stdout.readline().strip())
            yield tab
        finally:
            app.terminate()


def _walk(label, files, answers, options, target):
    """Every step once, on a server that has just started."""
    seconds = {}
    with _app() as tab:

        def step(name, action, expected=tab.expect_navigation):
            def whole():
                with expected() as event:
                    action()
                if expected == tab.expect_download:
                    event.value.path()
                else:
                    assert not tab.locator("#notice.error, #error").count(), name

            seconds[name] = timed(whole)[0]

        def click(text):
            return tab.locator(f"a:text('{text}'), button:visible:text('{text}')").first.click

        for slot, path in files.items():
            step(f"add {slot}", partial(tab.set_input_files, f"#{slot} [type=file]", path))
        step("reading", click("Next: check"))
        for number, text in enumerate(answers, 1):
            step(f"answer {number}", click(text))
        tab.click("#options summary")
        for name, text in options.items():
            tab.fill(f"[name={name}]", text)
        step("rules", click("Next: rules"))
        tab.fill(".seats [type=number] >> nth=0", "30")
        tab.click("#search summary")
        tab.fill("[name=time_limit]", SEARCH_SECONDS)
        step("save seats", click("Save"))
        click("Allocate")()
        tab.wait_for_url("**/result")
        seconds["result"] = (
            tab.evaluate("performance.getEntriesByType('navigation')[0].duration") / 1e3
        )
        tab.fill("[name=search]", "77")
        step("find", click("Search"))
        step("reason", tab.locator(".places a").last.click)
        step("ties", click("Next: did ties"))
        step("downloads", click("Next: downloads"))
        step("workbook", click("Download the workbook"), tab.expect_download)
        step("scheme", click("Download the scheme"), tab.expect_download)
        tab.goto(tab.url.replace("/downloads", "/result?page=2"))
        tab.locator(".places a").first.click()
        step("withdraw", click("Withdraw"))
        step("undo", click("Undo"))
    slowest = max(seconds, key=seconds.get)
    show(f"{label}: at most {seconds[slowest]:.2f} s ({slowest}), against {target} s")
    show("  " + ", ".join(f"{name} {value:.2f}" for name, value in seconds.items()))


def _form(students, projects):
    """A form's export with six choices and a mark, and a file of seats."""
    random, paths = np.random.default_rng(0), (SCRATCH / "form.csv", SCRATCH / "projects.csv")
    lines = ["Timestamp,Email,Name," + "".join(f"Choice {n}," for n in range(1, 7)) + "Mark"]
    for n in range(students):
        choices = ",".join(f"Project {p}" for p in random.choice(projects, 6, replace=False))
        mark = random.integers(40, 100)
        lines.append(f"2026/03/02 9:14:05,s{n}@example.edu,Student {n},{choices},{mark}")
    seats = [f"Project {p},{students // projects + 1}" for p in range(projects)]
    paths[0].write_text("\n".join(lines))
    paths[1].write_text("\n".join(["Project,Seats", *seats]))
    return dict(zip(("doctors", "capacities"), paths, strict=True))


def app():
    """Each step of the app but the search, in Chromium."""
    if not shutil.which("chromium"):
        return show("skipped: no Chromium is installed")
    for folder in shared("wpi/2017*"):
        names = ("student_preference", "project_capacity", "project_preference")
        paths = (folder / f"{name}.csv" for name in names)
        files = dict(zip(("doctors", "capacities", "hospitals"), paths, strict=True))
        _walk("WPI 2017", files, ["Higher is better"], {"doctor_cutoff": "0", "round": "9"}, 1)
    answers = ["Go by the column", "Higher is better"]
    return _walk("10,000 students, 500 projects", _form(10_000, 500), answers, {}, 3)
