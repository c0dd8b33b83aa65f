"""Holds a trial against limits that come from the data sheets. No built station has confirmed them."""

import math
import statistics
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ...campaign import Campaign, Instrument, ranges
from ...campaign.station import chip_and_place
from ..link.configuration import wired
from .trial import Trial

_FEWEST_SCANS = 10
_CHIP_RESET = 0x04
_MOST_LATE_MS = 50
_MOST_RETRIED = 0.01
_CHIP_CROSSTALK = 0.5  # µV/V between two channels, typical (data sheet 7.5); it gives no maximum


class Verdict(NamedTuple):
    subject: str
    quantity: str
    found: float
    limit: float
    unit: str

    @property
    def passed(self) -> bool:
        return abs(self.found) <= self.limit


def _noise_limit(gain: int, ohms: float) -> float:
    """In nV rms: four times the chip's typical noise, with the resistors' own over 5 Hz."""
    return 4 * math.hypot(393 / (gain or 1), 27, 0.13 * math.sqrt(5 * ohms))


def _offset_limit(gain: int, ohms: float) -> float:
    """In µV: thermal voltages, and one and a half times the input current."""
    return 2 + 1.5 * ohms * (0.002 if gain else 0.15)


def _crosstalk_limit(campaign: Campaign, reply: dict[str, Any], noise: float) -> float:
    """In nV: three times the limit of noise, and within one chip twice that chip's own typical crosstalk."""
    chips = {chip_and_place(campaign.station.wiring, reply[key])[0] for key in ("channel", "other")}
    return 3 * noise + (2 * _CHIP_CROSSTALK * float(abs(reply["driven_mV"])) if len(chips) == 1 else 0)


def _of_channel(campaign: Campaign, trial: Trial, index: int, entry: Instrument, dummy: float) -> Iterator[Verdict]:
    gain, ohms = ranges.gain(campaign, entry), dummy + 2 * campaign.station.series_resistance
    subject, noise = f"channel {entry.channel}", _noise_limit(gain, ohms)
    for motors, phase in ((False, "at rest"), (True, "with motors")):
        values = [scan["nV"][index] for scan in trial.scans if scan["motors"] == motors and not scan["faults"][index]]
        if len(values) > 2:
            steps = [later - earlier for earlier, later in pairwise(values)]  # which leave a slow drift out
            yield Verdict(subject, f"noise {phase}", math.sqrt(statistics.fmean(s * s for s in steps) / 2), noise, "nV")
            yield Verdict(subject, f"offset {phase}", statistics.fmean(values) / 1000, _offset_limit(gain, ohms), "µV")
    for reply in trial.crosstalk:
        if reply["channel"] == entry.channel:
            words = f"crosstalk from {reply['driven_mV']} mV on channel {reply['other']}"
            yield Verdict(subject, words, reply["nV"], _crosstalk_limit(campaign, reply, noise), "nV")


def _of_station(trial: Trial) -> Iterator[Verdict]:
    scans = trial.scans
    yield Verdict("station", "scans short of the least", max(0, _FEWEST_SCANS - len(scans)), 0, "")
    yield Verdict(
        "station", "lateness of a scan", max((scan["late_ms"] for scan in scans), default=0), _MOST_LATE_MS, "ms"
    )
    yield Verdict(
        "station", "resets", sum(later["count"] <= earlier["count"] for earlier, later in pairwise(scans)), 0, ""
    )
    chips = sum(any(fault & _CHIP_RESET for fault in scan["faults"]) for scan in scans)
    yield Verdict("station", "scans with a chip's reset", chips, 0, "")
    yield Verdict("station", "failed moves and commands", len(trial.failures), 0, "")
    counts: dict[str, Any] | None = scans[-1]["bus"] if scans else None
    if counts:
        share = 100 * counts["retries"] / max(1, counts["requests"])
        yield Verdict("Modbus", "requests that were repeated", share, 100 * _MOST_RETRIED, "%")
        yield Verdict("Modbus", "longest reading", counts["ms"], 1000, "ms")


def judge(campaign: Campaign, trial: Trial, dummy_ohms: float) -> list[Verdict]:
    verdicts = list(_of_station(trial))
    instruments = wired(campaign)
    # A dummy resistor gives no live zero, and the self-test rightly calls that loop open.
    loops = tuple(f"channel {entry.channel}," for entry in instruments if entry.loop)
    failed = [name for name, verdict, _ in trial.selftest if verdict == "FAIL" and not name.startswith(loops)]
    verdicts.append(Verdict("station", "failures in the self-test", len(failed), 0, ""))
    for index, entry in enumerate(instruments):
        subject = f"channel {entry.channel}" if entry.channel else f"address {entry.modbus and entry.modbus.address}"
        verdicts.append(
            Verdict(subject, "flagged scans", sum(bool(scan["faults"][index]) for scan in trial.scans), 0, "")
        )
        if entry.channel:
            verdicts += _of_channel(campaign, trial, index, entry, dummy_ohms)
    return verdicts
