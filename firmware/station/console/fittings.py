"""The self-test of the thermometer, the clock and the flash."""

from ..errors import DeviceError
from ..storage import diagnostics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..measuring.air import Air
    from ..storage.journal import Journal
    from ..timing.clock import Clock

    Check = tuple[str, str, str]


async def check_thermometer(air: "Air") -> "list[Check]":
    if not air.sensor:
        return []
    await air.update()
    value = air.value()
    return [("thermometer", "FAIL", air.problem) if value is None else ("thermometer", "ok", "%.1f C" % (value / 100))]


async def check_wall(air: "Air") -> "list[Check]":
    try:
        return [("wall thermistor", "ok", "%.1f C" % (await air.wall.read() / 100))] if air.wall else []
    except DeviceError as error:
        return [("wall thermistor", "FAIL", str(error))]


async def check_clock(clock: "Clock") -> "Check":
    await clock.discipline()
    if clock.known and not clock.problem:
        return "clock", "ok", "set, and ticking"
    if "never set" in clock.problem:
        return "clock", "note", clock.problem + ", and run `pyracal clock --set`"
    return "clock", "FAIL", clock.problem


def check_storage(journal: "Journal") -> "list[Check]":
    space, missing = journal.space() // 1024, diagnostics.missing()
    checks = [("flash", "ok", "%d kB free" % space)]
    if space < 100:
        checks = [("flash", "FAIL", checks[0][2] + "; pull the records, so that they can be freed")]
    if missing:
        checks.append(("libraries", "note", "%s missing; it measures without" % " and ".join(missing)))
    return checks
