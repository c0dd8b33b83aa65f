"""Takes out the periods that the campaign names under `exclude`."""

import datetime as dt
from dataclasses import replace

import numpy as np

from ... import times
from ...arrays import Integers
from ...campaign import Campaign, Instrument
from ...campaign.model import Exclusion
from ...campaign.values import parse_zone
from ...data.readings import Readings, Signal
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


def rows_within(readings: Readings, period: Period) -> Integers:
    """An averaged row goes if any of its interval lies within."""
    reach = readings.interval / 2 - 1e-3 if readings.averaged else 0
    return np.flatnonzero((readings.time >= period.start - reach) & (readings.time <= period.end + reach))


def _idle(period: Period) -> Finding:
    text = f"No reading lies in the excluded period from {times.minute(period.start)} to {times.minute(period.end)}."
    return Finding("nothing-excluded", text, advice="Check its dates and its zone.", internal=True, periods=(period,))


def _without(signal: Signal, excluded: list[Integers]) -> Signal:
    if not excluded:
        return signal
    rows, volts, flagged = np.concatenate(excluded), signal.microvolts.copy(), signal.flagged.copy()
    volts[rows], flagged[rows] = np.nan, False
    return replace(signal, microvolts=volts, flagged=flagged)


def applied(campaign: Campaign, readings: Readings) -> Readings:
    """The rows become a gap: they end a series, and enter no zero."""
    periods = periods_of(campaign, readings)
    within = [(period, rows_within(readings, period)) for period in periods]
    signals = {
        serial: _without(signal, [rows for period, rows in within if period.serial in (None, serial)])
        for serial, signal in readings.signals.items()
    }
    findings = readings.findings + [_idle(period) for period, rows in within if not len(rows)]
    return replace(readings, signals=signals, findings=findings, excluded=periods)
