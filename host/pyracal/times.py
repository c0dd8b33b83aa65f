"""Unix seconds for people."""

import datetime as dt
import math
import time

Window = tuple[float, float]  # a start and an end in Unix seconds, both included

_EARLIEST, _LATEST = dt.datetime(1970, 1, 3), dt.datetime(2999, 12, 31)


def utc(seconds: float) -> dt.datetime:
    return dt.datetime.fromtimestamp(seconds, dt.UTC)


def iso(seconds: float) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(round(seconds)))


def minute(seconds: float) -> str:
    return utc(seconds).strftime("%Y-%m-%d %H:%M UTC")


def limits(start: dt.date | None, end: dt.date | None) -> tuple[dt.datetime | None, dt.datetime | None]:
    """`start` and `end` as moments. An `end` that is a bare date includes that whole day.

    One that stands for "ever" is drawn in, so that no zone or rounding takes it off the calendar.
    """

    def moment(value: dt.date | None, time_of_day: dt.time) -> dt.datetime | None:
        if value is None:
            return None
        exact = value if isinstance(value, dt.datetime) else dt.datetime.combine(value, time_of_day)
        return min(max(exact, _EARLIEST.replace(tzinfo=exact.tzinfo)), _LATEST.replace(tzinfo=exact.tzinfo))

    return moment(start, dt.time.min), moment(end, dt.time.max)


def window_of(start: dt.date | None, end: dt.date | None, zone: dt.tzinfo) -> Window:
    """Return the `limits` in Unix seconds. `zone` is that of a limit which has none."""

    def seconds(moment: dt.datetime | None, otherwise: float) -> float:
        return moment.replace(tzinfo=moment.tzinfo or zone).timestamp() if moment else otherwise

    first, last = limits(start, end)
    return seconds(first, -math.inf), seconds(last, math.inf)
