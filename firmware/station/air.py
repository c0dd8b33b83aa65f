"""Air temperature, read every two minutes between scans."""

import asyncio
from time import ticks_diff, ticks_ms

from .errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .app import App
    from .setup import Divider, Setup

_PERIOD_MS = 120000
_FRESH_MS = 150000


class Air:
    """Holds the newest good temperature, and forgets it rather than let it go stale."""

    def __init__(self, app: "App", setup: "Setup") -> None:
        self._app = app
        self._value: int | None = None
        self._raw: int | None = None
        self._tick = 0
        self.problem = ""
        self.sensor: Any = None
        if setup.thermometer == "ds18b20":
            from .drivers.ds18b20 import Ds18b20

            self.sensor = Ds18b20(app.board.one_wire())
        elif setup.thermometer == "thermistor" and setup.thermistor:
            self.sensor = self._thermistor(setup.thermistor)
        self._wall = self._thermistor(setup.wall) if setup.wall else None

    def _thermistor(self, spec: "Divider") -> "Any":
        from .drivers.thermistor import Thermistor

        return Thermistor(self._app.chips[spec.input.chip], spec.input.pair_mux, spec.r25, spec.beta, spec.series)

    async def record_wall(self) -> None:
        """Note the temperature of a sphere's wall, where it has a thermistor."""
        if self._wall:
            try:
                self._app.event("wall-temperature", "%.2f" % (await self._wall.read() / 100))
            except DeviceError as error:
                self._app.event("thermometer-fault", str(error))

    def value(self) -> int | None:
        """Hundredths of a degree Celsius."""
        return self._value if ticks_diff(ticks_ms(), self._tick) < _FRESH_MS else None

    async def update(self) -> None:
        await self._app.gate.wait()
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
                self._app.event("thermometer-fault", str(error))
            self.problem = str(error)
        else:
            self._value, self._tick, self.problem = value, ticks_ms(), ""

    async def run(self) -> None:
        self._raw = self._value = None
        while self.sensor:
            await self.update()
            await asyncio.sleep_ms(_PERIOD_MS)
