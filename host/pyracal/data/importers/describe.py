"""What was understood of a file, and a campaign drafted from it."""

import datetime as dt
import re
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
    lines += ["# logged_with =  # FILL IN: the µV/(W/m²) that the logger applied"] * (unit == "W/m2")
    known = ["# sensitivity =  # FILL IN: µV/(W/m²), from its certificate", "# uncertainty =  # FILL IN: %, at k = 2"]
    return lines + known * (role != "test")


def draft(path: Path, found: dict[str, Any], options: dict[str, Any], out: Path) -> str:
    """What the file does not state is left out and marked, so that nothing is guessed."""
    names = found["columns"]
    columns = [
        name if name and names.count(name) == 1 and not found["remark"] else index
        for index, name in enumerate(names, 1)
    ]
    free = [
        index
        for index in range(len(names))
        if index + 1 not in found["time_columns"] and not re.search(_NOT_A_SIGNAL, folded(names[index]))
    ]
    air = next((index for index in free if re.search(r"\bair|_air|ambient", folded(names[index]))), None)
    free = [index for index in free if index != air]
    signals = [
        index
        for index in free
        if _unit(found["units"][index]) or not found["units"][index] and re.search(_SIGNAL, folded(names[index]))
    ]
    components = {"pyrheliometer": r"dni|direct|beam", "diffuse": r"dhi|diff"}
    roles = {
        next((index for index in signals if re.search(pattern, folded(names[index]))), -1): role
        for role, pattern in components.items()
    }
    totals = [index for index in signals if not re.search("|".join(components.values()), folded(names[index]))] or free[
        :2
    ]
    summing = len(totals) == 1 and len(roles) == 2 and -1 not in roles
    roles = (roles if summing else dict.fromkeys(totals[:1], "reference")) | dict.fromkeys(
        totals[not summing : 20], "test"
    )

    lines = [
        f"# Drafted by `pyracal init` from a {found['format']} file, {found['first']} to {found['last']}.",
        "# Complete each FILL IN, and check the roles. docs/campaign.md lists every key.",
        "",
        f'method = "{"g167-sum" if summing else "iso9847-Ia"}"',
        "",
        "[site]",
    ]
    keys = ("latitude", "longitude", "altitude")
    if found["site"]:
        lines += [f"{key} = {number:g}" for key, number in zip(keys, found["site"], strict=True)]
    else:
        lines += [
            f"# {key} =  # FILL IN: {hint}"
            for key, hint in zip(keys, ("north positive", "east positive", "m"), strict=True)
        ]
    lines += [
        "",
        "[[data]]",
        f"files = [{value(files.relative(path, out.parent))}]",
        *(f"{key} = {value(item)}" for key, item in options.items()),
    ]
    if found["timezone"] != "in the stamps":
        lines.append(
            f'timezone = "{found["timezone"]}"'
            if found["timezone"]
            else '# timezone = "+01:00"  # FILL IN: of the stamps'
        )
    lines.append(f'stamp = "{found["stamp"] or "instant"}"  # instant; or the start, middle or end of an average')
    lines += [f"temperature = {value(columns[air])}"] if air is not None else []
    for index, role in roles.items():
        lines += _instrument(columns[index], _unit(found["units"][index]), role)
    return "\n".join(lines) + "\n"
