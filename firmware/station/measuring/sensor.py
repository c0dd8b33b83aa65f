"""One digital sensor: what its replies mean, and whether it is the one that the campaign names."""

import struct

from ..drivers import modbus
from ..drivers.ads1263 import MICROVOLTS
from ..drivers.faults import CHECKSUM, NO_DATA, OVERLOAD
from ..drivers.modbus import ALARM, REFUSED, STRANGER
from ..storage.maps import OF_A_READING, OF_IDENTITY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.maps import Node, Request
    from ..storage.setup import Instrument

# Values of `steps_left`. bus.py explains the three steps.
OUT_OF_STEP = 3
AT_MARKER = 2

_TROUBLES = {
    NO_DATA: "does not answer; check its supply, its address, the A and B wires, baud, parity and timeout",
    CHECKSUM: "answers with garbled replies; check parity, timeout, termination, and that no other has its address",
    REFUSED: "refuses a request; check its map",
    OVERLOAD: "reports a signal beyond its range; check its map, or raise full_scale",
}


class Sensor:
    """`values` has what the last replies held, scaled, by the map's names."""

    def __init__(self, index: int, instrument: "Instrument", node: "Node") -> None:
        self.index, self.serial, self.node = index, instrument.serial, node
        self._scale = MICROVOLTS * instrument.step
        self.signal = node.map.requests(("irradiance",) if node.applies else ("signal",))[0]
        self.others = [request for request in node.map.requests(OF_A_READING) if request != self.signal]
        self.identity = node.map.requests(OF_IDENTITY)
        self._frames = {
            request: modbus.request(node.address, node.map.function, *request)
            for request in [self.signal] + self.others + self.identity
        }
        self.values: dict[str, float] = {}
        self.identified_at = 0  # 0 while it is unknown who answers at its address
        self.announced = ""  # its identity, as the journal last had it
        self.fault = self.code = 0  # of its last reading
        self.failed = False  # its last request had no answer
        self.steps_left = OUT_OF_STEP  # until its replies can be believed; one may be on its way from before a reset
        self.markers_failed = 0

    def frame(self, request: "Request") -> bytes:
        return self._frames[request]

    def marker(self) -> bytes:
        """Return a request whose reply cannot pass for the signal's. Some sensors ignore one, so they take turns."""
        (first, count), function = self.signal, self.node.map.function
        choices = [(function,) + request for request in self.others + self.identity if request[1] != count][:1]
        choices += [(7 - function, first, count), (function, first, count - 1 or 2)]  # 3 and 4 change places
        return modbus.request(self.node.address, *choices[self.markers_failed % len(choices)])

    def forget(self, names: tuple[str, ...]) -> None:
        for name in names:
            self.values.pop(name, None)

    def take(self, request: "Request", data: bytes) -> None:
        known = self.node.map
        for name, (own, at, form, scale) in known.quantities.items():
            if own == request:
                swapped = known.swapped and form not in (">H", ">h")
                value = struct.unpack_from(form, data[at + 2 : at + 4] + data[at : at + 2] if swapped else data[at:])[0]
                self.values[name] = value * scale if scale != 1 else value

    def stored_serial(self) -> int:
        """0 where it holds none."""
        values = self.values
        serial = values.get("serial", 0)
        return int(values.get("year", 0)) * 10000 + int(serial) if 0 <= serial < 1 << 32 else 0

    def stored_sensitivity(self) -> float:
        """0 where it holds none."""
        value = self.values.get("sensitivity", 0)
        return value if 0.001 < value < 1000000 else 0

    def irradiance(self) -> float | None:
        """As the sensor reports it, in W/m²."""
        value, exponent = self.values.get("irradiance"), self.values.get("exponent", 0)
        if value is None or not -4 <= exponent <= 4:
            return None
        value /= 10.0**exponent
        return value if -80000 < value < 80000 else None  # nor is it NaN

    def temperature(self) -> int | None:
        """In hundredths of a degree Celsius."""
        celsius = self.values.get("temperature")
        return round(100 * celsius) if celsius is not None and -70 <= celsius <= 100 else None

    def status(self) -> int:
        return int(self.values.get("status", 0))

    def conclude(self) -> None:
        """Make `code` and `fault` of a reading whose requests have all had their turn."""
        self.code, irradiance, node = 0, self.irradiance(), self.node
        if self.fault:
            return
        if node.serials and self.stored_serial() and self.stored_serial() not in node.serials:
            self.fault = STRANGER
        elif irradiance is None or self.status() & node.map.bad_status:
            self.fault = ALARM
        else:
            counts = (irradiance * node.applies if node.applies else self.values["signal"]) / self._scale
            if -0x7FFFFF < counts < 0x7FFFFF:
                self.code = round(counts)
            else:
                self.fault = OVERLOAD

    def fault_name(self) -> str:
        return {ALARM: "own alarm", REFUSED: "refused", STRANGER: "wrong serial"}.get(self.fault, "")

    def problem(self) -> str:
        if not self.fault:
            return ""
        if self.fault == STRANGER:
            text = "holds the serial %d; check the addresses, or give stored_serial" % self.stored_serial()
        elif self.fault == ALARM:
            text = "flags its own reading (status %Xh); see its manual" % self.status()
        elif self.fault == NO_DATA and not self.failed:
            text = "was not asked in time, as while the tracker moves far or other sensors fail"
        else:
            text = _TROUBLES[self.fault]
        return "%s, at Modbus address %d, %s" % (self.serial, self.node.address, text)
