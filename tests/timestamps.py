"""Small tables whose times are written in any way, and what `inspect` makes of them."""

import datetime as dt

from logs import inspected

MAY = dt.datetime(2024, 5, 20, 11, 40)
EARLY = dt.datetime(2024, 6, 5, 11, 40)  # whose day and month can be exchanged


def moments(start=MAY, count=40, seconds=60):
    return [start + dt.timedelta(seconds=seconds * row) for row in range(count)]


def table(form, times=None, header=True, delimiter=","):
    """`form` is for strftime, with ¦ between columns, or a function of the time. The header names no time."""
    stamps = [form(time) if callable(form) else time.strftime(form) for time in times or moments()]
    names = [f"c{number}" for number in range(stamps[0].count("¦") + 1)]
    lines = ["¦".join([*names, "ref", "t1"])] * header
    lines += [f"{stamp}¦{500.5 + row}¦{400.5 + row}" for row, stamp in enumerate(stamps)]
    return "\n".join(lines).replace("¦", delimiter) + "\n"


def seen(folder, content, **keys):
    (folder / "log.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return inspected(folder / "log.csv", **keys)


def assert_times(found, times=None):
    assert list(map(dt.datetime.fromisoformat, found["table"]["time"])) == (times or moments())
    assert list(found["table"].values())[-1][0] == 400.5


def notes(found):
    return " ".join(finding["text"] for finding in found["findings"])
