"""A whole campaign on the bench: configure, measure and pull, all over the serial protocol."""

import datetime as dt
import json
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from .. import campaign as campaigns
from ..analysis import analyse
from ..archive.store import open_archive
from ..campaign import Campaign
from ..campaign.write import to_toml
from ..errors import InputError
from ..link import operations
from ..link.protocol import Link
from ..link.pull import pull
from ..sources import gather
from . import scenario as scenarios
from .campaigns import ARCHIVE, MARK, demo_campaign
from .cpython import Processor
from .instruments import Recording
from .runtime import BenchPort, Runtime
from .scenario import Scenario

Report = Callable[[str, float], None]

START = dt.datetime(2026, 6, 10, 7, tzinfo=dt.UTC).timestamp()  # midnight at the demo's site


def begin(runtime: Runtime, campaign: Campaign) -> Link:
    """What an engineer does on site."""
    runtime.power_on()
    link = Link(BenchPort(runtime))
    operations.set_clock(link)
    operations.configure(link, campaign)
    link.ask("start")
    return link


def _prepare(out: Path, text: str) -> Campaign:
    """Write the campaign file, and clear away an earlier demo's archive, but nothing of a user's."""
    path, archive = out / "campaign.toml", out / ARCHIVE
    if path.exists() and not path.read_bytes().startswith(MARK.encode()):
        raise InputError(f"{path} is not a demo's; choose another folder with --out")
    campaign = campaigns.parse(text, path)
    out.mkdir(parents=True, exist_ok=True)
    archive.unlink(missing_ok=True)
    path.write_text(text, encoding="utf-8")
    return campaign


def _measure(scenario: Scenario, seconds: float, out: Path, report: Report) -> None:
    runtime = Processor(scenario.bench, scenario.seed)
    try:
        end = scenario.bench.time + seconds
        link = begin(runtime, scenario.campaign)
        with open_archive(out / ARCHIVE, create=True) as archive:
            pulled = scenario.bench.time
            while (left := end - scenario.bench.time) > 1:
                runtime.run(min(left, 1800))
                report("Measuring", 1 - left / seconds)
                if scenario.bench.time - pulled > 5 * 86400:
                    pull(link, archive)
                    pulled = scenario.bench.time
            link.ask("stop")
            pull(link, archive, lambda done, total: report("Pulling", done / total))
    finally:
        runtime.close()


def run(out: Path, method: str, report: Report, ideal: bool = False) -> tuple[Campaign, dict[str, float]]:
    """The campaign, ready to calibrate, and the modelled truth."""
    text, seconds = demo_campaign(method)
    campaign = _prepare(out, text)
    scenario = scenarios.build(campaign, START, ideal=ideal)
    _measure(scenario, seconds, out, report)
    _write_truth(out, scenario.truth)
    return campaign, scenario.truth


def replay(out: Path, recorded_campaign: Path, report: Report) -> tuple[Campaign, dict[str, float | None]]:
    """Feed a campaign's recorded voltages and temperature into the modelled chips.

    The truth of a replay is what its files give.
    """
    original = campaigns.load(recorded_campaign)
    if (out / "campaign.toml").resolve() == original.path.resolve():
        raise InputError(f"{original.path} would be overwritten; choose another folder with --out")
    readings = gather(original, report)
    interval = float(np.median(readings.interval))
    air = readings.extra("temperature")
    known = np.isfinite(air)
    fields = original.model_dump(exclude_unset=True, exclude={"data", "laboratory", "customer"})
    for channel, instrument in enumerate(fields["instrument"], 1):
        for key in ("column", "unit", "logged_with", "data", "state"):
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
    _measure(scenario, readings.time[-1] - readings.time[0], out, report)
    truth = {serial: result.sensitivity for serial, result in analyse(original, readings).results.items()}
    _write_truth(out, truth)
    return campaign, truth


def _write_truth(out: Path, truth: Mapping[str, float | None]) -> None:
    (out / "truth.json").write_text(json.dumps(truth, indent=2) + "\n", encoding="utf-8")
