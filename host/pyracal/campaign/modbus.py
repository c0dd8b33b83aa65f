"""Digital sensors: the keys that describe one and its bus, and the makers' register maps."""

import re
from typing import Annotated, Literal

from pydantic import Field, model_validator

from .values import Positive, Table

Register = Annotated[int, Field(ge=0, le=65535)]
Span = Annotated[list[Register], Field(min_length=2, max_length=2)]  # the first and the last
_MOST_REGISTERS = 32  # in one request, as the station's buffer holds no more


class Quantity(Table):
    """A value in one register, or in two."""

    address: Register
    type: Literal["u16", "s16", "u32", "s32", "f32"] = "u16"
    scale: Positive = 1

    @property
    def registers(self) -> range:
        return range(self.address, self.address + (1 if self.type.endswith("16") else 2))


class Map(Table):
    """Scaled, `signal` is in µV, `irradiance` in W/m², `temperature` in °C and `sensitivity` in µV/(W/m²)."""

    function: Literal[3, 4] = 3
    low_word_first: bool = False
    signal: Quantity | None = None
    irradiance: Quantity
    exponent: Quantity | None = None  # the irradiance is divided by ten to this power
    temperature: Quantity | None = None
    status: Quantity | None = None
    bad_status: int = Field(default=0xFFFFFFFF, ge=0, le=0xFFFFFFFF)
    year: Quantity | None = None  # stands before the serial's four digits
    serial: Quantity | None = None
    sensitivity: Quantity | None = None
    blocks: list[Span] = []
    clear: Span | None = None  # discrete inputs whose reading lowers the status bits

    @model_validator(mode="after")
    def _readable(self) -> "Map":
        for first, last in [*self.blocks, self.clear or [0, 0]]:
            if not 0 <= last - first < _MOST_REGISTERS:
                raise ValueError(
                    f"clear and each of blocks is a first and a last address, of {_MOST_REGISTERS} at most"
                )
        for name, quantity in self.quantities.items():
            if quantity.registers[-1] > 65535:
                raise ValueError(f"{name} ends beyond register 65535")
            if name in ("exponent", "status", "year") and quantity.type == "f32":
                raise ValueError(f"{name} is a whole number")
            if name in ("exponent", "status", "year", "serial") and quantity.scale != 1:
                raise ValueError(f"{name} takes no scale")
        if self.exponent and self.request_for(self.exponent) != self.request_for(self.irradiance):
            raise ValueError("exponent may change with the irradiance, so one of blocks must hold both")
        if self.year and not self.serial:
            raise ValueError("year goes only with serial")
        return self

    @property
    def quantities(self) -> dict[str, Quantity]:
        return {name: value for name, value in self if isinstance(value, Quantity)}

    def request_for(self, quantity: Quantity) -> tuple[int, int]:
        """The first register and the count of the request that reads it: its block, or else itself."""
        own = quantity.registers
        first, last = next(
            (block for block in self.blocks if block[0] <= own[0] and own[-1] <= block[1]), (own[0], own[-1])
        )
        return first, last - first + 1

    @property
    def largest_serial(self) -> int:
        """That its registers can hold."""
        if not self.serial:
            return 0
        return 999_999 if self.year else {"u16": 2**16, "s16": 2**15, "f32": 2**24}.get(self.serial.type, 2**31) - 1


MAKERS = {
    "kipp-zonen": Map(
        function=4,
        signal=Quantity(address=18, type="s32", scale=0.01),
        irradiance=Quantity(address=5, type="s16"),
        exponent=Quantity(address=4, type="s16"),
        temperature=Quantity(address=8, type="s16", scale=0.1),
        status=Quantity(address=3),
        # Void data, overflow, underflow, ADC, calibration checksum and body temperature. Every power-up sets 3 and 8.
        bad_status=sum(1 << bit for bit in (0, 1, 2, 4, 6, 12)),
        year=Quantity(address=41),
        serial=Quantity(address=42),
        blocks=[[2, 9], [41, 42]],
        clear=[2, 4],
    ),
    "hukseflux": Map(  # five registers a request at most
        signal=Quantity(address=10, type="s32", scale=0.001),
        irradiance=Quantity(address=2, type="s32", scale=0.01),
        temperature=Quantity(address=6, type="s16", scale=0.01),
        serial=Quantity(address=40),
        sensitivity=Quantity(address=41, type="f32"),
        blocks=[[2, 6], [40, 42]],
    ),
    # EKO has several layouts, and no source shows registers of both of these on one sensor.
    "eko": Map(  # the S-series, which has its tilt at 14
        signal=Quantity(address=20, type="f32", scale=1000),
        irradiance=Quantity(address=2, type="f32"),
        temperature=Quantity(address=8, type="f32"),
        status=Quantity(address=26, type="u32"),  # the humidity alarm
        blocks=[[20, 27]],
    ),
    "eko-ms60s-v4": Map(  # version 4 of the MS-60S manual, which has the tilt at 80
        irradiance=Quantity(address=2, type="f32"),
        serial=Quantity(address=154, type="u32"),
        sensitivity=Quantity(address=182, type="f32"),  # inferred from the spacing of the calibration history
    ),
}


class Sensor(Table):
    map: str
    address: int = Field(ge=1, le=247)
    stored_serial: Annotated[int, Field(ge=1, le=0xFFFFFFFF)] | Literal[False] | None = None


class Bus(Table):
    baud: Literal[4800, 9600, 19200, 38400, 57600, 115200] = 19200
    parity: Literal["even", "odd", "none"] = "even"
    stop_bits: Literal[1, 2] = 1
    timeout: int = Field(default=60, ge=10, le=400)  # ms, until a reply begins
    maps: dict[Annotated[str, Field(pattern="^[A-Za-z0-9_-]{1,20}$")], Map] = {}

    @property
    def known_maps(self) -> dict[str, Map]:
        return MAKERS | self.maps


def expected_serials(label: str, sensor: Sensor, known: Map) -> list[int]:
    """The numbers that a sensor of that label may hold: 18-5163 holds 185163. None where nothing can be checked."""
    if sensor.stored_serial is False or not known.serial:
        return []
    if sensor.stored_serial:
        return [sensor.stored_serial]
    groups = re.findall("[0-9]+", label)
    numbers = {int("".join(groups[-count:])) for count in (1, 2)} if groups else set()
    return sorted(number for number in numbers if 0 < number <= known.largest_serial)
