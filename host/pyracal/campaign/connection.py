"""The keys of an [[instrument]] that say how it is connected to the station. docs/inputs.md explains each."""

from typing import Annotated

from pydantic import Field, model_validator

from .modbus import Sensor
from .station import Channel, Pt100, Thermistor
from .values import Percent, Table

_ANALOGUE_KEYS = ("channel", "resistance", "grounded", "live_zero", "loop")


class Loop(Table):
    """A 4 to 20 mA output, read across a shunt."""

    shunt: float = Field(ge=20, le=120)  # Ω; 20 mA must stay below 2.5 V
    uncertainty: Percent | None = None  # of the shunt, at k = 2


class Connection(Table):
    channel: Channel | None = None
    modbus: Sensor | None = None
    resistance: Annotated[float, Field(gt=0, le=250_000)] | None = None
    full_scale: Annotated[float, Field(gt=0)] | None = None
    grounded: bool | None = None
    live_zero: Annotated[float, Field(gt=0, le=1250)] | None = None
    loop: Loop | None = None
    thermistor: Thermistor | None = None
    pt100: Pt100 | None = None

    @model_validator(mode="after")
    def _one_way(self) -> "Connection":
        if self.modbus and (keys := [key for key in _ANALOGUE_KEYS if getattr(self, key) is not None]):
            raise ValueError(f"{keys[0]} is for an analogue input, and modbus stands in place of one")
        if self.loop and (self.live_zero or self.full_scale):
            raise ValueError("a loop's live_zero and full_scale follow from its shunt; leave them out")
        if self.thermistor and self.pt100:
            raise ValueError("give one body sensor: thermistor or pt100")
        return self

    @property
    def on_station(self) -> bool:
        return bool(self.channel or self.modbus)

    @property
    def body_sensor(self) -> Thermistor | Pt100 | None:
        return self.thermistor or self.pt100

    @property
    def amplified(self) -> bool:
        """Whether it has an output stage, so that the size of its signal says nothing of its detector."""
        return bool(self.dark_millivolts or self.grounded or (self.full_scale or 0) >= 1000)

    @property
    def dark_millivolts(self) -> float:
        return 4 * self.loop.shunt if self.loop else self.live_zero or 0
