"""The commands that only tell: what the station is doing, and what stands in its way."""

import gc

from .. import heap
from ..drivers import faults
from ..storage import diagnostics, store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..campaign.campaign import Campaign
    from ..campaign.resets import Resets
    from ..sequences.base import Base
    from ..storage.journal import Journal
    from ..timing.clock import Clock

_WARN_DAYS = 4


def _instrument(sequence: "Base", index: int, now: int) -> dict[str, object]:
    rig = sequence.rig
    instrument, good = rig.instruments[index], rig.time and not rig.faults[index]
    row: dict[str, object] = {
        "serial": instrument.serial,
        "role": instrument.role,
        "channel": instrument.input.channel or None,
        "microvolts": rig.codes[index] * rig.scales[index] if good else None,
        "fault": faults.describe(rig.faults[index]) if rig.faults[index] else "",
    }
    if rig.details:
        temperature, sensor = rig.details.temperature(index), rig.details.sensors.get(index)
        row["body"] = None if temperature is None else temperature / 100
        if sensor:
            row["address"], row["irradiance"] = sensor.node.address, sensor.irradiance() if good else None
            row["fault"] = sensor.fault_name() or row["fault"]
    if index in rig.tests:
        test = rig.tests.index(index)
        tally = rig.progress.tallies[test]
        row["series"] = tally.count
        row["mean_factor"] = tally.mean or None
        row["mean_deviation"] = tally.deviation()
        row["lacks"] = rig.progress.lacks(test, now)
        row.update(sequence.running(test))
    return row


class Status:
    USAGE = {
        "status": (0, 0, "status: signals, running factors and problems"),
        "log": (0, 0, "log: the newest diagnostic messages"),
    }

    def __init__(self, campaign: "Campaign", clock: "Clock", journal: "Journal", resets: "Resets") -> None:
        self._campaign, self._clock, self._journal, self._resets = campaign, clock, journal, resets

    async def do_log(self) -> list[str]:
        return list(diagnostics.recent)

    async def do_status(self) -> dict[str, object]:
        book, sequence = self._journal, self._campaign.sequence()
        room = {"stored": book.stored, "confirmed": book.confirmed, "space": book.space()}
        gc.collect()
        result: dict[str, object] = {
            "state": self._state(sequence),
            "time": self._clock.stamp() or None,
            "journal": room,
            "heap": gc.mem_free(),
            "missing": diagnostics.missing(),
            "problems": self._problems(sequence),
            "failure": self._campaign.problem,
        }
        if sequence:
            room["days"] = book.space() // sequence.daily_bytes()
            result.update(self._measuring(sequence))
        return result

    def _state(self, sequence: "Base | None") -> str:
        campaign = self._campaign
        if self._resets.safe_mode:
            return "safe mode"
        if not sequence:
            return "not configured"
        if campaign.by_hand:
            return "by hand: " + campaign.by_hand
        if sequence.rig.operator.prompt:
            return "waiting for the operator"
        if campaign.zeroing:
            return "taking a zero"
        if not campaign.settings.running:
            return "stopped"
        return sequence.activity if self._clock.known else "waiting for the clock to be set"

    def _problems(self, sequence: "Base | None") -> list[str]:
        book, now = self._journal, self._clock.now()
        found = [self._campaign.problem, self._clock.problem]
        found += ["the %s file is damaged" % name for name in store.damaged]
        if self._resets.safe_mode:
            found.append("it kept resetting, last after: %s. It tries again within the hour" % self._resets.cause)
        if book.full:
            found.append(
                "the flash is full, and %d records were not kept; pull now" % (book.dropped + book.dropped_logged)
            )
        elif sequence and book.space() < (_WARN_DAYS if sequence.outdoors else 1) * sequence.daily_bytes():
            left = "%d days" % _WARN_DAYS if sequence.outdoors else "a day"  # an indoor run is over within hours
            found.append("the flash has room for under %s; pull soon" % left)
        if sequence:
            from . import complaints

            heap.unload(complaints)
            found += sequence.rig.problems(now) + complaints.of_instruments(sequence.rig, now)
            if self._campaign.settings.running and self._clock.known:
                found.append(sequence.rig.progress.zero_problem(now))
        return [text for text in found if text]

    def _measuring(self, sequence: "Base") -> dict[str, object]:
        rig, now, running = sequence.rig, self._clock.now(), self._campaign.settings.running
        air, tracker = rig.air.value(), rig.fixtures.tracker
        result: dict[str, object] = {
            "method": rig.setup.method,
            "running": running,
            "elevation": rig.sun.position(now)[0] if self._clock.known else None,
            "air": None if air is None else air / 100,
            "zero": rig.zero.kind,
            "reading_age": now - rig.time if rig.time else None,
            "prompt": rig.operator.prompt,
            "countdown": max(0, rig.until - now) if running else 0,
            "late_ms": rig.pacer.late_ms,
            "scan_ms": rig.pacer.scan_ms,
            "instruments": (_instrument(sequence, index, now) for index in range(len(rig.codes))),  # made as sent
        }
        if bus := rig.pacer.bus:
            result["bus"] = bus.counts()
        if rig.gps:
            result["gps"] = rig.gps.place
        if tracker:
            mount = tracker.mount
            result["tracker"] = {"homed": mount.homed(), "angles": mount.angles(), "on_sun": bool(tracker.aimed)}
        return result
