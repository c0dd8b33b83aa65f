"""What was understood of a file, and a campaign drafted from it."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ... import files, times
from ...campaign import Data
from ...campaign.write import value
from .formats import open_file
from .layout import folded
from .logger import Report, parse, usual_interval

_UNITS = {"uv": "uV", "μv": "uV", "mv": "mV", "v": "V", "volts": "V"}
_NOT_A_SIGNAL = r"std|stdev|_min|_max|flag|batt|power|\bir\b|_ir|net|par\b|uw_|pyrgeo|record|alarm"
_SIGNAL = r"ghi|gti|dni|dhi|irr|glob|pyr|ref|test|^t\d+$|diff|direct"


def describe(path: Path, data: Data, report: Report) -> dict[str, Any]:
    """`first` and `last` are the earliest and latest stamp, on the file's own clock."""
    layout, _ = open_file(path, data.encoding, data.sheet)
    parsed = parse(layout, data, [], [], report)
    stamps = parsed.stamps
    order = stamps.wall if stamps.offset is None else stamps.wall - stamps.offset
    interval = usual_interval(order)

    def stamp(row: np.intp) -> str:
        zone = None if stamps.offset is None else dt.timezone(dt.timedelta(seconds=stamps.offset[row]))
        moment = times.utc(round(stamps.wall[row], 3)).replace(tzinfo=zone)
        return moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds")

    distinct = np.unique(order)
    return {
        "format": layout.format,
        "rows": len(order),
        "columns": layout.names,
        "first": stamp(order.argmin()),
        "last": stamp(order.argmax()),
        "units": [layout.unit(index) for index in range(len(layout.names))],
        "time_columns": [index + 1 for index in parsed.times],
        "interval": round(interval, 3) if len(distinct) > 1 else None,
        "timezone": "in the stamps" if stamps.offset is not None else layout.zone,
        "stamp": layout.stamp,
        "site": layout.site,
        "encoding": layout.encoding,
        "gaps": int((np.diff(distinct) > 1.5 * interval).sum()),
        "repeated_stamps": len(order) - len(distinct),
        "incomplete_lines": len(parsed.damaged),
        "remark": layout.note,
    }


def _unit(stated: str) -> str | None:
    return "W/m2" if re.fullmatch(r"w ?/? ?m\^?-?2", folded(stated)) else _UNITS.get(folded(stated))


def _instrument(column: str | int, unit: str | None, role: str) -> list[str]:
    lines = [
        "",
        "[[instrument]]",
        f"serial = {value(str(column)[:40])}  # put its serial number here",
        f'role = "{role}"',
    ]
    lines += [
        f"column = {value(column)}",
        f'unit = "{unit}"' if unit else '# unit = "mV"  # FILL IN: uV, mV, V or W/m2',
    ]
    if unit == "W/m2":
        lines.append("# logged_with =  # FILL IN: the µV/(W/m²) that the logger applied")
    if role != "test":
        lines.append("# sensitivity =  # FILL IN: µV/(W/m²), from its certificate")
        lines.append("# uncertainty =  # FILL IN: %, at k = 2")
    return lines


def _named(found: dict[str, Any], among: Iterable[int], pattern: str) -> list[int]:
    return [index for index in among if re.search(pattern, folded(found["columns"][index]))]


def _air_and_roles(found: dict[str, Any]) -> tuple[int | None, dict[int, str]]:
    """Columns by index, guessed from their names and units."""
    values = [index for index in range(len(found["columns"])) if index + 1 not in found["time_columns"]]
    others = _named(found, values, _NOT_A_SIGNAL)
    free = [index for index in values if index not in others]
    air = next(iter(_named(found, free, r"\bair|_air|ambient")), None)
    free = [index for index in free if index != air]
    by_name = [index for index in _named(found, free, _SIGNAL) if not found["units"][index]]
    signals = [index for index in free if _unit(found["units"][index]) or index in by_name]
    beams, skies = _named(found, signals, r"dni|direct|beam"), _named(found, signals, r"dhi|diff")
    totals = [index for index in signals if index not in beams + skies] or free[:2]
    if len(totals) == 1 and beams and skies and beams[0] != skies[0]:
        return air, {beams[0]: "pyrheliometer", skies[0]: "diffuse", totals[0]: "test"}
    return air, dict.fromkeys(totals[:1], "reference") | dict.fromkeys(totals[1:20], "test")


def _site(stated: Sequence[float] | None) -> list[str]:
    hints = {"latitude": "north positive", "longitude": "east positive", "altitude": "m"}
    if stated:
        return [f"{key} = {number:g}" for key, number in zip(hints, stated, strict=True)]
    return [f"# {key} =  # FILL IN: {hint}" for key, hint in hints.items()]


def _clock(found: dict[str, Any]) -> list[str]:
    stamp = f'stamp = "{found["stamp"] or "instant"}"  # instant; or the start, middle or end of an average'
    if found["timezone"] == "in the stamps":
        return [stamp]
    if found["timezone"]:
        return [f'timezone = "{found["timezone"]}"', stamp]
    return ['# timezone = "+01:00"  # FILL IN: of the stamps', stamp]


def draft(path: Path, found: dict[str, Any], options: dict[str, Any], out: Path) -> str:
    """What the file does not state is left out and marked, so that nothing is guessed."""
    names = found["columns"]
    columns = [
        name if name and names.count(name) == 1 and not found["remark"] else index
        for index, name in enumerate(names, 1)
    ]
    air, roles = _air_and_roles(found)
    lines = [
        f"# Drafted by `pyracal init` from a {found['format']} file, {found['first']} to {found['last']}.",
        "# Complete each FILL IN, and check the roles. docs/campaign.md lists every key.",
        "",
        f'method = "{"g167-sum" if "diffuse" in roles.values() else "iso9847-Ia"}"',
        "",
        "[site]",
        *_site(found["site"]),
        "",
        "[[data]]",
        f"files = [{value(files.relative(path, out.parent))}]",
        *(f"{key} = {value(item)}" for key, item in options.items()),
        *_clock(found),
    ]
    if air is not None:
        lines.append(f"temperature = {value(columns[air])}")
    for index, role in roles.items():
        lines += _instrument(columns[index], _unit(found["units"][index]), role)
    return "\n".join(lines) + "\n"
