"""The [station] table: how the station is wired, and what it can move."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from .modbus import Bus
from .values import Positive, Table

Pair = Annotated[list[float], Field(min_length=2, max_length=2)]
Channel = Annotated[int, Field(ge=1, le=40)]


def chip_and_place(wiring: str, channel: int) -> tuple[int, int]:
    """A channel's chip, counted from 1, and its place among that chip's channels, counted from 0."""
    earlier_chips, place = divmod(channel - 1, 5 if wiring == "differential" else 10)
    return earlier_chips + 1, place


class Thermistor(Table):
    channel: Channel
    r25: Positive = 10000
    beta: Positive = 3950
    steinhart_hart: Annotated[list[float], Field(min_length=3, max_length=3)] | None = None
    series: Positive = 10000

    @model_validator(mode="after")
    def _one_curve(self) -> "Thermistor":
        if not self.steinhart_hart:
            return self
        if self.r25 != 10000 or self.beta != 3950:
            raise ValueError("give either steinhart_hart, or r25 and beta")
        a, b, c = self.steinhart_hart
        if not (1e-4 < a < 3e-3 and 1e-4 < b < 5e-4 and abs(c) < 1e-6):
            raise ValueError("steinhart_hart is a, b and c in that order, such as [1.0295e-3, 2.391e-4, 1.568e-7]")
        return self


class Pt100(Table):
    channel: Channel
    r0: float = Field(default=100, ge=50, le=2000)
    series: float = Field(default=10000, ge=1000, le=200_000)


class Drive(Table):
    """A stepper axis, in degrees and seconds."""

    steps_per_degree: float = Field(ge=1, le=2000)
    speed: float = Field(default=10, ge=0.1, le=90)
    acceleration: float = Field(default=40, ge=0.1, le=1000)
    backlash: float = Field(default=0, ge=0, le=5)


class SunSensor(Table):
    channels: Annotated[list[Channel], Field(min_length=4, max_length=4)]
    range: float = Field(default=5, ge=0.5, le=20)
    threshold: float = Field(default=1, ge=0.001, le=10)


class Tracker(Drive):
    azimuth_limits: Pair = [-270, 270]
    elevation_limits: Pair = [-5, 95]
    sun_sensor: SunSensor | None = None

    @model_validator(mode="after")
    def _ordered(self) -> "Tracker":
        if not -360 <= self.azimuth_limits[0] < -1 < 1 < self.azimuth_limits[1] <= 360:
            raise ValueError("azimuth_limits must lie on either side of 0, within ±360")
        if not -90 <= self.elevation_limits[0] < self.elevation_limits[1] - 10 <= 170:
            raise ValueError("elevation_limits must be the lower and the upper, at least 10° apart")
        return self


class Shade(Table):
    """The shade disc, or indoors the shutter."""

    drive: Literal["servo", "stepper"] = "servo"
    open_pulse: int = Field(default=1000, ge=500, le=2500)
    closed_pulse: int = Field(default=2000, ge=500, le=2500)
    steps: int = Field(default=200, ge=1, le=20000)
    switches: bool = False


class Station(Table):
    interval: int = Field(default=30, ge=5, le=300)
    wiring: Literal["differential", "pseudo-differential"] = "differential"
    supply: Literal["single", "bipolar"] = "single"
    series_resistance: float = Field(default=0, ge=0, le=20_000)
    bias_resistance: float = Field(default=47000, ge=1000, le=100_000)
    modbus: Bus | None = None
    thermometer: Literal["ds18b20", "thermistor", "none"] = "ds18b20"
    thermistor: Thermistor | None = None
    wall_thermistor: Thermistor | None = None
    tracker: Tracker | None = None
    shade: Shade | None = None
    turntable: Drive | None = None
    gps: bool = False
    lamp_relay: bool = False
    stop_input: bool = False
    stall_input: bool = False
    timing: Literal["equal", "unequal"] = "equal"
    table: Literal["A.2", "A.3"] = "A.2"
    warm_up: int = Field(default=1800, ge=0, le=7200)

    @model_validator(mode="after")
    def _described(self) -> "Station":
        if (self.thermometer == "thermistor") != (self.thermistor is not None):
            raise ValueError('thermometer = "thermistor" and [station.thermistor] go together')
        if self.tracker and self.turntable:
            raise ValueError("the tracker and the turntable share the azimuth driver; give one of them")
        return self
