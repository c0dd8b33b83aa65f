"""A whole campaign on the bench: configure, measure and pull, all over the serial protocol."""

import datetime as dt
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from .. import loading
from ..calibration import methods
from ..calibration.analysis import analyse
from ..calibration.gathering import gather
from ..campaign import Campaign
from ..campaign.connection import Connection
from ..campaign.write import to_toml
from ..data.archive.store import open_archive
from ..errors import InputError
from ..solar import sun_at
from ..station.link import operations
from ..station.link.protocol import Link
from ..station.link.pull import pull
from . import scenario as scenarios
from .campaigns import ARCHIVE, MARK, demo_campaign, described
from .instruments import Recording
from .runtime import BenchPort, Runtime, make_runtime
from .scenario import Scenario

Report = Callable[[str, float], None]

START = dt.datetime(2026, 6, 10, 7, tzinfo=dt.UTC).timestamp()  # midnight at the demo's site
_PASSING_CLOUD = 0.1  # of the time


def begin(runtime: Runtime, campaign: Campaign) -> Link:
    """What an engineer does on site."""
    runtime.power_on()
    link = Link(BenchPort(runtime))
    operations.set_clock(link)
    operations.configure(link, campaign)
    link.ask("start")
    return link


def _prepare(out: Path, text: str) -> Campaign:
    """Write the campaign file, and clear away an earlier demo's archive and certificates, but nothing of a user's."""
    path, archive = out / "campaign.toml", out / ARCHIVE
    if path.exists() and not path.read_bytes().startswith(MARK.encode()):
        raise InputError(f"{path} is not a demo's; choose another folder with --out")
    campaign = loading.parse(text, path)
    out.mkdir(parents=True, exist_ok=True)
    archive.unlink(missing_ok=True)
    for dcc in out.glob("*.xml"):  # the new register would take them for certificates that it has lost
        if b">Modelled laboratory<" in dcc.read_bytes():
            dcc.with_suffix(".pdf").unlink(missing_ok=True)
            dcc.unlink()
    path.write_text(text, encoding="utf-8")
    return campaign


def _spell_seconds(campaign: Campaign) -> int:
    """Long enough for one series or hourly integral, and for a tracker to find the sun first."""
    interval = campaign.station.interval
    series = 3700 if campaign.sky == "cloudy" else max(600, 20 * interval) + 2 * interval + 10
    homing = 120 if campaign.station.tracker else 0
    return (methods.of(campaign).demo.spell_s or series) + homing


