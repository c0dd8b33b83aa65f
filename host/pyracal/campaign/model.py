"""The keys of a campaign file. docs/campaign.md explains each."""

import datetime as dt
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    Field,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticKnownError

from ..times import limits
from .connection import Connection
from .data import Data
from .method import Method
from .station import Station
from .values import Column, Day, Deviations, Moment, Percent, Positive, Serial, Table, Text


class Site(Table):
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    altitude: float = Field(default=0, ge=-500, le=9000)
    name: Text = ""


class Exclusion(Table):
    """A period that the operator takes out."""

    start: Moment
    end: Moment
    reason: Annotated[Text, Field(max_length=200)]

    @model_validator(mode="after")
    def _complete(self) -> "Exclusion":
        if not self.reason:
            raise ValueError("reason is empty; the certificate prints it")
        start, end = self.moments
        if (start.tzinfo is None) != (end.tzinfo is None):
            raise ValueError("give start and end both with an offset from UTC, or both without")
        if end < start:
            raise ValueError("end lies before start")
        return self

    @property
    def moments(self) -> tuple[dt.datetime, dt.datetime]:
        start, end = limits(self.start, self.end)
        assert start and end
        return start, end


class Party(Table):
    name: Text = ""
    address: Text = ""


class Instrument(Connection):
    serial: Serial
    recorded_as: Serial | None = None
    customer: Party | None = None
    role: Literal["reference", "test", "pyrheliometer", "diffuse", "pyrgeometer"]
    manufacturer: Text = ""
    model: Text = ""
    remarks: Text = ""
    column: Column | None = None
    data: int | None = Field(default=None, ge=1)
    unit: Literal["uV", "mV", "V", "W/m2"] | None = None
    logged_with: Positive | None = None
    reversed: bool = False
    state: Column | None = None
    body_temperature: Column | None = None
    exclude: list[Exclusion] = []
    sensitivity: Positive | None = None
    sensitivity_temperature: float | None = Field(default=None, ge=-60, le=80)
    sensitivity_in_use: Positive | Text | None = None  # a value, or a certificate's number
    calibration_angle: float = Field(default=45, ge=0, le=80)
    uncertainty: Annotated[float, Field(gt=0, le=50)] | None = None
    calibrated: Day | None = None
    certificate: Text = ""
    includes_scale: bool = False
    traceability: Text = ""
    received: Day | None = None
    replaces: Text = ""
    reason: Text = ""
    control: bool = False
    control_limit: Annotated[float, Field(gt=0, le=20)] | None = None
    temperature_coefficient: float | None = Field(default=None, ge=-1, le=1)
    temperature_polynomial: Annotated[list[float], Field(min_length=1, max_length=8)] | None = None
    temperature_table: Deviations | None = None
    temperature_uncertainty: float | None = Field(default=None, ge=0, le=1)
    directional_table: Deviations | None = None
    detector: Literal["black", "black-and-white", "photodiode"] = "black"
    iso_class: Literal["A", "B", "C"] | None = None
    directional_error: float | None = Field(default=None, ge=0, le=100)
    spectral_error: Percent | None = None
    spectral_mismatch: float | None = Field(default=None, ge=0.05, le=20)
    spectral_mismatch_uncertainty: Percent | None = None
    response_time: Annotated[float, Field(gt=0, le=300)] | None = None
    infrared_response: float | None = Field(default=None, ge=-100, le=100)
    infrared_uncertainty: float | None = Field(default=None, ge=0, le=100)
    field_of_view: Annotated[float, Field(gt=0, le=30)] | None = None
    partner: Serial | None = None
    kind: Text = ""
    band: Text = ""
    scale: Text = "WRR"
    due: Day | None = None
    drift: Percent | None = None
    zero_offset: float | None = Field(default=None, ge=0, le=100)

    @field_validator("unit", mode="before")
    @classmethod
    def _spelling(cls, value: Any) -> Any:
        same = {"µV": "uV", "μV": "uV", "W/m²": "W/m2", "W/m^2": "W/m2"}
        return same.get(value, value) if isinstance(value, str) else value

    @field_validator("sensitivity_in_use", mode="before")
    @classmethod
    def _value_or_number(cls, value: Any) -> Any:
        if isinstance(value, str) and value.strip() or type(value) in (int, float) and 0 < value < math.inf:
            return value
        raise ValueError("must be a sensitivity in µV/(W/m²), or a certificate's number in quotes")

    @model_validator(mode="after")
    def _consistent(self) -> "Instrument":
        if self.unit == "W/m2" and self.logged_with is None:
            raise ValueError('unit "W/m2" needs logged_with, the sensitivity that the logger applied')
        if self.unit != "W/m2" and self.logged_with is not None:
            raise ValueError('logged_with goes only with unit "W/m2"')
        responses = (self.temperature_coefficient, self.temperature_polynomial, self.temperature_table)
        if sum(response is not None for response in responses) > 1:
            raise ValueError("give the temperature response in one form: coefficient, polynomial or table")
        if self.control and self.role != "test":
            raise ValueError('a control instrument has role = "test"')
        if self.spectral_mismatch_uncertainty is not None and self.spectral_mismatch is None:
            raise ValueError("spectral_mismatch_uncertainty needs the spectral_mismatch itself")
        if self.iso_class and self.role in ("pyrheliometer", "pyrgeometer"):
            raise ValueError(f"iso_class stands for a pyranometer's limits; give a {self.role}'s own specifications")
        return self

    @property
    def recorded_serial(self) -> str:
        """The serial that its readings were taken under."""
        return self.recorded_as or self.serial

    @property
    def data_number(self) -> int:
        """Of the [[data]] that logged it, counted from 1."""
        return self.data or 1


