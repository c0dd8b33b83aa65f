"""The page in a real browser."""

import contextlib
import datetime as dt
import re
import shutil
import threading
import tomllib

import pytest

import pages
import pyracal
from helpers import MORNING, clear_log, pdf_text, shared
from laboratory import CUSTOMER, LABORATORY, TRACED, campaign, logged, run
from pyracal.bench.serve import Endpoint, serve
from pyracal.campaign.write import to_toml

expect = pytest.importorskip("playwright.sync_api", reason="playwright is not installed").expect
expect.set_options(timeout=30_000)
headless = pytest.importorskip("headless")
MARKUP = '<img src=x onerror="document.title=1"><b>'


@pytest.fixture(scope="module")
def browser():
    if not headless.find():
        pytest.skip("no chromium on PATH")
    with headless.chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    """Far from UTC, so that a time taken as local shows. No script may fail, and nothing come from elsewhere."""
    with browser.new_context(viewport={"width": 1366, "height": 768}, timezone_id="Asia/Kolkata") as context:
        page, wrong = context.new_page(), []
        page.on("pageerror", lambda error: wrong.append(error))
        page.on("console", lambda line: "Content Security Policy" in line.text and wrong.append(line.text))
        page.on("request", lambda asked: re.match(r"https?://(?!127\.0\.0\.1:)", asked.url) and wrong.append(asked.url))
        yield page
        assert wrong == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def plotted(page, name):
    return page.evaluate("name => document.querySelector('#time-plot').data.find(each => each.name === name)", name)


def drag_over(page, start, end):
    """By where plotly itself has put those times."""
    box = page.locator("#time-plot").bounding_box()
    where = (
        "time => { const x = document.querySelector('#time-plot')._fullLayout.xaxis; return x._offset + x.d2p(time) }"
    )
    page.mouse.move(box["x"] + page.evaluate(where, start), box["y"] + 120)
    page.mouse.down()
    page.mouse.move(box["x"] + page.evaluate(where, end), box["y"] + 130, steps=3)
    page.mouse.up()


def test_the_dew_is_found_excluded_previewed_and_issued(page, tmp_path):
    for name in ("campaign.toml", "data.csv"):
        shutil.copyfile(shared("troubles", "dew", name), tmp_path / name)
    path = tmp_path / "campaign.toml"
    path.write_text(original := f"# Roof, June\n{path.read_text()}", "utf-8")
    with pages.served(path, tmp_path / "out") as client:
        page.goto(client.address)
        expect(page.locator("#findings")).to_contain_text("most likely from dew on T1")
        expect(page.locator("#in-view")).to_contain_text("54 series used and 8 not")
        dewy = plotted(page, "Series not used")
        assert dewy["y"] == pytest.approx([8.8] * 8, rel=0.002) and all(
            "dew on T1" in each for each in dewy["hovertext"]
        )
        first, last = dewy["x"][0][:10], dewy["x"][-1][:10]

        drag_over(page, f"{first} 13:00", f"{first} 15:05")
        page.keyboard.type("Dew on the dome\n")
        expect(page.locator("#change")).to_contain_text(re.compile(r"Before.*After.*9\.9997.*U %1\.2"))
        (entry,) = tomllib.loads(path.read_text("utf-8"))["instrument"][1]["exclude"]
        assert abs(entry["start"] - dt.datetime.fromisoformat(f"{first}T13:00Z")) < dt.timedelta(minutes=6)
        assert entry["reason"] == "Dew on the dome" and path.read_text("utf-8").startswith(original)
        press(page, "Undo")
        expect(page.locator("#change")).to_contain_text("undone")
        assert path.read_text("utf-8") == original

        for day in (first, last):  # now by keyboard alone: the finding leads to its period, and marks it
            page.locator("#findings").get_by_role("button", name=f"Show {day}").press("Enter")
            expect(page.locator("#in-view")).to_contain_text(re.compile(rf"In view, {day} 1\d:.* and 4 not"))
            for text in ("", f"{day} 15:00", "", "Dew\n"):
                page.keyboard.press("Tab")
                page.keyboard.type(text)
            expect(page.locator("#excluded")).to_contain_text(f"{day} ")
        expect(page.locator("#findings")).to_have_text("None.")

        page.get_by_role("link", name="Issue").click()
        press(page, "Preview")
        expect(page.locator("#proposal")).to_contain_text("lacks the laboratory's name")
        expect(page.locator("#issue-it")).to_be_disabled()
        with path.open("a", encoding="utf-8") as file:
            file.write(to_toml({"laboratory": LABORATORY, "customer": CUSTOMER}))
        page.locator("#outdated").get_by_role("button").click()
        expect(page.locator("#proposal")).to_be_hidden()
        press(page, "Preview")
        expect(page.locator("#proposal")).to_contain_text("It replaces nothing")
        draft = client.request("GET", page.locator("#sheet iframe").get_attribute("src").partition("#")[0])[2]
        assert draft.startswith(b"%PDF") and not (tmp_path / "pyracal.sqlite").exists()
        press(page, "Issue")
        expect(page.locator("#proposal")).to_contain_text("Certificate of T1")

        page.get_by_role("link", name="Register").click()
        with page.expect_download() as download:
            page.locator("#certificates").get_by_role("link", name="PDF").click()
        assert download.value.path().read_bytes() == (tmp_path / "out/T1.pdf").read_bytes()
    (issued,) = pyracal.history("T1", path).itertuples()
    assert issued.status == "calibration" and issued.sensitivity == pytest.approx(10, rel=0.001)
    assert "Dew" in pdf_text(tmp_path / "out/T1.pdf") and pyracal.verify(issued.number, path).holds


