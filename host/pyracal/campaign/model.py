"""The keys of a campaign file. docs/campaign.md explains each."""

import codecs
import datetime as dt
import re
from pathlib import Path
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    field_validator,
    model_validator,
)

from ..errors import suggestion

Method = Literal[
    "iso9847-Ia",
    "iso9847-Ib",
    "iso9847-Ic",
    "iso9847-IIa",
    "iso9847-IIb",
    "iso9847-IIc-swap",
    "iso9847-IIc-alternate",
    "g207",
    "g167-shade",
    "g167-sum",
    "forgan",
]


def parse_zone(text: str) -> dt.tzinfo:
    """An offset such as -07:00, UTC, or an IANA name."""
    text = text.strip().replace("−", "-")
    if text.upper() in ("UTC", "Z", "GMT"):
        return dt.UTC
    if match := re.fullmatch(r"(?:UTC|GMT)? ?([+-])(\d\d?)(?::?([0-5]\d))?", text, re.IGNORECASE):
        offset = dt.timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        if offset <= dt.timedelta(hours=14):
            return dt.timezone(-offset if match[1] == "-" else offset)
    # Abbreviations are left out: CST names three zones, and CET follows daylight saving.
    names = {name.casefold(): name for name in available_timezones() if "/" in name}
    if text.casefold() in names:
        return ZoneInfo(names[text.casefold()])
    hint = suggestion(text, names.values())
    raise ValueError(f'{text!r} is not an offset such as "-07:00", UTC or an IANA zone{hint}')


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _column(value: Any) -> Any:
    if isinstance(value, str) and value.strip() or type(value) is int and value >= 1:
        return value
    raise ValueError("must be a column's name, or its number counted from 1")


def _moment(value: Any) -> Any:
    if isinstance(value, str):
        try:
            if len(value.strip()) <= 10:
                return dt.date.fromisoformat(value.strip())
            return dt.datetime.fromisoformat(value.strip())
        except ValueError:
            raise ValueError(f'{value!r} is not a date such as "2026-06-21" or "2026-06-21 10:00"') from None
    return value


def _day(value: Any) -> Any:
    value = _moment(value)
    return value.date() if isinstance(value, dt.datetime) else value


def _printable(text: str) -> str:
    if re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", text):
        raise ValueError("holds a control character")
    return text.strip()


def _rising(table: list[list[float]]) -> list[list[float]]:
    if len(table) < 2 or any(len(row) != 2 for row in table):
        raise ValueError("must be two or more pairs, such as [[0, 0.4], [40, -0.6]]")
    if any(left[0] >= right[0] for left, right in zip(table, table[1:], strict=False)):
        raise ValueError("must be in rising order of its first numbers")
    if any(abs(row[1]) > 50 for row in table):
        raise ValueError("must give deviations in percent, within ±50")
    return table


Column = Annotated[int | str, BeforeValidator(_column)]
Moment = Annotated[dt.datetime | dt.date, BeforeValidator(_moment)]
Day = Annotated[dt.date, BeforeValidator(_day)]
Text = Annotated[str, Field(max_length=2000), AfterValidator(_printable)]
Serial = Annotated[Text, Field(min_length=1, max_length=40)]
Positive = Annotated[float, Field(gt=0)]
Percent = Annotated[float, Field(ge=0, le=50)]
Deviations = Annotated[list[list[float]], AfterValidator(_rising)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Site(Table):
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    altitude: float = Field(default=0, ge=-500, le=9000)
    name: Text = ""


class Data(Table):
    files: Annotated[list[str], BeforeValidator(_listed)] = []
    archive: str | None = None
    station: str | None = None
    timezone: str | None = None
    stamp: Literal["instant", "start", "middle", "end"] | None = None
    time: Annotated[list[Column], BeforeValidator(_listed)] = []
    temperature: Column | None = None
    position: Column | None = None
    start: Moment | None = None
    end: Moment | None = None
    clock_offset: float = Field(default=0, ge=-1e8, le=1e8)
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    repeated_hour: Literal["in-order", "drop"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
    missing: Annotated[list[float], BeforeValidator(_listed)] = []

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, value: str) -> str:
        parse_zone(value)
        return value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str) -> str:
        try:
            b"a".decode(value, errors="replace")
        except LookupError:
            raise ValueError(f"{value!r} is not a known encoding, such as cp1250") from None
        return codecs.lookup(value).name

    @model_validator(mode="after")
    def _one_source(self) -> "Data":
        if bool(self.files) == bool(self.archive):
            raise ValueError("give either files, or the archive that holds a station's pulled records")
        if self.archive and (self.start or self.end) and not self.timezone:
            raise ValueError("start and end need a timezone")
        return self


