"""Opening, zooming and recomputing 14 days at 1 Hz on ten channels, in chromium.

python3 tools/run.py benchmark web
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import headless
from benchmark_files import write
from playwright.sync_api import Browser, Page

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


def until_painted(page: Page, action: Callable[[], None]) -> float:
    page.evaluate(DRAWN)
    start = time.perf_counter()
    action()
    page.evaluate("window.drawn")
    return time.perf_counter() - start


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
                page.get_by_label("From (UTC)").fill("2026-05-07 19:00")  # zooming goes towards this noon
                page.get_by_label("To (UTC)").fill("2026-05-07 19:05")
                page.focus("#time-frame")
                timings["zoom"] += [until_painted(page, partial(page.keyboard.press, key)) for key in KEYS]
                timings["recompute"] += recompute(page, "S1") + recompute(page, "all instruments")
            finally:
                server.terminate()


def main() -> int:
    if not headless.find():
        sys.exit("This benchmark needs chromium on PATH.")
    timings: Timings = {name: [] for name in GOALS}
    with tempfile.TemporaryDirectory() as name, headless.chromium() as browser:
        write(Path(name), 14)
        for _ in range(RUNS):
            session(browser, Path(name) / "campaign.toml", timings)
    for name, seconds in timings.items():
        found = f"median {statistics.median(seconds):.2f} s, at worst {max(seconds):.2f} s of {len(seconds)}"
        print(f"{name}: {found} (goal {GOALS[name]:g})")
    return any(max(timings[name]) > goal for name, goal in GOALS.items())


if __name__ == "__main__":
    sys.exit(main())
