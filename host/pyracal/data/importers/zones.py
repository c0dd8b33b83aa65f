"""From a logger's own clock to UTC."""

import datetime as dt

import numpy as np
import pandas as pd

from ...arrays import Floats, Integers
from ...campaign import Data
from ...campaign.values import parse_zone
from ...errors import InputError
from ...findings import Finding
from ...times import limits, utc
from .layout import Layout
from .stamps import Stamps


def to_utc(stamps: Stamps, lines: Integers, layout: Layout, data: Data) -> tuple[Floats, list[Finding]]:
    """Unix seconds for each row; NaN for rows outside `start` and `end`, or dropped as ambiguous."""
    name = data.timezone or layout.zone
    zone = parse_zone(name) if name else None
    bounds = list(zip(limits(data.start, data.end), (np.greater_equal, np.less_equal), strict=True))
    findings = []
    if stamps.offset is not None:
        time = stamps.wall - stamps.offset
        if data.timezone and zone and _differs(stamps.wall, time, zone):
            text = f"its times state their own offset, so the timezone {data.timezone!r} was not applied to them."
            layout.remark_aside(text, "If that offset is wrong, correct it with clock_offset.")
        bounds = [(bound.replace(tzinfo=bound.tzinfo or zone) if bound else None, side) for bound, side in bounds]
    elif zone is None:
        raise InputError(
            f'{layout.where} does not state its time zone; add timezone = "-07:00", "UTC" or an IANA name to [[data]]'
        )
    else:
        time = stamps.wall.copy()
    for bound, side in bounds:
        if bound and not bound.tzinfo:
            time[~side(stamps.wall, bound.replace(tzinfo=dt.UTC).timestamp())] = np.nan
    if stamps.offset is None and zone:
        time = _localise(time, zone, lines, layout, data.repeated_hour)
        if layout.zone and layout.zone != name and _differs(stamps.wall, time, parse_zone(layout.zone)):
            text = f"{layout.file_name} says that its stamps are at {layout.zone}, but the zone {name} was used."
            findings.append(Finding("zone-overridden", text))
    for bound, side in bounds:
        if bound and bound.tzinfo:
            time[~side(time, bound.timestamp())] = np.nan
    return time, findings


def zone_of(stamps: Stamps, layout: Layout, data: Data) -> dt.tzinfo | None:
    """The zone that the logger's clock keeps; None where its stamps state several offsets."""
    if stamps.offset is None:
        return parse_zone(data.timezone or layout.zone or "UTC")
    if np.ptp(stamps.offset):
        return parse_zone(data.timezone) if data.timezone else None
    return dt.timezone(dt.timedelta(seconds=float(stamps.offset[0])))


def _differs(wall: Floats, time: Floats, stated: dt.tzinfo) -> bool:
    """Whether some rows were given another offset than the stated zone's."""
    known = np.flatnonzero(np.isfinite(time))
    rows = [*known[:: 1 + len(known) // 1000], *known[-1:]]
    offsets = [(utc(time[row]).astimezone(stated).utcoffset() or dt.timedelta()).total_seconds() for row in rows]
    return bool(np.any(np.abs(wall[rows] - time[rows] - offsets) > 1))


def _localise(wall: Floats, zone: dt.tzinfo, lines: Integers, layout: Layout, repeated: str | None) -> Floats:
    if (fixed := zone.utcoffset(None)) is not None:
        wall -= fixed.total_seconds()
        return wall
    local = pd.DatetimeIndex(pd.to_datetime(np.round(wall * 1000), unit="ms"))

    def read(summer: bool) -> Floats:
        placed = local.tz_localize(zone, ambiguous=np.full(len(local), summer), nonexistent="NaT")
        return np.asarray((placed - pd.Timestamp(0, tz="UTC")).total_seconds(), float).copy()

    def refuse(row: int, problem: str) -> InputError:
        return InputError(f"{layout.at(lines[row])}: {utc(wall[row]):%Y-%m-%d %H:%M} {problem}")

    early, late = read(True), read(False)
    early, late = np.minimum(early, late), np.maximum(early, late)
    if len(skipped := np.flatnonzero(np.isnan(early) & ~np.isnan(wall))):
        raise refuse(
            skipped[0],
            f"does not exist in {zone}, where the clocks went forward. The logger keeps no daylight saving;"
            ' give its offset, such as timezone = "+01:00"',
        )
    twice = np.flatnonzero(early < late)
    if len(twice) and repeated is None:
        raise refuse(
            twice[0],
            f'comes twice in {zone}. If the logger follows daylight saving, set repeated_hour = "in-order"'
            ' or "drop"; if not, give its offset, such as timezone = "+01:00"',
        )
    for rows in np.split(twice, np.flatnonzero(np.diff(twice) > 1) + 1) if len(twice) else []:
        back = np.flatnonzero(np.diff(wall[rows]) <= 0)
        if repeated == "drop":
            early[rows] = np.nan
        elif len(back) != 1:
            raise refuse(rows[0], 'begins an hour that is not logged twice in order; check timezone, or use "drop"')
        else:
            early[rows[back[0] + 1 :]] = late[rows[back[0] + 1 :]]
    return early
