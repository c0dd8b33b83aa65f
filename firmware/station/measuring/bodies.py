"""The instruments' own thermistors and Pt100s, read every minute between scans."""

import asyncio
from time import time

from ..errors import DeviceError
from .air import thermometer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.ads1263 import Ads1263
    from ..drivers.thermistor import Thermistor
    from ..storage.events import Report
    from ..storage.setup import Divider
    from ..timing.gate import Gate

_PERIOD_MS = 60000
_FRESH_S = 150
_READING_MS = 400


class Body:
    """Holds one instrument's newest good temperature, and forgets it rather than let it go stale."""

    def __init__(self, serial: str, chips: "list[Ads1263]", spec: "Divider", report: "Report") -> None:
        self._serial, self._report = serial, report
        self._sensor: Thermistor = thermometer(chips, spec)
        self._value: int | None = None
        self._stale_at = 0  # in the port's own seconds; ticks would wrap while the station is stopped
        self._problem = ""

    def temperature(self) -> int | None:
        """In hundredths of a degree Celsius."""
        return self._value if time() < self._stale_at and not self._sensor.wrong_resistor() else None

    def problem(self) -> str:
        return self._problem

    async def update(self) -> None:
        try:
            value = await self._sensor.read()
            if not -7000 <= value <= 9000:
                raise DeviceError("it reads %d °C; check its wires and its series resistor" % (value // 100))
        except DeviceError as error:
            text = "the body sensor of %s: %s" % (self._serial, error)
            if not self._problem:
                self._report("thermometer-fault", text)
            self._value, self._problem = None, text
        else:
            self._value, self._stale_at, self._problem = value, time() + _FRESH_S, ""


async def keep_fresh(bodies: list[Body], gate: "Gate") -> None:
    while bodies:
        for body in bodies:
            await gate.wait(_READING_MS)
            await body.update()
        await asyncio.sleep_ms(_PERIOD_MS)
