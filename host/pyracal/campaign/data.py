"""The [[data]] table: one logger's files, or an archive."""

import codecs
import datetime as dt
import math
import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator

from ..times import limits
from .time_format import TimeFormat
from .values import Column, Moment, Table, listed, parse_zone

_ARCHIVE_KEYS = {"archive", "station", "timezone", "start", "end", "clock_offset", "temperature_unit"}


def _day_or_place(value: Any) -> Any:
    if value in ("title", "name") or type(value) is dt.date:
        return value
    try:
        return dt.date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError('must be a date such as 2026-06-21, or "title" or "name" for where each file has it') from None


def _mark(value: Any) -> Any:
    """A number in quotes is that number."""
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?\d+(\.\d*)?\s*", value):
        return float(value)
    if isinstance(value, str) or type(value) in (int, float) and math.isfinite(value):
        return value
    raise ValueError("must be numbers, or words in quotes")


class Data(Table):
    files: Annotated[list[str], BeforeValidator(listed)] = []
    archive: str | None = None
    station: str | None = None
    timezone: str | None = None
    stamp: Literal["instant", "start", "middle", "end"] | None = None
    time: Annotated[list[Column], BeforeValidator(listed)] = []
    time_format: str | None = Field(default=None, max_length=200)
    temperature: Column | None = None
    position: Column | None = None
    rotation: Column | None = None
    body_temperature: Column | None = None
    wall_temperature: Column | None = None
    temperature_unit: Literal["C", "F", "K"] | None = None
    start: Moment | None = None
    end: Moment | None = None
    clock_offset: float = Field(default=0, ge=-1e8, le=1e8)
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    repeated_hour: Literal["in-order", "drop"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
    missing: Annotated[list[Annotated[float | str, BeforeValidator(_mark)]], BeforeValidator(listed)] = []
    date: Annotated[dt.date | Literal["title", "name"], BeforeValidator(_day_or_place)] | None = None
    member: str | None = None
    array: Annotated[list[int], BeforeValidator(listed)] = []
    sensor: Annotated[list[Column], BeforeValidator(listed)] | None = None

    @property
    def keys_for_other_source(self) -> list[str]:
        """The keys that are given, though they apply only to an archive and this has files, or the reverse."""
        given = set(self.model_dump(exclude_defaults=True))
        return sorted(given & {"station"} if self.files else given - _ARCHIVE_KEYS)

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, value: str) -> str:
        parse_zone(value)
        return value

    @field_validator("time_format")
    @classmethod
    def _readable_format(cls, value: str) -> str:
        TimeFormat(value)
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
        local = any(moment and moment.tzinfo is None for moment in limits(self.start, self.end))
        if self.archive and local and not self.timezone:
            raise ValueError('start and end need a timezone: add one such as timezone = "UTC", or end each in Z')
        return self

    @model_validator(mode="after")
    def _format_agrees(self) -> "Data":
        if self.time_format and self.archive:
            raise ValueError("time_format is for files; an archive has its own times")
        order = TimeFormat(self.time_format).date_order if self.time_format else ""
        if len(order) == 3 and self.date_order not in (None, order):
            raise ValueError(f'date_order = "{self.date_order}" contradicts time_format; leave date_order out')
        return self
