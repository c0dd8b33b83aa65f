"""A campaign drafted from a file. What the file does not state is left out and marked, so that nothing is guessed."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ... import files
from ...campaign.write import value
from ...errors import InputError
from . import roles
from .describe import Column, Description
from .layout import Sensor
from .stated import sensors_in_titles

_MOST = 40  # instruments


def _key(name: str, stated: object, hint: str, example: str = "") -> str:
    return f"{name} = {value(stated)}" if stated is not None else f"# {name} ={example}  # FILL IN: {hint}"


def _site(stated: tuple[float, float, float | None] | None) -> list[str]:
    hints = {"latitude": "north positive", "longitude": "east positive", "altitude": "m"}
    numbers = [int(number) if number is not None and number % 1 == 0 else number for number in stated or [None] * 3]
    return [_key(key, number, hint) for (key, hint), number in zip(hints.items(), numbers, strict=True)]


def _clock(found: Description) -> list[str]:
    layout = found.layout
    stamp = f'stamp = "{layout.stamp or "instant"}"  # instant; or the start, middle or end of an average'
    if layout.period:
        stamp = f"# Its start and end columns show that a stamp marks the {layout.stamp} of an average."
    if found.stamps.offset is not None:
        return [stamp]
    return [_key("timezone", layout.zone, "of the stamps", ' "+01:00"'), stamp]


def _temperature(found: Description, columns: list[str | int]) -> list[str]:
    candidates, sure = roles.air_temperatures(found.columns)
    if sure:
        return [f"temperature = {value(columns[candidates[0]])}"]
    listed = ", ".join(value(columns[index]) for index in candidates[:6])
    return [_key("temperature", None, f"the air's, if it is one of {listed}")] if candidates else []


def _sensitivity(role: str | None, stated: float | None) -> list[str]:
    if role == "test":
        return [f"sensitivity = {stated}  # as the file states it"] if stated else []
    whose = "" if role else "for a reference, "
    own = f"sensitivity = {stated}  # as the file states it; check it against its certificate"
    return [
        own if stated else _key("sensitivity", None, f"{whose}µV/(W/m²), from its certificate"),
        _key("uncertainty", None, f"{whose}%, at k = 2"),
    ]


def _instrument(
    column: str | int | None, unit: str | None, sensor: Sensor, role: str | None, choices: str
) -> list[str]:
    serial = f"serial = {value((sensor.serial or str(column or role))[:40])}"
    lines = [
        "",
        "[[instrument]]",
        serial if sensor.serial else f"{serial}  # put its serial number here",
        _key("role", role, choices),
        *([f"model = {value(sensor.model)}"] if sensor.model else []),
        _key("column", column, "its name, or its number"),
        _key("unit", unit, "uV, mV, V or W/m2", ' "mV"'),
    ]
    if unit == "W/m2":
        lines.append(_key("logged_with", sensor.sensitivity, "the µV/(W/m²) that the logger applied"))
    return lines + _sensitivity(role, sensor.sensitivity)


def _with_titles(found: Description, radiometers: list[int]) -> list[Column]:
    """The columns, with what the title lines say of them where their format does not."""
    columns = list(found.columns)
    for index, sensor in sensors_in_titles(found.layout, radiometers).items():
        columns[index] = columns[index] if columns[index].sensor.serial else replace(columns[index], sensor=sensor)
    return columns


def _instruments(columns: list[Column], names: list[str | int], cast: roles.Cast) -> list[str]:
    transfer = cast.method == roles.Cast.method
    choices = '"reference" for one, "test" for the others' if transfer else '"pyrheliometer" or "diffuse", one of each'
    serials = [columns[index].sensor.serial for index in cast.roles]
    lines = []
    for index, role in list(cast.roles.items())[:_MOST]:
        sensor = columns[index].sensor
        sensor = sensor if serials.count(sensor.serial) == 1 else replace(sensor, serial=None)
        lines += _instrument(names[index], roles.unit_of(columns[index]), sensor, role, choices)
    for role in ("reference", "test") if transfer and None not in cast.roles.values() else ():
        if role not in cast.roles.values():
            lines += _instrument(None, None, Sensor(), role, choices)
    if cast.unused:
        lines += ["", f"# Also in the file: {', '.join(value(names[index]) for index in cast.unused[:_MOST])}."]
    return lines


def draft(path: Path, found: Description, options: dict[str, Any], out: Path) -> str:
    if found.doubt:
        raise InputError(found.doubt)
    stated = [column.name for column in found.columns]
    names = [
        name if name and stated.count(name) == 1 and not found.layout.note else number
        for number, name in enumerate(stated, 1)
    ]
    columns = _with_titles(found, roles.radiometers(found.columns))
    cast, order = roles.cast(columns, roles.radiometers(columns)), found.stamps.order
    lines = [
        f"# Drafted by `pyracal init` from a {found.layout.format} file,"
        f" {found.stamp(order.argmin())} to {found.stamp(order.argmax())}.",
        "# Complete each FILL IN, and check the roles. docs/campaign.md lists every key.",
        "",
        f'method = "{cast.method}"',
        "",
        "[site]",
        *_site(found.layout.site),
        "",
        "[[data]]",
        f"files = [{value(files.relative(path, out.parent))}]",
        *(f"{key} = {value(item)}" for key, item in options.items()),
        *_clock(found),
        *_temperature(found, names),
        *_instruments(columns, names, cast),
    ]
    return "\n".join(lines) + "\n"