def test_after_quick_keys_both_plots_show_the_last_view_of_the_last_instrument(page, tmp_path):
    def values(plot, *names):
        found = "([plot, names]) => document.querySelector(plot).data.filter(each => names.includes(each.name))"
        return sorted(value for trace in page.evaluate(found, [plot, names]) for value in trace["y"])

    log, instruments = clear_log(), [TRACED, logged("T1"), logged("T2", "t2")]
    path = campaign(tmp_path, log.assign(t2=1.2 * log["ref"]), instrument=instruments)
    with pages.served(path, tmp_path / "out") as client:
        page.goto(client.address)
        expect(page.locator("#time-frame")).to_have_attribute("data-drawn", "1")
        whole = values("#time-plot", "Series")
        for key in ("+", "+", "-", "ArrowLeft"):
            page.locator("#time-frame").press(key)
        page.locator("#instruments").get_by_role("button", name="T2").click()
        expect(page.locator("#time-frame")).to_have_attribute("data-drawn", "6")
        shown = values("#time-plot", "Series")
        assert 0 < len(shown) < len(whole) and shown == pytest.approx([12] * len(shown))
        assert values("#angle-plot", "Morning", "Afternoon") == shown


def test_in_a_narrow_window_the_legend_is_whole_a_lone_row_shows_and_a_drag_marks_its_time(page, tmp_path):
    log = clear_log()
    log.loc[[12 * 60, 12 * 60 + 30], "t1"] *= [0.5, 2]
    page.set_viewport_size({"width": 480, "height": 900})
    with pages.served(campaign(tmp_path, log.drop(index=[*range(60, 120), *range(121, 180)])), tmp_path) as client:
        page.goto(client.address)
        expect(page.locator("#time-frame")).to_have_attribute("data-drawn", "1")
        plot, legend = (page.locator(each).bounding_box() for each in ("#time-plot", "#time-plot .legend"))
        assert legend["height"] > 40 and legend["y"] >= plot["y"] - 1
        assert page.locator("#time-plot .xy2 .point").count() == 2
        drag_over(page, "2026-06-10 18:00", "2026-06-11 06:00")
        start = dt.datetime.fromisoformat(page.get_by_label("From (UTC)").input_value())
        assert abs(start - dt.datetime(2026, 6, 10, 18)) < dt.timedelta(minutes=10)
        band, legend = (page.locator(each).bounding_box() for each in ("#band", "#time-plot .legend"))
        assert band["y"] >= legend["y"] + legend["height"] - 1


class Cable:
    """Leads to a served station, at one port however often it is pulled."""

    def __init__(self, runtime):
        self.runtime, self.port = runtime, 0
        self.plug()

    def plug(self):
        self.endpoint, self.stop = Endpoint(self.port), threading.Event()
        self.port = int(self.endpoint.name.rpartition(":")[2])
        self.thread = threading.Thread(target=serve, args=(self.runtime, self.endpoint, 100, self.stop))
        self.thread.start()

    def close(self):
        self.stop.set()
        self.thread.join()
        self.endpoint.close()


