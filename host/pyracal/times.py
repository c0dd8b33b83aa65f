"""Unix seconds for people."""

import datetime as dt


def utc(seconds: float) -> dt.datetime:
    return dt.datetime.fromtimestamp(seconds, dt.UTC)


def iso(seconds: float) -> str:
    return utc(round(seconds)).strftime("%Y-%m-%dT%H:%M:%SZ")


def minute(seconds: float) -> str:
    return utc(seconds).strftime("%Y-%m-%d %H:%M UTC")


def limits(start: dt.date | None, end: dt.date | None) -> tuple[dt.datetime | None, dt.datetime | None]:
    """`start` and `end` as moments. An `end` that is a bare date includes that whole day."""

    def moment(value: dt.date | None, time: dt.time) -> dt.datetime | None:
        return value if value is None or isinstance(value, dt.datetime) else dt.datetime.combine(value, time)

    return moment(start, dt.time.min), moment(end, dt.time.max)
