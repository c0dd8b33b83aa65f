"""A campaign's configuration, as checked fields. configuration.py fills them; docs/campaign.md explains them."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .inputs import Input, Wiring

    Drive = tuple[
        float, float, float, float
    ]  # steps per degree, speed, acceleration and backlash, as `Axis` takes them


class Instrument:
    serial: str
    role: str
    input: "Input"
    sensitivity: float  # µV/(W/m²); 0 where a test instrument states none
    black_and_white: bool


class Divider:
    """A thermistor below a fixed resistor."""

    input: "Input"
    r25: float  # ohms
    beta: float  # kelvin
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
    text: str  # as it was sent, for the journal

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
