"""Air temperature, read once a minute between scans."""

import asyncio
from time import ticks_diff, ticks_ms

from .errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .app import App

_PERIOD_MS = 60000
_FRESH_MS = 90000


class Air:
    """Holds the newest good temperature, and forgets it rather than let it go stale."""

    def __init__(self, app: "App", config: "dict[str, Any]") -> None:
        self._app = app
        self._value: int | None = None
        self._tick = 0
        self.problem = ""
        self.sensor: Any = None
        if config["thermometer"] == "ds18b20":
            from .drivers.ds18b20 import Ds18b20

            self.sensor = Ds18b20(app.board.one_wire())
        elif config["thermometer"] == "thermistor":
            from .drivers.thermistor import Thermistor

            spec = config["thermistor"]
            pairs = config["wiring"] == "differential"
            chip, position = divmod(spec["channel"] - 1, 5 if pairs else 10)
            pin = 2 * position if pairs else position
            self.sensor = Thermistor(app.chips[chip], pin, spec["r25"], spec["beta"], spec["series"])

    def value(self) -> int | None:
        """Hundredths of a degree Celsius."""
        return self._value if ticks_diff(ticks_ms(), self._tick) < _FRESH_MS else None

    async def update(self) -> None:
        await self._app.gate.wait()
        try:
            value = await self.sensor.read()
            if not -7000 <= value <= 7000:
                raise DeviceError("the thermometer reads beyond ±70 °C")
        except DeviceError as error:
            self._value = None
            if not self.problem:
                self._app.event("thermometer-fault", str(error))
            self.problem = str(error)
        else:
            self._value, self._tick, self.problem = value, ticks_ms(), ""

    async def run(self) -> None:
        while self.sensor:
            await self.update()
            await asyncio.sleep_ms(_PERIOD_MS)
