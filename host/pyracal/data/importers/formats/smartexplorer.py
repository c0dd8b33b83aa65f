"""Kipp & Zonen's SmartExplorer: each row begins with a tag."""

import re
from functools import partial

from ....campaign import Data
from ....errors import InputError
from ..cells import split, without_trailing_blanks
from ..content import Content
from ..layout import Layout, Sensor
from ..stated import sensor_in

_HEADER = re.compile(r"\.data\.hdr([;,\t])")


def _data_only(chunk: bytes, headers: list[str], where: str) -> bytes:
    """Other rows become blank, so that line numbers hold."""
    if any(line.decode(errors="replace") not in headers for line in re.findall(rb"(?m)^\.data\.hdr.*$", chunk)):
        raise InputError(f"{where}: it joins SmartExplorer logs with different columns; list them apart in files")
    return re.sub(rb"(?m)^(?!\.data[;,\t]).+$", b"", chunk)


def _sensors(lines: list[str], delimiter: str, names: list[str]) -> dict[int, Sensor]:
    rows = [split(line, delimiter) for line in lines if line.startswith(".sts")]
    found = {}
    for row in rows[1:]:
        status = dict(zip(rows[0], row, strict=False))
        name = f"Ch.{status.get('Channel', '').lstrip('0')} Radiation"
        if name in names and status.get("Serial Nr"):
            sensitivity = sensor_in(f"{status.get('Sensitivity (uV/W/m2)')} uV/W/m2").sensitivity
            found[names.index(name)] = Sensor(status["Serial Nr"], status.get("Type"), sensitivity)
    return found


def read(content: Content, keys: Data) -> Layout | None:
    tagged = [match for line in content.text.head if (match := _HEADER.match(line))]
    if len(tagged) < 3:
        return None
    delimiter, headers = tagged[0][1], [match.string for match in tagged[:3]]
    channels, quantities, units = (split(line, delimiter) for line in headers)
    names = [
        f"{channel} {quantity}" if channel.startswith("Ch.") else quantity
        for channel, quantity in zip(channels, quantities, strict=False)
    ]
    names = without_trailing_blanks(["Tag", *names[1:]])
    text = content.text.changed(partial(_data_only, headers=headers, where=content.where))
    first = next((number for number, line in enumerate(text.lines_with_nuls(0, 400)) if line), None)
    if first is None:
        raise InputError(f"{content.where}: a SmartExplorer log with no .data rows")
    row = next((line for line in text.head[first:] if line), "")
    width = max(len(names), len(split(row, delimiter)))
    stated = [match[1] if (match := re.search(r"\((.*)\)", unit)) else "" for unit in units]
    sensors = _sensors(content.text.head, delimiter, names)
    return Layout(content.where, "smartexplorer", text, delimiter, first, width, names, stated, sensors=sensors)