class Instrument(Table):
    serial: Serial
    role: Literal["reference", "test", "pyrheliometer", "diffuse"]
    manufacturer: Text = ""
    model: Text = ""
    remarks: Text = ""
    channel: int | None = Field(default=None, ge=1, le=40)
    column: Column | None = None
    data: int | None = Field(default=None, ge=1)
    unit: Literal["uV", "mV", "V", "W/m2"] | None = None
    logged_with: Positive | None = None
    state: Column | None = None
    sensitivity: Positive | None = None
    uncertainty: Annotated[float, Field(gt=0, le=50)] | None = None
    calibrated: Day | None = None
    traceability: Text = ""
    temperature_coefficient: float | None = Field(default=None, ge=-1, le=1)
    temperature_polynomial: Annotated[list[float], Field(min_length=1, max_length=8)] | None = None
    temperature_table: Deviations | None = None
    temperature_uncertainty: float | None = Field(default=None, ge=0, le=1)
    drift: Percent | None = None
    zero_offset: float | None = Field(default=None, ge=0, le=100)

    @field_validator("unit", mode="before")
    @classmethod
    def _spelling(cls, value: Any) -> Any:
        same = {"µV": "uV", "μV": "uV", "W/m²": "W/m2", "W/m^2": "W/m2"}
        return same.get(value, value) if isinstance(value, str) else value

    @model_validator(mode="after")
    def _consistent(self) -> "Instrument":
        if self.unit == "W/m2" and self.logged_with is None:
            raise ValueError('unit "W/m2" needs logged_with, the sensitivity that the logger applied')
        if self.unit != "W/m2" and self.logged_with is not None:
            raise ValueError('logged_with goes only with unit "W/m2"')
        responses = (self.temperature_coefficient, self.temperature_polynomial, self.temperature_table)
        if sum(response is not None for response in responses) > 1:
            raise ValueError("give the temperature response in one form: coefficient, polynomial or table")
        return self


class Thermistor(Table):
    channel: int = Field(ge=1, le=40)
    r25: Positive = 10000
    beta: Positive = 3950
    series: Positive = 10000


class Station(Table):
    interval: int = Field(default=30, ge=5, le=300)
    wiring: Literal["differential", "pseudo-differential"] = "differential"
    thermometer: Literal["ds18b20", "thermistor", "none"] = "ds18b20"
    thermistor: Thermistor | None = None

    @model_validator(mode="after")
    def _described(self) -> "Station":
        if (self.thermometer == "thermistor") != (self.thermistor is not None):
            raise ValueError('thermometer = "thermistor" and [station.thermistor] go together')
        return self


class Uncertainty(Table):
    scale: Percent | None = None
    voltage: Percent | None = None
    voltage_offset: float | None = Field(default=None, ge=0, le=1000)
    levelling: float | None = Field(default=None, ge=0, le=5)
    clock: float | None = Field(default=None, ge=0, le=900)
    temperature: float | None = Field(default=None, ge=0, le=30)


class Party(Table):
    name: Text = ""
    address: Text = ""


class Laboratory(Party):
    signatory: Text = ""


class Campaign(Table):
    format: Literal[1] = 1
    method: Method
    sky: Literal["clear", "unstable", "cloudy"] = "clear"
    zero: Literal["night", "dark", "none"] | None = None
    tilt: float = Field(default=0, ge=0, le=90)
    azimuth: float | None = Field(default=None, ge=0, le=360)
    reference_temperature: float = Field(default=20, ge=-60, le=80)
    site: Site
    data: list[Data] = []
    instrument: list[Instrument] = Field(min_length=1, max_length=200)
    station: Station = Station()
    uncertainty: Uncertainty = Uncertainty()
    laboratory: Laboratory = Laboratory()
    customer: Party = Party()

    _path: Path = PrivateAttr(Path("campaign.toml"))

    @property
    def path(self) -> Path:
        return self._path

    @property
    def facing(self) -> float:
        """The table's azimuth; towards the equator where none is given."""
        if self.azimuth is not None:
            return self.azimuth
        return 180.0 if self.site.latitude >= 0 else 0.0

    def with_role(self, *roles: str) -> list[Instrument]:
        return [instrument for instrument in self.instrument if instrument.role in roles]

    def the(self, role: str) -> Instrument:
        """The one instrument in a role that the method requires."""
        return self.with_role(role)[0]

    @property
    def tests(self) -> list[Instrument]:
        return self.with_role("test")

    def logged_by(self, number: int) -> list[Instrument]:
        """The instruments of one [[data]], counted from 1."""
        return [instrument for instrument in self.instrument if (instrument.data or 1) == number]
