"""A campaign's configuration, as checked fields. configuration.py fills them; docs/campaign.md explains them."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .inputs import Input, Wiring
    from .maps import Line, Node

    Drive = tuple[
        float, float, float, float
    ]  # steps per degree, speed, acceleration and backlash, as `Axis` takes them


class Instrument:
    serial: str
    role: str
    input: "Input"
    sensitivity: float  # µV/(W/m²); 0 where a test instrument states none
    # Few instruments differ in these, so the others take no heap for them.
    black_and_white = loop = False
    step = 1  # its range, over that of gain 32
    live_zero = 0  # counts, which are taken off each reading
    ohms = 0  # where that is large enough to matter
    body: "Divider | None" = None
    node: "Node | None" = None


class Divider:
    """A thermistor or a platinum resistor below a fixed resistor."""

    input: "Input"
    curve: tuple[float, ...]  # Steinhart and Hart's a, b and c; or platinum's ohms at 0 °C
    series: float  # ohms


class Quadrants:
    """The four cells of a sun sensor."""

    inputs: "list[Input]"
    range: float  # degrees
    threshold: float  # volts, of all four


class Altazimuth:
    drive: "Drive"
    limits: tuple[tuple[float, float], tuple[float, float]]  # lower and upper, of azimuth and of elevation
    sun_sensor: Quadrants | None


class Disc:
    """The shade disc, or indoors the shutter."""

    stepper: bool
    open_pulse: int  # µs
    closed_pulse: int
    steps: int
    switches: bool


class Setup:
    number: int
    fresh: bool  # it has only just got its number, so nothing that is stored belongs to it
    text: list[bytes]  # as it was sent, for the journal

    method: str
    sky: str
    zero: str  # "any" where the campaign leaves it open
    interval: int
    integrate: int  # 0 for single readings
    cloud_threshold: float
    unequal_timing: bool
    table: str
    warm_up: int

    latitude: float
    longitude: float
    altitude: float
    tilt: float
    azimuth: float
    tracking: bool
    gps: bool

    wiring: "Wiring"
    bipolar: bool
    series_ohms: float  # in each lead
    bias_ohms: float
    line: "Line | None"
    instruments: list[Instrument]
    thermometer: str
    thermistor: Divider | None
    wall: Divider | None

    tracker: Altazimuth | None
    turntable: "Drive | None"
    shade: Disc | None
    lamp_relay: bool
    stop_input: bool
    stall_input: bool

    def with_role(self, role: str) -> list[int]:
        """Indices into `instruments`."""
        return [index for index, instrument in enumerate(self.instruments) if instrument.role == role]