def _windows(scenario: Scenario, seconds: float) -> list[tuple[float, float]]:
    """Spells of one series each, spread evenly over the days that the method needs, and a short one each night."""
    campaign = scenario.campaign
    demo, length = methods.of(campaign).demo, _spell_seconds(campaign)
    days, per_day = {"clear": (2, 9), "unstable": (6, 6), "cloudy": (11, 6)}[campaign.sky]
    per_day = demo.spells_a_day or per_day
    minutes = scenario.bench.time + 60 * np.arange(min(seconds, days * 86400) // 60, dtype=np.float64)
    sun = sun_at(minutes, campaign.site)
    windows = []
    for day in np.unique(sun.day):
        if len(dark := minutes[(sun.day == day) & (sun.hour_angle < 0) & (sun.elevation < -11)]) > 3:
            windows.append((dark[0], dark[0] + 90))
        if len(high := minutes[(sun.day == day) & (sun.elevation > 20)]):
            count = int(min(per_day, (high[-1] - high[0]) // length))
            middles = high[0] + (np.arange(count) + 0.5) * (high[-1] - high[0]) / max(count, 1)
            windows += [(middle - length / 2, middle + length / 2) for middle in middles]
    return windows


def attend(scenario: Scenario, runtime: Runtime, link: Link, seconds: float) -> bool:
    """Let time pass, as an operator who does what the station asks. False once it has finished."""
    end = scenario.bench.time + seconds
    while (left := end - scenario.bench.time) > 0:
        runtime.run(min(left, 30 if scenario.campaign.indoor else 900))
        status = link.ask("status")
        if not status["running"]:
            return False
        if prompt := status["prompt"]:
            scenario.obey(prompt["code"])
            link.ask(f"proceed {prompt['id']}")
    return True


@contextmanager
def measured(
    scenario: Scenario, seconds: float, kind: str, out: Path, report: Report
) -> Iterator[tuple[Runtime, Link]]:
    """The station, stopped and pulled but still powered.

    The emulator is slow, so outdoors its station is switched off between a few spells of measuring.
    """
    bench, campaign = scenario.bench, scenario.campaign
    windows = [(bench.time, bench.time + seconds)]
    if kind == "rp2040" and not campaign.indoor:
        windows = _windows(scenario, seconds)
    total, done = sum(end - start for start, end in windows), 0.0
    with closing(make_runtime(kind, bench, scenario.seed)) as runtime, open_archive(out / ARCHIVE, True) as archive:
        link, pulled = begin(runtime, campaign), bench.time
        for start, end in windows:
            if start > bench.time:
                runtime.power_off()
                runtime.run(start - bench.time)
                runtime.power_on()
            while (left := end - bench.time) > 1 and attend(scenario, runtime, link, min(left, 900)):
                report("Measuring", (done := done + min(left, 900)) / total)
                if bench.time - pulled > 5 * 86400:
                    pull(link, archive)
                    pulled = bench.time
        link.ask("stop")
        pull(link, archive, lambda copied, size: report("Pulling", copied / size))
        yield runtime, link


def _measure(scenario: Scenario, seconds: float, kind: str, out: Path, report: Report) -> None:
    with measured(scenario, seconds, kind, out, report):
        pass


def planned(
    out: Path, method: str, sky: str, runtime: str, ideal: bool, mixed: bool, amended: Callable[[str], str] = str
) -> tuple[Scenario, float]:
    """With the seconds for which it is to run. Its campaign, as `amended`, and its truth are written."""
    # The emulator has no series to spare for clouds.
    showcase = described(method).demo.showcase and (sky, runtime) == ("clear", "cpython") and not mixed
    text, seconds = demo_campaign(method, sky, showcase, mixed)
    campaign = _prepare(out, amended(text))
    scenario = scenarios.build(campaign, START, ideal=ideal, cloud=_PASSING_CLOUD if showcase else 0)
    _write_truth(out, scenario.truth)
    return scenario, seconds


def run(
    out: Path, method: str, sky: str, runtime: str, report: Report, ideal: bool = False, mixed: bool = False
) -> tuple[Campaign, dict[str, float]]:
    """The campaign, ready to calibrate, and the modelled truth."""
    scenario, seconds = planned(out, method, sky, runtime, ideal, mixed)
    _measure(scenario, seconds, runtime, out, report)
    return scenario.campaign, scenario.truth


def replay(
    out: Path, recorded_campaign: Path, runtime: str, report: Report
) -> tuple[Campaign, dict[str, float | None]]:
    """Feed a campaign's recorded voltages and temperature into the modelled chips.

    The truth of a replay is what its files give.
    """
    original = loading.load(recorded_campaign)
    if (out / "campaign.toml").resolve() == original.path.resolve():
        raise InputError(f"{original.path} would be overwritten; choose another folder with --out")
    if original.indoor or original.procedure.needs_states:
        raise InputError(
            f"{original.path}: {original.method} moves a shade or the instruments, which a replay cannot follow"
        )
    readings = gather(original, report)
    interval = float(np.median(readings.interval))
    air = readings.extra("temperature")
    known = np.isfinite(air)
    fields = original.model_dump(exclude_unset=True, exclude={"data", "laboratory", "customer"})
    for channel, instrument in enumerate(fields["instrument"], 1):
        for key in ("column", "unit", "logged_with", "data", "state", *Connection.model_fields):
            instrument.pop(key, None)
        instrument["channel"] = channel
    fields["data"] = [{"archive": ARCHIVE}]
    fields["station"] = {
        "interval": int(np.clip(interval, 5, 60)),
        "thermometer": "ds18b20" if known.any() else "none",
    }
    campaign = _prepare(out, MARK + to_toml(fields))

    scenario = scenarios.build(campaign, readings.time[0], ideal=True)
    for instrument in campaign.instrument:
        recorded = Recording(readings.time, readings.signals[instrument.serial].microvolts, interval)
        scenario.connect(instrument.channel or 0, recorded)
    scenario.bench.thermometer.air = lambda time: float(np.interp(time, readings.time[known], air[known]))
    _measure(scenario, readings.time[-1] - readings.time[0], runtime, out, report)
    truth = {serial: result.sensitivity for serial, result in analyse(original, readings).results.items()}
    _write_truth(out, truth)
    return campaign, truth


def _write_truth(out: Path, truth: Mapping[str, float | None]) -> None:
    (out / "truth.json").write_text(json.dumps(truth, indent=2) + "\n", encoding="utf-8")
