"""Generates loggers' files of many shapes, whose times and values are known."""

import datetime as dt
import gzip
import random
from pathlib import Path
from typing import Any

import openpyxl

from .cases import Case

_DATES = {
    "iso": ("%Y-%m-%d", "ymd"),
    "year/month/day": ("%Y/%m/%d", "ymd"),
    "dotted": ("%d.%m.%Y", "dmy"),
    "day/month/year": ("%d/%m/%Y", "dmy"),
    "american": ("%m/%d/%Y", "mdy"),
    "short year": ("%d/%m/%y", "dmy"),
    "month name": ("%d-%b-%y", "dmy"),
    "long month name": ("%d %B %Y", "dmy"),
    "packed": ("%Y%m%d", "ymd"),
}
_CLOCKS = {"seconds": "%H:%M:%S", "minutes": "%H:%M", "12-hour": "%I:%M:%S %p", "fraction": "%H:%M:%S.000"}
_SPLIT = {
    "year to second": {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M", "Second": "%S"},
    "day to minute": {"Day": "%d", "Month": "%m", "Year": "%Y", "Hour": "%H", "Minute": "%M"},
    "day of the year": {"Year": "%Y", "DOY": "%j", "HHMM": "%H%M"},
    "date, hour, minute": {"Date": "%Y-%m-%d", "Hour": "%H", "Minute": "%M"},
}
_PREAMBLES = {
    "none": [],
    "title": ["Roof logger 2", ""],
    "comments": ["# made by a logger", "# serial 4711, firmware 2.1"],
    "settings": ["Model:|DL-8", "Serial:|4711", "Interval:|60", ""],
    "dated": ["Exported 2025-01-02 08:00:00"],
    "long": [f"Note {number}: nothing to report" for number in range(40)],
}
_MICROVOLTS_IN = {"uV": 1, "mV": 1e3, "V": 1e6, "W/m2": 10}
# The first choice of each is the usual one. A file departs from it in a few traits, as real ones do.
_TRAITS: dict[str, list[str]] = {
    "format": ["text", "toa5", "xlsx", "gzip"],
    "preamble": list(_PREAMBLES),
    "header": ["names", "units in names", "units row", "stamped", "unnamed time", "repeated", "none"],
    "delimiter": [",", ";", "\t", "|", " "],
    "decimal": [".", ","],
    "numbers": ["plain", "exponent", "padded", "signed"],
    "time": ["one column", "date and clock", "clock and date", "with T", "unix", "unix ms", "excel", *_SPLIT],
    "date": list(_DATES),
    "clock": list(_CLOCKS),
    "first column": ["time", "record"],
    "zone": ["UTC", "-07:00", "+05:30", "Europe/Zurich", "in the stamps"],
    "date_order": ["given", "left out"],
    "unit": list(_MICROVOLTS_IN),
    "missing": ["none", "", "NAN", "-9999", "#N/A"],
    "quotes": ["none", "text", "all"],
    "line end": ["\n", "\r\n", ",\n"],
    "encoding": ["utf-8", "utf-8-sig", "utf-16", "cp1252"],
    "order": ["rising", "falling"],
}
_FIXED_BY_FORMAT = {
    "toa5": ["preamble", "header", "delimiter", "decimal", "time", "date", "clock", "first column", "quotes"],
    "xlsx": ["delimiter", "decimal", "numbers", "quotes", "line end", "encoding"],
}
_SHARE_UNUSUAL = 0.22
_OFFSET_HOURS = {"UTC": 0, "-07:00": -7, "+05:30": 5.5, "Europe/Zurich": 2, "in the stamps": 2}  # in summer
_ROWS = 60

Traits = dict[str, str]


def _traits(chance: random.Random) -> Traits:
    """Choose them, and give way where two would make a file that nobody could read."""
    traits = {
        name: chance.choice(choices[1:]) if chance.random() < _SHARE_UNUSUAL else choices[0]
        for name, choices in _TRAITS.items()
    }
    if chance.random() < 0.5:  # times are where loggers differ most
        traits |= {name: chance.choice(_TRAITS[name]) for name in ("time", "date")}
    traits |= {name: _TRAITS[name][0] for name in _FIXED_BY_FORMAT.get(traits["format"], ())}
    if traits["time"] not in ("one column", "date and clock", "clock and date"):
        traits |= {"date": "iso", "clock": "seconds"}
    if traits["zone"] == "in the stamps" and traits["time"] != "with T":
        traits["zone"] = "UTC"
    if traits["time"].startswith("unix"):
        traits["zone"] = "UTC"
    if traits["decimal"] == "," == traits["delimiter"]:
        traits["delimiter"] = ";"
    if (traits["delimiter"], traits["missing"]) == (" ", ""):
        traits["missing"] = "NAN"
    return traits


def _time_cells(moment: dt.datetime, traits: Traits) -> dict[str, str]:
    date, clock = moment.strftime(_DATES[traits["date"]][0]), moment.strftime(_CLOCKS[traits["clock"]])
    days = (moment.replace(tzinfo=None) - dt.datetime(1899, 12, 30)) / dt.timedelta(1)
    ways = {
        "one column": {"Timestamp": f"{date} {clock}"},
        "date and clock": {"Date": date, "Time": clock},
        "clock and date": {"Time": clock, "Date": date},
        "with T": {"time": moment.isoformat()[: None if traits["zone"] == "in the stamps" else 19]},
        "unix": {"time": f"{moment.timestamp():.0f}"},
        "unix ms": {"time": f"{moment.timestamp() * 1000:.0f}"},
        "excel": {"Time": f"{days:.8f}".replace(".", traits["decimal"])},
    }
    return ways.get(traits["time"]) or {name: moment.strftime(code) for name, code in _SPLIT[traits["time"]].items()}


def _number(microvolts: float | None, traits: Traits) -> str:
    if microvolts is None:
        return traits["missing"]
    digits = {"uV": 1, "mV": 4, "V": 7, "W/m2": 2}[traits["unit"]]
    style = {"plain": f".{digits}f", "exponent": ".6E", "padded": f"12.{digits}f", "signed": f"+.{digits}f"}
    return format(microvolts / _MICROVOLTS_IN[traits["unit"]], style[traits["numbers"]]).replace(".", traits["decimal"])


def _table(moments: list[dt.datetime], signals: list[list[float | None]], traits: Traits) -> list[list[str]]:
    """Return every line of the file, as cells."""
    record, unit = traits["first column"] == "record", traits["unit"].replace("u", "µ")
    rows = [
        [str(index + 1)] * record + [*_time_cells(moment, traits).values(), *(_number(each, traits) for each in values)]
        for index, (moment, *values) in enumerate(zip(moments, *signals, strict=True))
    ][:: -1 if traits["order"] == "falling" else 1]
    if traits["format"] == "toa5":
        origin = ["TOA5", "Roof", "CR1000", "4711", "CR1000.Std.32", "CPU:sun.CR1", "1", "Minute"]
        return [origin, ["TIMESTAMP", "Ref", "Test"], ["TS", unit, unit], ["", "Smp", "Smp"], *rows]
    lead = ["Record"] * record
    times, began = lead + list(_time_cells(moments[0], traits)), moments[0] - dt.timedelta(minutes=1)
    names = [*times, "Ref", "Test"]
    header = {
        "units in names": [[*times, f"Ref [{unit}]", f"Test [{unit}]"]],
        "units row": [names, [""] * len(times) + [unit, unit]],
        "stamped": [[*lead, *_time_cells(began, traits).values(), "Ref", "Test"], [""]],
        "unnamed time": [[""] * len(times) + ["Ref", "Test"]],
        "none": [],
    }.get(traits["header"], [names])
    if traits["header"] == "repeated":
        rows.insert(_ROWS // 2, names)
    return [*(line.split("|") for line in _PREAMBLES[traits["preamble"]]), *header, *rows]


def _as_number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def _write(stem: Path, table: list[list[str]], traits: Traits) -> Path:
    if traits["format"] == "xlsx":
        workbook = openpyxl.Workbook()
        for row in table:
            workbook.worksheets[0].append([cell if cell == "NAN" else _as_number(cell) or cell for cell in row])
        workbook.save(path := stem.with_suffix(".xlsx"))
        return path
    delimiter, quotes = traits["delimiter"], "text" if traits["format"] == "toa5" else traits["quotes"]

    def written(cell: str) -> str:
        is_quoted = quotes == "all" or quotes == "text" and _as_number(cell) is None
        return f'"{cell}"' if is_quoted else cell

    end = traits["line end"].replace(",", delimiter)
    data = "".join(delimiter.join(map(written, row)) + end for row in table).encode(traits["encoding"])
    path = stem.with_suffix(".csv.gz" if traits["format"] == "gzip" else ".csv")
    path.write_bytes(gzip.compress(data, mtime=0) if traits["format"] == "gzip" else data)
    return path


def generate(folder: Path, seed: int) -> Case:
    """Write one file into the folder. The same seed gives the same file."""
    chance = random.Random(seed)
    traits = _traits(chance)
    zone = dt.timezone(dt.timedelta(hours=_OFFSET_HOURS[traits["zone"]]))
    start = dt.datetime(2024, chance.randint(5, 9), chance.randint(1, 28), chance.choice([9, 12, 23]), 30, tzinfo=zone)
    step = dt.timedelta(minutes=chance.choice([1, 1, 5, 60]))
    moments = [start + index * step for index in range(_ROWS)]
    signals: list[list[float | None]] = [[round(chance.uniform(-20, 9000), 1) for _ in moments] for _ in range(2)]
    if traits["missing"] != "none":
        signals[0][chance.randrange(1, _ROWS - 1)] = None
    table = _table(moments, signals, traits)
    path = _write(folder / str(seed), table, traits)

    keys: dict[str, Any] = {} if traits["zone"] == "in the stamps" else {"timezone": traits["zone"]}
    if traits["date_order"] == "given" and traits["date"] != "iso":
        keys["date_order"] = _DATES[traits["date"]][1]
    width = len(table[-1])
    if traits["delimiter"] == " " and traits["quotes"] == "none" and traits["format"] != "toa5":
        width = len(" ".join(table[-1]).split())
    columns: list[str | int] = [width - 1, width]
    if traits["header"] in ("names", "units row", "repeated") and chance.random() < 0.7:
        columns = ["Ref", "Test"]
    truth = {
        "rows": _ROWS,
        "first": moments[0].isoformat()[:19],
        "last": moments[-1].isoformat()[:19],
        "times": [moment.timestamp() for moment in moments],
        **{f"values of column {column}": values for column, values in zip(columns, signals, strict=True)},
    }
    arguments = {"path": str(path), "keys": keys, "columns": columns, "unit": traits["unit"]}
    unusual = {name: choice for name, choice in traits.items() if choice != _TRAITS[name][0]}
    return Case(f"file/{path.name}", "read", arguments, unusual, truth)
