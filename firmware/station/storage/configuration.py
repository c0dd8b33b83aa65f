"""Parses a configuration into a `Setup`, and refuses a wrong key by its name. Loaded only for that."""

from math import log

from .. import heap
from ..errors import Refused
from .fields import Fields, parse
from .inputs import Input, Wiring
from .pieces import as_text
from .setup import Altazimuth, Disc, Divider, Instrument, Quadrants, Setup

FORMAT = 2
_COMPRESSED = 3  # a format that holds one of the others
_ROLES = ("test", "reference", "pyrheliometer", "diffuse", "pyrgeometer")


def read(number: int, fresh: bool, text: list[bytes], chips: int) -> Setup:
    """For a board with that many chip selects. Keys that it does not know are passed over."""
    fields, setup = parse(as_text(text), "the configuration"), Setup()
    version = fields.whole("format", 1, 1000)
    if version > _COMPRESSED:
        raise Refused("this firmware reads configuration format %d at most; update it" % _COMPRESSED)
    if version == _COMPRESSED:
        from . import compressed

        heap.unload(compressed)
        fields = parse(compressed.expand(fields.text("zlib", 4095)), "the configuration")
    setup.number, setup.fresh, setup.text = number, fresh, text
    _read_method(fields, setup)
    _read_site(fields, setup)
    _read_inputs(fields, setup, chips)
    _read_connections(fields, setup)
    setup.line = None
    if fields.has("modbus") and fields.whole("format", 1, FORMAT) > 1:
        from .maps import read_line

        setup.line = read_line(fields, setup.instruments)
    if not setup.line and 0 in [instrument.input.channel for instrument in setup.instruments]:
        raise Refused("an instrument with modbus needs format 2, and the line's own modbus")
    _read_fixtures(fields, setup)
    _refuse_repeats("serial", [instrument.serial for instrument in setup.instruments])
    _refuse_repeats("channel", _channels(setup))
    return setup


def _read_method(fields: Fields, setup: Setup) -> None:
    setup.method = fields.text("method", 40)
    setup.sky = fields.choice("sky", ("clear", "unstable", "cloudy"), "clear")
    setup.zero = fields.choice("zero", ("any", "night", "dark", "none"), "any")
    setup.interval = fields.whole("interval", 5, 300)
    setup.integrate = fields.whole("integrate", 0, 3600, 0)
    setup.cloud_threshold = fields.number("cloud_threshold", 0, 2000, 600)
    setup.unequal_timing = fields.choice("timing", ("equal", "unequal"), "equal") == "unequal"
    setup.table = fields.choice("table", ("A.2", "A.3"), "A.2")
    setup.warm_up = fields.whole("warm_up", 0, 86400, 1800)


def _read_site(fields: Fields, setup: Setup) -> None:
    setup.latitude = fields.number("latitude", -90, 90)
    setup.longitude = fields.number("longitude", -180, 180)
    setup.altitude = fields.number("altitude", -500, 9000)
    setup.tilt = fields.number("tilt", 0, 90)
    setup.azimuth = fields.number("azimuth", 0, 360)
    setup.tracking = fields.switch("tracking")
    setup.gps = fields.switch("gps")


def _read_inputs(fields: Fields, setup: Setup, chips: int) -> None:
    differential = fields.choice("wiring", ("differential", "pseudo-differential")) == "differential"
    setup.wiring = wiring = Wiring(differential, chips)
    usual_role = "test" if fields.whole("format", 1, FORMAT) > 1 else None
    items = fields.each("instruments", 1, 40)
    setup.instruments = [_instrument(item.table("instruments"), wiring, usual_role) for item in items]
    setup.thermometer = fields.choice("thermometer", ("ds18b20", "thermistor", "none"))
    described = fields.has("thermistor") or setup.thermometer == "thermistor"
    setup.thermistor = _divider(fields.table("thermistor"), wiring) if described else None
    setup.wall = _divider(fields.table("wall_thermistor"), wiring) if fields.has("wall_thermistor") else None


def _read_connections(fields: Fields, setup: Setup) -> None:
    """The keys of format 2. In format 1 they have no meaning, as an older firmware has passed over them."""
    newer = fields.whole("format", 1, FORMAT) > 1
    given = fields if newer else Fields({}, "")
    setup.bipolar = given.choice("supply", ("single", "bipolar"), "single") == "bipolar"
    setup.series_ohms = given.number("series_resistance", 0, 20000, 0)
    setup.bias_ohms = given.number("bias_resistance", 1000, 100000, 47000)
    if newer:
        from . import connections

        heap.unload(connections)
        items = [item.table("instruments") for item in fields.each("instruments", 1, 40)]
        for item, made in zip(items, setup.instruments):
            connections.read_range(item, made)
            if item.has("body"):
                made.body = _divider(item.table("body"), setup.wiring)


