"""Opening, zooming and recomputing 14 days at 1 Hz on ten channels, in chromium: a clean log, and a field's.

python3 tools/run.py benchmark web
"""

import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

import headless
import numpy as np
import polars as pl
from benchmark_files import write
from playwright.sync_api import Browser, Page

from pyracal.campaign.write import to_toml

GOALS = {"open": 8.0, "zoom": 0.3, "recompute": 2.0}
RUNS = 3
KEYS = ["+"] * 10 + ["ArrowLeft", "ArrowRight", "0", "+", "-"]  # down to 20 minutes, and back
DRAWN = """() => {
    window.drawn = new Promise((done) => {
        const observer = new MutationObserver(() => requestAnimationFrame(() => setTimeout(done)));
        observer.observe(document.querySelector("#time-frame"), {attributeFilter: ["data-drawn"]});
    });
}"""

Timings = dict[str, list[float]]


def weather(folder: Path) -> None:
    """Adds clouds that each channel sees a second later, holes, a thermometer, and an exclusion for most days."""
    log, random = pl.read_csv(folder / "log.csv"), np.random.default_rng(1)
    second = np.arange(len(log))
    clouded = np.sin(second / 700) + np.sin(second / 2300) + np.sin(second / 91111) > 1
    light = 1 - 0.6 * np.convolve(clouded, np.ones(40) / 40, "same")
    columns = {"air": 15 + 8 * np.sin(second * 2 * np.pi / 86400 - 2) + random.normal(0, 0.05, len(log))}
    for channel in range(10):
        signal = (log[f"c{channel}"].to_numpy() + 10) * np.roll(light, channel) - 10
        columns[f"c{channel}"] = np.where(random.random(len(log)) < 1e-4, np.nan, signal)
    log.with_columns(**columns).write_csv(folder / "log.csv", float_precision=3)
    fields = tomllib.loads((folder / "campaign.toml").read_text())
    fields["data"][0]["temperature"] = "air"
    days = [f"2026-05-{day:02}" for day in range(2, 14)]
    fields["exclude"] = [{"start": f"{day}T14:00:00Z", "end": f"{day}T14:20:00Z", "reason": "Visit"} for day in days]
    (folder / "campaign.toml").write_text(to_toml(fields))


def until_painted(page: Page, action: Callable[[], None]) -> float:
    page.evaluate(DRAWN)
    start = time.perf_counter()
    action()
    page.evaluate("window.drawn")
    return time.perf_counter() - start


def zoom(page: Page) -> list[float]:
    page.get_by_label("From (UTC)").fill("2026-05-07 19:00")  # zooming goes towards this noon
    page.get_by_label("To (UTC)").fill("2026-05-07 19:05")
    page.focus("#time-frame")
    return [until_painted(page, partial(page.keyboard.press, key)) for key in KEYS]


def recompute(page: Page, whose: str) -> list[float]:
    """An exclusion, and its undoing."""
    for label, text in (("From", "2026-05-03 16:00"), ("To (", "2026-05-03 18:00"), ("Reason, for", "Cleaning")):
        page.locator("#exclude").get_by_label(label).fill(text)
    page.get_by_label("Readings of").select_option(label=whose)
    page.get_by_label("Reason, for").focus()
    seconds = [until_painted(page, partial(page.keyboard.press, "Enter"))]
    if "Cleaning" not in page.inner_text("#excluded") or not page.inner_text("#result .value").startswith("11.00 "):
        sys.exit(f"wrong result: {page.inner_text('#result')}")
    return [*seconds, until_painted(page, partial(page.dispatch_event, "#undo", "click"))]


def session(browser: Browser, campaign: Path, timings: Timings) -> None:
    """The browser is running already. Opening counts from the start of the command."""
    command = [sys.executable, "-m", "pyracal", "serve", str(campaign), "--port", "loop://"]
    with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                page.goto(server.stdout.readline().split()[-1])
                page.wait_for_selector("[data-drawn]", timeout=120_000)
                timings["open"].append(time.perf_counter() - start)
                timings["zoom"] += zoom(page)
                timings["recompute"] += recompute(page, "S1") + recompute(page, "all instruments")
            finally:
                server.terminate()


def goals_met(browser: Browser, title: str, campaign: Path) -> bool:
    timings: Timings = defaultdict(list)
    for _ in range(RUNS):
        session(browser, campaign, timings)
    print(title)
    for name, seconds in timings.items():
        found = f"median {statistics.median(seconds):.2f} s, at worst {max(seconds):.2f} s of {len(seconds)}"
        print(f"  {name}: {found} (goal {GOALS[name]:g})")
    return all(max(timings[name]) <= goal for name, goal in GOALS.items())


def main() -> int:
    if not headless.find():
        sys.exit("This benchmark needs chromium on PATH.")
    with tempfile.TemporaryDirectory() as name, headless.chromium() as browser:
        write(folder := Path(name), 14)
        clean = goals_met(browser, "Clean", folder / "campaign.toml")
        weather(folder)
        return not (goals_met(browser, "From the field", folder / "campaign.toml") and clean)


if __name__ == "__main__":
    sys.exit(main())
