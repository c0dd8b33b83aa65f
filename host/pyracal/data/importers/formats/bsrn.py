"""BSRN's station-to-archive files, through pvlib. The instruments are in two records that pvlib passes over."""

import io
import re
import warnings

import polars as pl

from ....campaign import Data
from ....errors import InputError
from ..content import Content
from ..frames import iso_times, layout_of
from ..layout import Layout, Sensor
from ..stamps import Stamps

_QUANTITIES = {"2": "ghi", "3": "dni", "4": "dhi"}
_UNITS = {"temp_air": "°C", "relative_humidity": "%", "pressure": "hPa"}
_INSTRUMENT_LINES = 10
# A minute takes two lines, and pvlib pairs them by counting.
_FIRST_LINE, _SECOND_LINE = re.compile(r" [ \d]\d [ \d]{3}\d [-. \d]{45,}"), re.compile(r" {9}[-. \d]{60,}")


def _records(text: str) -> dict[str, list[str]]:
    pieces = re.split(r"(?m)^\*[CU](\d{4}) *\n", text)
    return {number: body.splitlines() for number, body in zip(pieces[1::2], pieces[2::2], strict=True)}


def _whole_minutes(lines: list[str]) -> list[str]:
    pairs = zip(lines, lines[1:], strict=False)
    return [
        line for pair in pairs if _FIRST_LINE.fullmatch(pair[0]) and _SECOND_LINE.fullmatch(pair[1]) for line in pair
    ]


def _instrument(lines: list[str]) -> Sensor:
    """Its remarks give the unit of its coefficient."""
    coefficient = re.fullmatch(r"\d+\.\d+", lines[5][21:33].strip())
    in_microvolts = re.search(r"(?i)(u|µ|micro ?)V", " ".join(lines[8:]))
    sensitivity = float(coefficient[0]) or None if coefficient and in_microvolts else None
    return Sensor(lines[1][47:65].strip() or None, lines[1][31:46].strip() or None, sensitivity)


def _sensors(records: dict[str, list[str]], names: list[str]) -> dict[int, Sensor]:
    """Nothing for a quantity whose instrument was exchanged during the month."""
    lines = records.get("0008", [])
    blocks = [
        lines[at : at + _INSTRUMENT_LINES] for at in range(0, len(lines) - _INSTRUMENT_LINES + 1, _INSTRUMENT_LINES)
    ]
    instruments = {block[1][75:].strip(): _instrument(block) for block in blocks}
    assigned = [line.split()[3:5] for line in records.get("0009", []) if len(line.split()) > 4]
    found = {}
    for quantity, name in _QUANTITIES.items():
        own = {number for each, number in assigned if each == quantity}
        if len(own) == 1 and own <= set(instruments):
            found[names.index(name)] = instruments[own.pop()]
    return found


def read(content: Content, keys: Data) -> Layout | None:
    if not re.fullmatch(r"\*[CU]0001\s*", "".join(content.text.head[:1])):
        return None
    from pvlib.iotools import read_bsrn

    records = _records(content.text.whole())
    minutes = _whole_minutes(basic := records.get("0100", []))
    if not minutes or "0004" not in records:
        raise InputError(f"{content.where}: a BSRN file without its station (record 0004) or its measurements (0100)")
    lines = ["*C0001", *records["0001"], "*U0004", *records["0004"], "*C0100", *minutes]
    try:
        with warnings.catch_warnings(action="ignore"):
            frame, station = read_bsrn(io.StringIO("\n".join(lines) + "\n"))
        columns = [pl.Series(frame[name].to_numpy(float)) for name in frame.columns]
    except (ValueError, IndexError, TypeError) as error:
        raise InputError(f"{content.where}: not a readable BSRN file ({str(error)[:80]}); fetch it again") from None
    names = ["time", *frame.columns]
    units = ["", *(_UNITS.get(name, "W/m2") for name in frame.columns)]
    time = iso_times(Stamps(frame.index.as_unit("s").asi8.astype(float)))
    layout = layout_of([time, *columns], names, units, "bsrn", content.where)
    layout.time, layout.zone, layout.stamp, layout.sensors = [0], "UTC", "start", _sensors(records, names)
    layout.site = (round(station["latitude"], 3), round(station["longitude"], 3), station["altitude"])
    if lost := sum(bool(line.strip()) for line in basic) - len(minutes):
        layout.remark("incomplete-rows", f"{lost} lines of incomplete minutes were left out.")
    return layout
