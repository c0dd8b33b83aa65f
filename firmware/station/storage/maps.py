"""The checked description of a Modbus line and its sensors. Loaded only where a set-up has one."""

from ..errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .fields import Fields

    Request = tuple[int, int]  # the first register, and their count
    Quantity = tuple[Request, int, str, float]  # with its offset in the reply, its `struct` format and its scale

OF_A_READING = ("signal", "irradiance", "exponent", "temperature", "status")
OF_IDENTITY = ("year", "serial", "sensitivity")
_FORMATS = {"u16": ">H", "s16": ">h", "u32": ">I", "s32": ">i", "f32": ">f"}


def _quantity(fields: "Fields", name: str) -> "Quantity":
    items = fields.each(name, 5, 5)
    first, count = request = items[0].whole(name, 0, 65535), items[1].whole(name, 1, 32)
    kind = items[3].choice(name, tuple(sorted(_FORMATS)))
    register = items[2].whole(name, first, first + count - (1 if kind.endswith("16") else 2))
    return request, 2 * (register - first), _FORMATS[kind], items[4].number(name, 1e-9, 1e9)


class Map:
    """Where one kind of sensor keeps what."""

    def __init__(self, fields: "Fields") -> None:
        self.function = fields.whole("function", 3, 4)
        self.swapped = fields.switch("swapped")  # the low word comes first
        self.bad_status = fields.whole("bad", 0, 0xFFFFFFFF, 0)
        self.clearing: Request | None = None
        if fields.has("clear"):
            first, count = fields.each("clear", 2, 2)
            self.clearing = first.whole("clear", 0, 65535), count.whole("clear", 1, 32)
        self.quantities: dict[str, Quantity] = {}
        for name in OF_A_READING + OF_IDENTITY:
            if fields.has(name) or name == "irradiance":
                self.quantities[name] = _quantity(fields, name)

    def requests(self, names: tuple[str, ...]) -> "list[Request]":
        return sorted({self.quantities[name][0] for name in names if name in self.quantities})


class Line:
    def __init__(self, fields: "Fields") -> None:
        self.baud = fields.whole("baud", 4800, 115200, 19200)
        self.parity = fields.choice("parity", ("even", "odd", "none"), "even")
        self.stop_bits = fields.whole("stop_bits", 1, 2, 1)
        self.timeout = fields.whole("timeout", 10, 400, 60)


class Node:
    """One sensor on the line."""

    def __init__(self, fields: "Fields", known: Map) -> None:
        self.map = known
        self.address = fields.whole("address", 1, 247)
        listed = fields.each("serials", 1, 2) if fields.has("serials") else []
        self.serials = [item.whole("serials", 1, 0xFFFFFFFF) for item in listed]
        self.applies = fields.number("applies", 0, 1000000, 0)  # µV/(W/m²), where the map has no raw signal
        if not self.applies and "signal" not in self.map.quantities:
            raise Refused("a sensor whose map has no signal needs applies")


def read_line(fields: "Fields", instruments: list) -> Line:
    """`fields` is the whole configuration. Each of its instruments that has no channel gets its `node`."""
    line, addresses = fields.table("modbus"), []
    maps: dict[str, Map] = {}
    for item, made in zip(fields.each("instruments", 1, 40), instruments):
        if not made.input.channel:
            sensor = item.table("instruments").table("modbus")
            name = sensor.text("map", 20)
            if name not in maps:
                maps[name] = Map(line.table("maps").table(name))
            made.node = Node(sensor, maps[name])
            if made.node.address in addresses:
                raise Refused("address %d is used twice" % made.node.address)
            addresses.append(made.node.address)
    return Line(line)
