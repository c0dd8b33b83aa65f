"""What instruments tell besides their signal: body temperatures, and a digital sensor's irradiance and status."""

import struct

from ..measuring import bodies

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.ads1263 import Ads1263
    from ..measuring.bus import Bus
    from ..measuring.sensor import Sensor
    from ..storage.events import Report
    from ..storage.setup import Setup
    from ..timing.gate import Gate

_PERIOD_S = 120  # between records, where they hold only temperatures
_NO_TEMPERATURE = -32768
_NO_IRRADIANCE = -0x80000000


class Details:
    """Only a set-up with a body sensor or a digital sensor has it."""

    def __init__(
        self, setup: "Setup", chips: "list[Ads1263]", bus: "Bus | None", gate: "Gate", report: "Report"
    ) -> None:
        self._setup, self._gate = setup, gate
        self.bodies = {
            index: bodies.Body(entry.serial, chips, entry.body, report)
            for index, entry in enumerate(setup.instruments)
            if entry.body
        }
        self.sensors: dict[int, Sensor] = {sensor.index: sensor for sensor in bus.sensors} if bus else {}
        self._indices = sorted(set(self.bodies) | set(self.sensors))
        self._recorded = 0

    async def run(self) -> None:
        await bodies.keep_fresh(list(self.bodies.values()), self._gate)

    def temperature(self, index: int) -> int | None:
        """In hundredths of a degree Celsius. A body sensor goes before what a digital sensor says itself."""
        if index in self.bodies:
            return self.bodies[index].temperature()
        sensor = self.sensors.get(index)
        return sensor.temperature() if sensor and not sensor.fault else None

    def knows_all(self) -> bool:
        """Whether every instrument has a temperature of its own now."""
        return all([self.temperature(index) is not None for index in range(len(self._setup.instruments))])

    def problems(self) -> list[str]:
        parts: list = list(self.sensors.values()) + list(self.bodies.values())
        return [text for text in [part.problem() for part in parts] if text]

    def daily_bytes(self, readings: int) -> int:
        size = 13 + 2 * len(self._indices) + 8 * len(self.sensors)
        return size * (readings if self.sensors else min(readings, 86400 // _PERIOD_S))

    def payload(self, time: int) -> bytes:
        """For the reading of that time; nothing where none is due."""
        if not self.sensors and 0 <= time - self._recorded < _PERIOD_S:
            return b""
        self._recorded, payload = time, bytes((self._setup.number & 0xFF,))
        for index in self._indices:
            temperature = self.temperature(index)
            payload += struct.pack("<h", _NO_TEMPERATURE if temperature is None else temperature)
            if sensor := self.sensors.get(index):
                watts = None if sensor.fault else sensor.irradiance()
                hundredths = _NO_IRRADIANCE if watts is None else round(100 * watts)
                payload += struct.pack("<iI", hundredths, sensor.status() & 0xFFFFFFFF)
        return payload