def test_the_simulator_is_watched_through_a_pulled_cable(page, station, tmp_path):
    modelled = station(at=MORNING)
    modelled.attend(700)
    with contextlib.closing(Cable(modelled.runtime)) as cable:
        with pages.served(tmp_path / "campaign.toml", tmp_path / "out", cable.endpoint.name) as client:
            page.goto(f"{client.address}#station")
            expect(page.locator("#signals")).to_contain_text(re.compile(r"T1 test, channel 2\d+\.\d µV0\.\d{5}"))
            expect(page.locator("#lacks")).to_contain_text("series")
            expect(page.locator("#facts")).to_contain_text(re.compile(r"Room left\d+ days"))
            first, last = map(
                dt.datetime.fromisoformat, page.evaluate("document.querySelector('#live-plot').layout.xaxis.range")
            )
            assert first.year == 2026 and last - first >= dt.timedelta(minutes=5)
            assert "T4" in run("status", "--port", cable.endpoint.name)

            cable.close()
            expect(page.locator("#link")).to_contain_text(re.compile("The station is gone.*are not live"))
            expect(page.locator("#pull")).to_be_disabled()
            modelled.runtime.run(600)
            cable.plug()
            expect(page.locator("#link")).to_contain_text("iso9847-Ia")

            page.get_by_label("What was seen").fill(MARKUP)
            press(page, "Add note")
            expect(page.locator("#message")).to_contain_text(f"Noted: {MARKUP}")
            press(page, "Stop")
            expect(page.locator("#link")).to_contain_text("Stopped")
            press(page, "Start")
            expect(page.locator("#message")).to_contain_text("Started")
            expect(page.locator("#message code")).to_have_text("pyracal clock --set")
            press(page, "Pull")
            expect(page.locator("#message")).to_contain_text("new records")
            page.get_by_role("link", name="Review").click()
            expect(page.locator("#findings")).to_contain_text("too-few-series")
        expect(page.locator("#unreachable")).to_be_visible()
    assert MARKUP in run("events", "--archive", modelled.archive)


def test_text_stays_text_and_a_certificate_is_replaced_and_withdrawn(page, tmp_path):
    serial = "<b>&amp;<i>1</i> %{x}"
    gap = {"start": "2026-06-10T16:00Z", "end": "2026-06-10T17:00Z", "reason": MARKUP}
    path = campaign(tmp_path, test={"serial": serial, "exclude": [gap]}, customer={"name": MARKUP, "address": "2 Road"})
    number = pyracal.calibrate(path, tmp_path / "out").to_dict()["instruments"][serial]["certificate"]
    run("enter", serial, "--date", "2024-06-11", "--sensitivity", "8.16", "--uncertainty", "1.5", "--archive", path)
    with pages.served(path, tmp_path / "out") as client:
        page.goto(client.address)
        expect(page.locator("#time-plot .legend2")).to_contain_text(serial)
        expect(page.locator("#time-plot .annotation")).to_contain_text(MARKUP)
        page.get_by_role("button", name="Remove 2026").click()
        expect(page.locator("#excluded")).to_contain_text("Nothing.")

        page.get_by_role("link", name="Issue").click()
        press(page, "Preview")
        expect(page.locator("#proposal")).to_contain_text(re.compile(f"{number} stands.*Series used"))
        page.get_by_label("Reason for replacing").fill(MARKUP)
        press(page, "Preview")
        expect(page.locator("#proposal")).to_contain_text(f"It would replace {number}")
        path.write_text((text := path.read_text("utf-8")).replace("2 Road", "3 Road"), "utf-8")
        press(page, "Issue")
        expect(page.locator("#proposal")).to_contain_text(re.compile("Not issued.*since the preview"))
        path.write_text(text, "utf-8")
        press(page, "Preview")
        press(page, "Issue")
        expect(page.locator("#proposal")).to_contain_text(f"in place of {number}")

        page.get_by_role("link", name="Register").click()
        page.get_by_role("searchbox").fill("onerror calibration")
        expect(page.locator("#certificates tbody tr")).to_have_count(1)
        page.get_by_role("button", name="Drift").click()
        expect(page.locator("#drift")).to_contain_text("−0.99 % a year")
        page.get_by_role("button", name="Withdraw 20").click()
        page.keyboard.type("Wrong dome\n")
        expect(page.locator("#message")).to_contain_text(f"Tell {MARKUP}.")
        expect(page.get_by_role("searchbox")).to_be_focused()
        assert page.locator("main img, main i").count() == 0
    assert list(pyracal.history(serial, path)["status"]) == ["calibration", "replaced", "withdrawn"]
