"""The self-test of body sensors and digital sensors. Loaded only where there are some."""

from time import ticks_add, ticks_ms

from ..measuring.sensor import AT_MARKER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..measuring.bus import Bus
    from ..measuring.sensor import Sensor
    from ..rig.details import Details
    from ..storage.setup import Instrument

    Check = tuple[str, str, str]

_LIT_WATTS = 50
_NO_MARKER = "; it has answered once, but must also answer a request of another length, so add one to its map"


def _sensor(sensor: "Sensor") -> "Check":
    name = "address %d, %s" % (sensor.node.address, sensor.serial)
    if sensor.fault:
        return name, "FAIL", sensor.problem() + (_NO_MARKER if sensor.steps_left == AT_MARKER else "")
    found = ["%.1f W/m2" % (sensor.irradiance() or 0)]
    if "signal" in sensor.values:
        found.append("%.0f uV" % sensor.values["signal"])
    if (temperature := sensor.temperature()) is not None:
        found.append("%.1f C" % (temperature / 100))
    if sensor.stored_sensitivity():
        found.append("sensitivity %.5g" % sensor.stored_sensitivity())
    if sensor.stored_serial():
        found.append("serial %d" % sensor.stored_serial())
    if (sensor.irradiance() or 0) > _LIT_WATTS and sensor.values.get("signal", 1) < 1:
        return name, "FAIL", ", ".join(found) + "; light, but no signal: its map is that of another layout"
    if sensor.node.serials and sensor.stored_serial():
        return name, "ok", ", ".join(found)
    return name, "note", ", ".join(found) + "; its serial is not checked, so mind its address"


async def check(details: "Details", bus: "Bus | None", instruments: "list[Instrument]", now: int) -> "list[Check]":
    checks = []
    if bus:
        for sensor in bus.sensors:
            await bus.ask_identity(sensor, now or 1)
        await bus.read(ticks_add(ticks_ms(), bus.lead_ms))
        checks += [_sensor(sensor) for sensor in bus.sensors]
    for index, body in sorted(details.bodies.items()):
        await body.update()
        name, temperature = "body sensor, " + instruments[index].serial, body.temperature()
        checks.append(
            (name, "FAIL", body.problem()) if temperature is None else (name, "ok", "%.1f C" % (temperature / 100))
        )
    return checks
