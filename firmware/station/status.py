"""The answer to `status`: what the station is doing, and what stands in its way."""

import gc

from . import diagnostics, flags, store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .app import App
    from .rig import Rig

_WARN_DAYS = 4


def report(app: "App") -> "dict[str, Any]":
    clock, journal, rig = app.clock, app.journal, app.rig
    problems = [text for text in (app.problem, clock.problem) if text]
    problems += ["the %s file is damaged" % name for name in store.damaged]
    problems += ["chip %d: %s" % (n + 1, chip.problem) for n, chip in enumerate(app.chips) if chip.problem]
    gc.collect()
    result: dict[str, Any] = {
        "state": _state(app),
        "time": clock.now() if clock.known else None,
        "journal": {"stored": journal.stored, "confirmed": journal.confirmed, "space": journal.space()},
        "heap": gc.mem_free(),
        "missing": diagnostics.missing(),
        "problems": problems,
    }
    if journal.full:
        problems.append("the flash is full, and %d records were not kept; pull now" % journal.dropped)
    if rig:
        # Twelve hours of readings a day, and a seventh on top for the other records.
        daily = 43200 // rig.interval * (17 + 3 * len(rig.codes)) * 8 // 7
        result["journal"]["days"] = journal.space() // daily
        if not journal.full and journal.space() < _WARN_DAYS * daily:
            problems.append("the flash has room for under %d days; pull soon" % _WARN_DAYS)
        if rig.air.problem:
            problems.append(rig.air.problem)
        result.update(_campaign(app, rig))
    return result


def _state(app: "App") -> str:
    if not app.rig:
        return "not configured"
    if app.zeroing:
        return "taking a zero"
    if not app.settings["running"]:
        return "stopped"
    return app.sequence.activity if app.clock.known else "waiting for the clock to be set"


def _campaign(app: "App", rig: "Rig") -> "dict[str, Any]":
    instruments = []
    for index, entry in enumerate(rig.instruments):
        good = rig.time and not rig.faults[index]
        row = {
            "serial": entry["serial"],
            "role": entry["role"],
            "channel": entry["channel"],
            "microvolts": rig.codes[index] * rig.scales[index] if good else None,
            "fault": flags.describe(rig.faults[index]),
        }
        if index in rig.tests:
            test = rig.tests.index(index)
            tally = rig.progress.tallies[test]
            row["series"] = tally.count
            row["mean_factor"] = tally.mean or None
            row["mean_deviation"] = tally.deviation()
            row["lacks"] = tally.lacks(*app.sequence.needs)
            row.update(app.sequence.running(test))
        instruments.append(row)
    air = rig.air.value()
    return {
        "method": rig.config["method"],
        "running": app.settings["running"],
        "elevation": rig.sun.position(app.clock.now())[0] if app.clock.known else None,
        "air": None if air is None else air / 100,
        "zero": rig.zero.kind,
        "reading_age": app.clock.now() - rig.time if rig.time else None,
        "late_ms": rig.late_ms,
        "scan_ms": rig.scan_ms,
        "instruments": instruments,
    }