class OwnTerm(Table):
    """A further term of the budget, in % of the result."""

    name: Annotated[Text, Field(min_length=1, max_length=80)]
    percent: Annotated[float, Field(gt=0, le=50)]
    distribution: Literal["normal", "rectangular"] = "normal"
    source: Annotated[Text, Field(max_length=200)] = ""


class Uncertainty(Table):
    scale: Percent | None = None
    voltage: Percent | None = None
    voltage_offset: float | None = Field(default=None, ge=0, le=1000)
    levelling: float | None = Field(default=None, ge=0, le=5)
    tracking: float | None = Field(default=None, ge=0, le=10)
    uniformity: Percent | None = None
    clock: float | None = Field(default=None, ge=0, le=900)
    temperature: float | None = Field(default=None, ge=0, le=30)
    resolution: float | None = Field(default=None, ge=0, le=10000)
    gain_drift: Percent | None = None
    term: list[OwnTerm] = []


class Disc(Table):
    """The shade's geometry, in mm."""

    radius: Positive
    distance: Positive
    dome_radius: Positive


class Lamp(Table):
    type: Text = ""
    geometry: Text = ""
    spectrum: Text = ""
    spectrum_source: Text = ""
    survey: list[Positive] = []


class Laboratory(Party):
    signatory: Text = ""
    country: str = Field(default="ZZ", pattern="^[A-Z]{2}$")  # ISO 3166 leaves ZZ for "unknown"
    accreditation: Text = ""
    statement: Text = ""
    prefix: Annotated[Text, Field(max_length=20)] = ""
    due_months: int | None = Field(default=None, ge=1, le=120)
    logo: str | None = None
    fonts: str | None = None
    archive: str | None = None
    cmc: Percent | None = None
    term: list[OwnTerm] = []
    # Left out of every dump, so that not even where the key lies enters the register.
    signing_key: str | None = Field(default=None, exclude=True, repr=False)
    signing_certificate: str | None = Field(default=None, exclude=True, repr=False)
    passphrase_file: str | None = Field(default=None, exclude=True, repr=False)

    @field_validator("signing_key", "signing_certificate", "passphrase_file", mode="before")
    @classmethod
    def _a_path(cls, value: Any) -> Any:
        """The message does not quote what was given, which may be the secret itself."""
        if not isinstance(value, str) or not 0 < len(value) <= 500 or not value.isprintable() or "-----" in value:
            raise ValueError("must be the path of a file, in quotes")
        return value

    @model_validator(mode="after")
    def _has_its_key(self) -> "Laboratory":
        if (self.signing_certificate or self.passphrase_file) and not self.signing_key:
            raise ValueError("signing_certificate and passphrase_file need the signing_key")
        return self


