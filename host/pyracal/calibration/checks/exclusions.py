"""Takes out the periods that the campaign names under `exclude`."""

import datetime as dt
from dataclasses import replace

import numpy as np

from ... import times
from ...arrays import Mask
from ...campaign import Campaign, Instrument
from ...campaign.model import Exclusion
from ...campaign.values import parse_zone
from ...data.readings import Readings
from ...errors import InputError
from ...findings import Finding, Period


def _clock(campaign: Campaign, readings: Readings, index: int) -> tuple[dt.tzinfo | None, float]:
    """The zone of one [[data]]'s stamps, and its clock_offset."""
    if not campaign.data:
        return dt.UTC, 0
    data, known = campaign.data[index], readings.zones[index] if index < len(readings.zones) else None
    return known or (parse_zone(data.timezone) if data.timezone else None), data.clock_offset


def _period(campaign: Campaign, readings: Readings, entry: Exclusion, owner: Instrument | None) -> Period:
    """A time with an offset from UTC is the true time. One without is as the logger stamped it."""
    start, end = entry.moments
    serial = owner.serial if owner else None
    if start.tzinfo:
        return Period(start.timestamp(), end.timestamp(), entry.reason, serial)
    clocks = {_clock(campaign, readings, each.data_number - 1) for each in ([owner] if owner else campaign.instrument)}
    zone, offset = clocks.pop()
    if clocks or zone is None:
        why = "the loggers keep different clocks" if clocks else "its [[data]] has no timezone"
        raise InputError(
            f"{campaign.path}: exclude ({entry.reason}): {why}, so give start and end with their offset from UTC,"
            f" such as {start:%Y-%m-%dT%H:%M:%S}Z"
        )
    first, last = (moment.replace(tzinfo=zone).timestamp() + offset for moment in (start, end))
    return Period(first, last, entry.reason, serial)


def periods_of(campaign: Campaign, readings: Readings) -> list[Period]:
    """Those for all instruments, and then each instrument's own."""
    periods = [_period(campaign, readings, entry, None) for entry in campaign.exclude]
    return periods + [
        _period(campaign, readings, entry, each) for each in campaign.instrument for entry in each.exclude
    ]


def rows_within(readings: Readings, period: Period) -> Mask:
    """An averaged row goes if any of its interval lies within."""
    reach = readings.interval / 2 - 1e-3 if readings.averaged else 0
    return (readings.time + reach >= period.start) & (readings.time - reach <= period.end)


def _idle(period: Period) -> Finding:
    text = f"No reading lies in the excluded period from {times.minute(period.start)} to {times.minute(period.end)}."
    return Finding("nothing-excluded", text, advice="Check its dates and its zone.", internal=True, periods=(period,))


def applied(campaign: Campaign, readings: Readings) -> Readings:
    """The rows become a gap: they end a series, and enter no zero."""
    periods = periods_of(campaign, readings)
    signals, findings = dict(readings.signals), list(readings.findings)
    for period in periods:
        rows = rows_within(readings, period)
        findings += [] if rows.any() else [_idle(period)]
        for serial in [period.serial] if period.serial else list(signals):
            signal = signals[serial]
            volts = np.where(rows, np.nan, signal.microvolts)
            signals[serial] = replace(signal, microvolts=volts, flagged=signal.flagged & ~rows)
    return replace(readings, signals=signals, findings=findings, excluded=periods)
