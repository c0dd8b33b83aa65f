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
    gc.collect()
    result: dict[str, Any] = {
        "state": _state(app),
        "time": clock.now() if clock.known else None,
        "journal": {"stored": journal.stored, "confirmed": journal.confirmed, "space": journal.space()},
        "heap": gc.mem_free(),
        "missing": diagnostics.missing(),
        "problems": problems,
        "failure": app.problem,
    }
    if app.supervisor.safe_mode:
        problems.append("it kept resetting, last after: %s. It tries again within the hour" % app.supervisor.cause)
    if app.gps:
        result["gps"] = app.gps.place
    if journal.full:
        problems.append("the flash is full, and %d records were not kept; pull now" % journal.dropped)
    if rig:
        daily = app.sequence.daily_bytes()
        result["journal"]["days"] = journal.space() // daily
        if not journal.full and journal.space() < _WARN_DAYS * daily:
            problems.append("the flash has room for under %d days; pull soon" % _WARN_DAYS)
        tracker = rig.fixtures.tracker
        problems += rig.problems(clock.now())
        if app.settings["running"] and clock.known and (text := rig.progress.zero_problem(clock.now())):
            problems.append(text)
        if tracker:
            result["tracker"] = {"homed": tracker.homed(), "angles": tracker.angles(), "on_sun": bool(tracker.aimed)}
        result.update(_campaign(app, rig))
    return result


def flashes(app: "App") -> int:
    """For the LED: 1 at work, 2 stopped or waiting for the operator, 3 for a problem."""
    rig = app.rig
    if app.problem or app.clock.problem or app.journal.full or app.supervisor.safe_mode:
        return 3
    if rig and (any(rig.faults) or rig.problems(app.clock.now())):
        return 3
    return 1 if app.settings["running"] and not app.operator.prompt else 2


def _state(app: "App") -> str:
    if app.supervisor.safe_mode:
        return "safe mode"
    if not app.rig:
        return "not configured"
    if app.by_hand:
        return "by hand: " + app.by_hand
    if app.operator.prompt:
        return "waiting for the operator"
    if app.zeroing:
        return "taking a zero"
    if not app.settings["running"]:
        return "stopped"
    return app.sequence.activity if app.clock.known else "waiting for the clock to be set"


def _instrument(app: "App", rig: "Rig", index: int) -> "dict[str, Any]":
    entry, good = rig.instruments[index], rig.time and not rig.faults[index]
    row = {
        "serial": entry.serial,
        "role": entry.role,
        "channel": entry.input.channel,
        "microvolts": rig.codes[index] * rig.scales[index] if good else None,
        "fault": flags.describe(rig.faults[index]),
    }
    if index in rig.tests:
        test = rig.tests.index(index)
        tally = rig.progress.tallies[test]
        row["series"] = tally.count
        row["mean_factor"] = tally.mean or None
        row["mean_deviation"] = tally.deviation()
        row["lacks"] = rig.progress.lacks(test, app.clock.now())
        row.update(app.sequence.running(test))
    return row


def _campaign(app: "App", rig: "Rig") -> "dict[str, Any]":
    air = rig.air.value()
    return {
        "method": rig.setup.method,
        "running": app.settings["running"],
        "elevation": rig.sun.position(app.clock.now())[0] if app.clock.known else None,
        "air": None if air is None else air / 100,
        "zero": rig.zero.kind,
        "reading_age": app.clock.now() - rig.time if rig.time else None,
        "prompt": app.operator.prompt,
        "countdown": max(0, rig.until - app.clock.now()) if app.settings["running"] else 0,
        "late_ms": rig.late_ms,
        "scan_ms": rig.scan_ms,
        "instruments": (_instrument(app, rig, index) for index in range(len(rig.codes))),  # made as they are sent
    }