class Campaign(Table):
    """Validate it with the known methods, by name, as the context."""

    format: Literal[1] = 1
    method: str
    sky: Literal["clear", "unstable", "cloudy"] = "clear"
    zero: Literal["night", "dark", "none"] | None = None
    tilt: float = Field(default=0, ge=0, le=90)
    azimuth: float | None = Field(default=None, ge=0, le=360)
    reference_temperature: float = Field(default=20, ge=-60, le=80)
    tracking: bool = False
    angle: float | None = Field(default=None, ge=0, le=85)
    integrate: int | None = Field(default=None, ge=60, le=1800)
    cloud_threshold: float = Field(default=600, ge=0, le=1200)
    exclude: list[Exclusion] = []
    site: Site
    disc: Disc | None = None
    lamp: Lamp = Lamp()
    data: list[Data] = []
    instrument: list[Instrument] = Field(min_length=1, max_length=200)
    station: Station = Station()
    uncertainty: Uncertainty = Uncertainty()
    laboratory: Laboratory = Laboratory()
    customer: Party = Party()

    _path: Path = PrivateAttr(Path("campaign.toml"))
    _procedure: Method = PrivateAttr()
    _as_written: dict[str, Instrument] = PrivateAttr(default_factory=dict)

    @field_validator("method", mode="before")
    @classmethod
    def _known_method(cls, value: object, info: ValidationInfo) -> object:
        if not info.context:
            raise TypeError("a campaign needs the known methods as its context")
        if not isinstance(value, str) or value not in info.context:
            *others, last = map(repr, info.context)
            raise PydanticKnownError("literal_error", {"expected": f"{', '.join(others)} or {last}"})
        return value

    @model_validator(mode="after")
    def _records_have_one_owner(self) -> "Campaign":
        owners: dict[tuple[int, str], Instrument] = {}
        for instrument in self.instrument:
            other = owners.setdefault((instrument.data_number, instrument.recorded_serial), instrument)
            if other.serial != instrument.serial:
                raise ValueError(
                    f"{other.serial} and {instrument.serial} both claim what was recorded as"
                    f" {instrument.recorded_serial}; where two were exchanged, give each its recorded_as"
                )
        return self

    def model_post_init(self, methods: Mapping[str, Method], /) -> None:
        self._procedure = methods[self.method]

    @property
    def procedure(self) -> Method:
        """What its `method` names."""
        return self._procedure

    @property
    def path(self) -> Path:
        return self._path

    @property
    def as_written(self) -> dict[str, Instrument]:
        """By serial: the instruments that were filled in from the register, as the file has them."""
        return self._as_written

    @property
    def facing(self) -> float:
        """The table's azimuth; towards the equator where none is given."""
        if self.azimuth is not None:
            return self.azimuth
        return 180.0 if self.site.latitude >= 0 else 0.0

    @property
    def indoor(self) -> bool:
        return self.procedure.indoor

    @property
    def follows_sun(self) -> bool:
        """Whether the pyranometers face the sun."""
        return self.tracking or self.procedure.follows_sun

    def with_role(self, *roles: str) -> list[Instrument]:
        return [instrument for instrument in self.instrument if instrument.role in roles]

    def the(self, role: str) -> Instrument:
        """The one instrument in a role that the method requires."""
        return self.with_role(role)[0]

    @property
    def tests(self) -> list[Instrument]:
        return self.with_role("test")

    @property
    def references(self) -> list[Instrument]:
        """Every instrument that is not under test."""
        return [instrument for instrument in self.instrument if instrument.role != "test"]

    @property
    def solar_references(self) -> list[Instrument]:
        """Those that give the result its scale. A pyrgeometer only corrects."""
        return [instrument for instrument in self.references if instrument.role != "pyrgeometer"]

    def holds_at(self, instrument: Instrument) -> float:
        """The °C at which the `sensitivity` that the campaign gives it holds."""
        stated = instrument.sensitivity_temperature
        return self.reference_temperature if stated is None else stated

    def customer_of(self, instrument: Instrument) -> Party:
        return instrument.customer or self.customer

    def data_of(self, instrument: Instrument) -> Data:
        return self.data[instrument.data_number - 1]

    def logged_by(self, number: int) -> list[Instrument]:
        """The instruments of one [[data]], counted from 1."""
        return [instrument for instrument in self.instrument if instrument.data_number == number]
