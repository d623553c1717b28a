"""What a placement scheme runs: repairs of real data, strong stability and the report."""

import shutil
from functools import partial

import numpy as np

import superstable as ss

from .measure import SCRATCH, checked_run, shared, show, timed, warm_up, wpi_source


def wpi():
    """Whole repair commands on each WPI year. Every result is verified."""
    for folder in shared("wpi/20*"):
        for options in (["--delete", "doctors"], ["--delete", "both"], ["--ties"]):
            seconds, peak, result = checked_run("repair", wpi_source(folder), *options)
            show(
                f"{folder.name} {' '.join(options)}: {result['lower_bound']} to {result['cost']}, "
                f"{seconds:.1f} s, {peak:.2f} GB"
            )


def planted(seats, grades):
    """A market with ties in which a strongly stable matching exists, as each doctor and its
    planted hospital give each other their top grade."""
    random, hospitals = np.random.default_rng(0), 50_000 // seats
    steps = random.integers(1, hospitals // 12, (50_000, 12)) * (np.arange(12) > 0)
    home = random.permutation(50_000) % hospitals
    hospital = ((home[:, None] + np.cumsum(steps, axis=1)) % hospitals).ravel()
    ranks = [(random.integers(0, grades, (50_000, 12)) * (steps > 0)).ravel() for _ in range(2)]
    return ss.Instance.from_arrays(
        np.repeat(np.arange(50_000), 12), hospital, *ranks, [seats] * hospitals
    )


def strong():
    """Strong stability for 50,000 doctors with 12 choices."""
    warm_up()
    for seats in (1, 10, 500):
        markets = {
            f"ties {t}": ss.generate(50_000, list_length=12, ties=t, capacity=seats)
            for t in (0, 0.1, 0.5)
        }
        markets |= {f"planted, {grades} grades": planted(seats, grades) for grades in (1, 2, 5)}
        for label, instance in markets.items():
            runs = [
                timed(partial(ss.solve, instance, "strong", optimal=side))
                for side in ("doctors", "hospitals")
            ]
            assert all(ss.verify(instance, result) for _, result in runs)
            show(
                f"capacity {seats}, {label}: {runs[0][1].status}, "
                f"{runs[0][0]:.2f} and {runs[1][0]:.2f} s"
            )


def page():
    """The report on 50,000 doctors, with 60 s."""
    path = SCRATCH / "report.html"
    seconds, _ = timed(partial(ss.report, ss.generate(50_000), path))
    show(f"{path.stat().st_size / 1e6:.1f} MB in {seconds:.1f} s")
    if browser := shutil.which("chromium"):
        from playwright.sync_api import sync_playwright

        quiet = ["--disable-background-networking", "--disable-component-update"]
        with sync_playwright() as playwright:
            tab = playwright.chromium.launch(executable_path=browser, args=quiet).new_page()
            opening = timed(partial(tab.goto, path.as_uri()))[0]
            searching = timed(partial(tab.fill, "#search", "d4999"))[0]
            show(f"opens in {opening:.2f} s, searches in {searching:.2f} s")
