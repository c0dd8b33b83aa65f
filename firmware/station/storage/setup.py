"""A campaign's configuration, parsed once into checked fields. docs/campaign.md says what each means."""

from ..errors import Refused
from .fields import Fields, parse
from .inputs import Wiring

FORMAT = 1
_ROLES = ("test", "reference", "pyrheliometer", "diffuse", "pyrgeometer")


class Instrument:
    def __init__(self, fields: Fields, wiring: Wiring) -> None:
        self.serial = fields.text("serial", 160)
        self.role = fields.choice("role", _ROLES)
        self.input = wiring.input(fields.whole("channel", 1, wiring.last))
        stated = self.role != "test" or fields.has("sensitivity")
        self.sensitivity = fields.number("sensitivity", 0.000001, 1000000000) if stated else 0.0  # µV/(W/m²)
        self.black_and_white = fields.choice("detector", ("black", "black-and-white"), "black") != "black"


class Divider:
    """A thermistor below a fixed resistor. Resistances are in ohms, `beta` in kelvin."""

    def __init__(self, fields: Fields, wiring: Wiring) -> None:
        self.input = wiring.input(fields.whole("channel", 1, wiring.last))
        self.r25, self.beta, self.series = [fields.number(key, 1, 10000000) for key in ("r25", "beta", "series")]


def _drive(fields: Fields) -> tuple[float, float, float, float]:
    """A stepper axis, as `Axis` takes it."""
    return (
        fields.number("steps_per_degree", 1, 2000),
        fields.number("speed", 0.09, 90),
        fields.number("acceleration", 0.09, 1000),
        fields.number("backlash", 0, 5),
    )


class Quadrants:
    """The four cells of a sun sensor."""

    def __init__(self, fields: Fields, wiring: Wiring) -> None:
        self.inputs = [wiring.input(item.whole("channels", 1, wiring.last)) for item in fields.each("channels", 4, 4)]
        self.range = fields.number("range", 0.1, 90)
        self.threshold = fields.number("threshold", 0.0001, 10)


class Altazimuth:
    """The tracker: its drive, and the lower and upper limits of azimuth and elevation."""

    def __init__(self, fields: Fields, wiring: Wiring) -> None:
        self.drive = _drive(fields)
        self.limits = (self._limits(fields, "azimuth_limits"), self._limits(fields, "elevation_limits"))
        self.sun_sensor = Quadrants(fields.table("sun_sensor"), wiring) if fields.has("sun_sensor") else None

    @staticmethod
    def _limits(fields: Fields, key: str) -> tuple[float, float]:
        low, high = [item.number(key, -360, 360) for item in fields.each(key, 2, 2)]
        if high - low < 1:
            raise Refused("%s must be the lower and the upper" % key)
        return low, high


class Disc:
    """The shade disc, or indoors the shutter. Pulses are in µs."""

    def __init__(self, fields: Fields) -> None:
        self.stepper = fields.choice("drive", ("servo", "stepper")) == "stepper"
        self.open_pulse = fields.whole("open_pulse", 500, 2500)
        self.closed_pulse = fields.whole("closed_pulse", 500, 2500)
        self.steps = fields.whole("steps", 1, 20000)
        self.switches = fields.switch("switches")


class Setup:
    """For a board with that many chip selects. Keys that it does not know are passed over."""

    def __init__(self, number: int, text: str, chips: int) -> None:
        self.number = number
        self.text = text
        fields = parse(text, "the configuration")
        if fields.whole("format", 1, 1000) != FORMAT:
            raise Refused("this firmware reads configuration format %d; update it" % FORMAT)
        self._read_method(fields)
        self._read_site(fields)
        self._read_inputs(fields, chips)
        self._read_fixtures(fields)
        _refuse_repeats("serial", [instrument.serial for instrument in self.instruments])
        _refuse_repeats("channel", self._channels())

    def _read_method(self, fields: Fields) -> None:
        self.method = fields.text("method", 40)
        self.sky = fields.choice("sky", ("clear", "unstable", "cloudy"), "clear")
        self.zero = fields.choice("zero", ("any", "night", "dark", "none"), "any")
        self.interval = fields.whole("interval", 5, 300)
        self.integrate = fields.whole("integrate", 0, 3600, 0)
        self.cloud_threshold = fields.number("cloud_threshold", 0, 2000, 600)
        self.unequal_timing = fields.choice("timing", ("equal", "unequal"), "equal") == "unequal"
        self.table = fields.choice("table", ("A.2", "A.3"), "A.2")
        self.warm_up = fields.whole("warm_up", 0, 86400, 1800)

    def _read_site(self, fields: Fields) -> None:
        self.latitude = fields.number("latitude", -90, 90)
        self.longitude = fields.number("longitude", -180, 180)
        self.altitude = fields.number("altitude", -500, 9000)
        self.tilt = fields.number("tilt", 0, 90)
        self.azimuth = fields.number("azimuth", 0, 360)
        self.tracking = fields.switch("tracking")
        self.gps = fields.switch("gps")

    def _read_inputs(self, fields: Fields, chips: int) -> None:
        differential = fields.choice("wiring", ("differential", "pseudo-differential")) == "differential"
        self.wiring = wiring = Wiring(differential, chips)
        self.instruments = [Instrument(item.table("instruments"), wiring) for item in fields.each("instruments", 1, 40)]
        self.thermometer = fields.choice("thermometer", ("ds18b20", "thermistor", "none"))
        described = fields.has("thermistor") or self.thermometer == "thermistor"
        self.thermistor = Divider(fields.table("thermistor"), wiring) if described else None
        self.wall = Divider(fields.table("wall_thermistor"), wiring) if fields.has("wall_thermistor") else None

    def _read_fixtures(self, fields: Fields) -> None:
        self.tracker = Altazimuth(fields.table("tracker"), self.wiring) if fields.has("tracker") else None
        self.turntable = _drive(fields.table("turntable")) if fields.has("turntable") else None
        self.shade = Disc(fields.table("shade")) if fields.has("shade") else None
        self.lamp_relay = fields.switch("lamp_relay")
        self.stop_input = fields.switch("stop_input")
        self.stall_input = fields.switch("stall_input")
        if self.tracker and self.turntable:
            raise Refused("the tracker and the turntable share the azimuth driver; give one of them")

    def _channels(self) -> list[int]:
        used = [instrument.input.channel for instrument in self.instruments]
        for divider in (self.thermistor, self.wall):
            if divider:
                used += self.wiring.pair(divider.input.channel)
        if self.tracker and self.tracker.sun_sensor:
            used += [cell.channel for cell in self.tracker.sun_sensor.inputs]
        return used

    def with_role(self, role: str) -> list[int]:
        """Indices into `instruments`."""
        return [index for index, instrument in enumerate(self.instruments) if instrument.role == role]


def _refuse_repeats(name: str, values: list) -> None:
    for value in values:
        if values.count(value) > 1:
            raise Refused("%s %s is used twice" % (name, value))