def _read_fixtures(fields: Fields, setup: Setup) -> None:
    setup.tracker = _altazimuth(fields.table("tracker"), setup.wiring) if fields.has("tracker") else None
    setup.turntable = _drive(fields.table("turntable")) if fields.has("turntable") else None
    setup.shade = _disc(fields.table("shade")) if fields.has("shade") else None
    setup.lamp_relay = fields.switch("lamp_relay")
    setup.stop_input = fields.switch("stop_input")
    setup.stall_input = fields.switch("stall_input")
    if setup.tracker and setup.turntable:
        raise Refused("the tracker and the turntable share the azimuth driver; give one of them")


def _channels(setup: Setup) -> list[int]:
    used = [instrument.input.channel for instrument in setup.instruments if not instrument.node]
    for divider in [setup.thermistor, setup.wall] + [instrument.body for instrument in setup.instruments]:
        if divider:
            used += setup.wiring.pair(divider.input.channel)
    if setup.tracker and setup.tracker.sun_sensor:
        used += [cell.channel for cell in setup.tracker.sun_sensor.inputs]
    return used


def _input(fields: Fields, key: str, wiring: Wiring) -> Input:
    return wiring.input(fields.whole(key, 1, wiring.last))


def _instrument(fields: Fields, wiring: Wiring, usual_role: str | None) -> Instrument:
    made = Instrument()
    made.serial = fields.text("serial", 160)
    made.role = fields.choice("role", _ROLES, usual_role)
    made.input = Input(0, -1, 0, 0) if fields.has("modbus") else _input(fields, "channel", wiring)
    stated = made.role != "test" or fields.has("sensitivity")
    made.sensitivity = fields.number("sensitivity", 0.000001, 1000000000) if stated else 0
    if fields.choice("detector", ("black", "black-and-white", "photodiode"), "black") == "black-and-white":
        made.black_and_white = True
    return made


def _divider(fields: Fields, wiring: Wiring) -> Divider:
    made = Divider()
    made.input = _input(fields, "channel", wiring)
    made.series = fields.number("series", 1, 10000000)
    if fields.switch("pt100"):
        made.curve = (fields.number("r0", 50, 2000),)
    elif fields.has("steinhart_hart"):
        limits = ((0.0001, 0.003), (0.0001, 0.0005), (-0.000001, 0.000001))
        terms = zip(fields.each("steinhart_hart", 3, 3), limits)
        made.curve = tuple([term.number("steinhart_hart", *limit) for term, limit in terms])
    else:
        r25, beta = fields.number("r25", 1, 10000000), fields.number("beta", 1, 10000000)
        made.curve = (1 / 298.15 - log(r25) / beta, 1 / beta, 0)
    return made


def _drive(fields: Fields) -> tuple[float, float, float, float]:
    return (
        fields.number("steps_per_degree", 1, 2000),
        fields.number("speed", 0.09, 90),
        fields.number("acceleration", 0.09, 1000),
        fields.number("backlash", 0, 5),
    )


def _limits(fields: Fields, key: str) -> tuple[float, float]:
    low, high = [item.number(key, -360, 360) for item in fields.each(key, 2, 2)]
    if high - low < 1:
        raise Refused("%s must be the lower and the upper" % key)
    return low, high


def _quadrants(fields: Fields, wiring: Wiring) -> Quadrants:
    made = Quadrants()
    made.inputs = [_input(item, "channels", wiring) for item in fields.each("channels", 4, 4)]
    made.range = fields.number("range", 0.1, 90)
    made.threshold = fields.number("threshold", 0.0001, 10)
    return made


def _altazimuth(fields: Fields, wiring: Wiring) -> Altazimuth:
    made = Altazimuth()
    made.drive = _drive(fields)
    made.limits = (_limits(fields, "azimuth_limits"), _limits(fields, "elevation_limits"))
    made.sun_sensor = _quadrants(fields.table("sun_sensor"), wiring) if fields.has("sun_sensor") else None
    return made


def _disc(fields: Fields) -> Disc:
    made = Disc()
    made.stepper = fields.choice("drive", ("servo", "stepper")) == "stepper"
    made.open_pulse = fields.whole("open_pulse", 500, 2500)
    made.closed_pulse = fields.whole("closed_pulse", 500, 2500)
    made.steps = fields.whole("steps", 1, 20000)
    made.switches = fields.switch("switches")
    return made


def _refuse_repeats(name: str, values: list) -> None:
    for value in values:
        if values.count(value) > 1:
            raise Refused("%s %s is used twice" % (name, value))
