"""Air temperature, read every two minutes between scans."""

import asyncio
from time import time

from ..errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from onewire import OneWire

    from ..drivers.ads1263 import Ads1263
    from ..drivers.ds18b20 import Ds18b20
    from ..drivers.thermistor import Thermistor
    from ..storage.events import Report
    from ..storage.setup import Divider, Setup
    from ..timing.gate import Gate

_PERIOD_MS = 120000
_FRESH_S = 150


def thermometer(chips: "list[Ads1263]", spec: "Divider") -> "Thermistor":
    from ..drivers import thermistor

    kind = thermistor.Thermistor if len(spec.curve) > 1 else thermistor.Platinum
    return kind(chips[spec.input.chip], spec.input.pair_mux(), spec.series, spec.curve)


class Air:
    """Holds the newest good temperature, and forgets it rather than let it go stale."""

    def __init__(
        self, setup: "Setup", chips: "list[Ads1263]", one_wire: "Callable[[], OneWire]", gate: "Gate", report: "Report"
    ) -> None:
        self._gate = gate
        self._report = report
        self._value: int | None = None
        self._raw: int | None = None
        self._stale_at = 0  # in the port's own seconds; ticks would wrap while the station is stopped
        self.problem = ""
        self.sensor: Ds18b20 | Thermistor | None = None
        self._thermistor: Thermistor | None = None
        if setup.thermometer == "ds18b20":
            from ..drivers import ds18b20

            self.sensor = ds18b20.Ds18b20(one_wire())
        elif setup.thermometer == "thermistor" and setup.thermistor:
            self.sensor = self._thermistor = thermometer(chips, setup.thermistor)
        self.wall = thermometer(chips, setup.wall) if setup.wall else None

    async def record_wall(self) -> None:
        """Note the temperature of a sphere's wall, where it has a thermistor."""
        if self.wall:
            try:
                self._report("wall-temperature", "%.2f" % (await self.wall.read() / 100))
            except DeviceError as error:
                self._report("thermometer-fault", str(error))

    def value(self) -> int | None:
        """Hundredths of a degree Celsius."""
        if self._thermistor and self._thermistor.wrong_resistor():  # it may have been found since the last reading
            return None
        return self._value if time() < self._stale_at else None

    async def update(self) -> None:
        if not self.sensor:
            return
        await self._gate.wait()
        try:
            value = await self.sensor.read()
            if not -7000 <= value <= 7000:
                raise DeviceError("the thermometer reads beyond ±70 °C")
            # A false value with a good CRC shows as a jump. Counterfeit DS18B20s start at just 25 °C.
            before, self._raw = self._raw, value
            if before is not None and abs(value - before) > 500:
                self._raw = before if value == 2500 else value
                raise DeviceError("the temperature jumped by more than 5 K")
        except DeviceError as error:
            self._value = None
            if not self.problem:
                self._report("thermometer-fault", str(error))
            self.problem = str(error)
        else:
            self._value, self._stale_at, self.problem = value, time() + _FRESH_S, ""

    async def run(self) -> None:
        self._raw = self._value = None
        while self.sensor:
            await self.update()
            await asyncio.sleep_ms(_PERIOD_MS)
