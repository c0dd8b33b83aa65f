"""Where entries of the register came from: which campaign file, which measurement, and which signal."""

from collections.abc import Sequence
from typing import Any

from .. import times
from ..campaign import Campaign
from .register import Entry, entries_of, register_path


def _recorded_serial(keys: dict[str, Any]) -> str:
    return str(keys.get("recorded_as") or keys["serial"])


def _is_from(entry: Entry, campaign: Campaign) -> bool:
    """Whether that file issued it. One that has moved is known by its method and instruments."""
    recorded = {_recorded_serial(keys) for keys in entry.campaign.get("instrument", [])}
    if entry.method != campaign.method or recorded != {each.recorded_serial for each in campaign.instrument}:
        return False
    file = register_path(campaign).parent / entry.details["folder"] / entry.details.get("file", campaign.path.name)
    return not file.exists() or file.resolve() == campaign.path.resolve()


def certified_periods(campaign: Campaign) -> list[tuple[float, float]]:
    """Of the certificates that this campaign has issued."""
    serials = {name for test in campaign.tests for name in (test.serial, test.recorded_serial)}
    entries = [entry for serial in serials for entry in entries_of(campaign, serial)]
    return [tuple(entry.details["period"]) for entry in entries if _is_from(entry, campaign)]


def _shares_an_input(one: Entry, other: Entry) -> bool:
    own, others = ({source["sha256"] for source in entry.details["inputs"]} for entry in (one, other))
    return bool(own & others)


def _limits(entry: Entry) -> list[tuple[Any, Any]]:
    return [(data.get("start"), data.get("end")) for data in entry.campaign["data"]]


def days_overlap(one: Sequence[str], other: Sequence[str]) -> bool:
    """Whether two periods share a day. Each is given by its first and last day, in ISO 8601."""
    return one[0] <= other[-1] and other[0] <= one[-1]


def on_the_same_days(method_title: str, days: Sequence[str], new: Entry) -> bool:
    """Whether `new` was measured by that method, on any day from the first to the last of those."""
    began = str(times.utc(new.details["period"][0]).date())
    return method_title == new.details["method"] and days_overlap(days, [began, new.date])


def same_measurement(old: Entry, new: Entry) -> bool:
    """By one method at one time; or from the same rows, whatever time a zone or an offset has given them."""
    if not old.campaign:  # if it was recovered from its document alone, that gives the method's title and the days
        return old.issued_here and on_the_same_days(old.method, old.details["days"], new)
    if old.method != new.method:
        return False
    (start, end), (first, last) = old.details["period"], new.details["period"]
    if start <= last and first <= end:
        return True
    read_otherwise = old.campaign["data"] != new.campaign["data"] and _limits(old) == _limits(new)
    return read_otherwise and _shares_an_input(old, new)


def same_recording(old: Entry, new: Entry) -> bool:
    """Whether both are of one measurement, and of what was recorded under one serial."""
    if not (old.campaign and same_measurement(old, new)) or old.keys.get("column") != new.keys.get("column"):
        return False
    return _recorded_serial(old.keys) == _recorded_serial(new.keys)


def same_column(old: Entry, new: Entry) -> bool:
    """Whether both are of one measurement, and of one column of a logger's file."""
    if not (old.campaign and same_measurement(old, new) and "column" in new.keys and _shares_an_input(old, new)):
        return False
    return all(old.keys.get(key) == new.keys.get(key) for key in ("column", "state", "data"))
