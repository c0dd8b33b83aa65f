"""The kinds of value that keys take."""

import datetime as dt
import re
from typing import Annotated, Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from ..errors import suggestion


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


def listed(value: Any) -> Any:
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
