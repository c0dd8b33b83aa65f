"""Commands that work on a logger's file: init and inspect."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ..errors import InputError
from . import display

if TYPE_CHECKING:
    from ..data.importers.describe import Description

# Each of these options stands for the key of its name in [[data]].
DateOrder = Annotated[Literal["dmy", "mdy", "ymd"] | None, typer.Option(help="Where the dates do not show it.")]
Sheet = Annotated[str | None, typer.Option(help="Of a workbook.")]
Time = Annotated[list[str] | None, typer.Option(help="A time column, where it is not recognised; repeatable.")]
TimeFormat = Annotated[str | None, typer.Option(help="Such as '%d.%m.%Y %H:%M', where times are not recognised.")]
Date = Annotated[str | None, typer.Option(help="Where rows have none: such as 2026-06-21, or title, or name.")]
Decimal = Annotated[Literal[".", ","] | None, typer.Option(help="Where the numbers do not show it.")]
Encoding = Annotated[str | None, typer.Option(help="Such as cp1250.")]
Missing = Annotated[list[str] | None, typer.Option(help="A number or word that stands for no value; repeatable.")]
Member = Annotated[str | None, typer.Option(help="The name or pattern of files in a zip file.")]
Array = Annotated[list[int] | None, typer.Option(help="Of a CR10X file; repeatable.")]
Sensor = Annotated[list[str] | None, typer.Option(help="The column that names the sensor in a long table.")]
_KEYS = "date_order sheet time time_format date decimal encoding missing member array sensor".split()


def _keys(context: typer.Context) -> dict[str, Any]:
    """The [[data]] keys that the options stand for."""
    keys = {key: context.params[key] for key in _KEYS if context.params[key]}
    keys = {key: list(given) if isinstance(given, tuple) else given for key, given in keys.items()}
    for key in {"time", "sensor"} & set(keys):
        keys[key] = [int(name) if name.isdecimal() and int(name) else name for name in keys[key]]
    return keys


def _option_for(message: str) -> str | None:
    """How to give the key that a message asks for."""
    if listed := re.search(r" time = \[([^\]]*[^.\]])\]", message):
        return " ".join(f"--time {column}" for column in listed[1].split(", "))
    asked = dict.fromkeys(re.findall(rf" ({'|'.join(_KEYS)}) = ", message))
    return "; ".join(f"--{key.replace('_', '-')}{', once for each column' * (key == 'time')}" for key in asked)


@contextmanager
def _naming_options() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        option = _option_for(str(error))
        raise InputError(f"{error} (here: {option})" if option else str(error)) from None


def _describe(file: Path, keys: dict[str, Any]) -> "Description":
    with display.progress() as report:
        from ..campaign import Data
        from ..campaign.parsing import validate
        from ..data.importers.describe import describe

        return describe(file, validate(Data, {"files": [str(file)]} | keys, file), report)


def _show_columns(found: dict[str, Any]) -> None:
    shown = display.table("Column>", "Name", "Unit", "Minimum>", "Maximum>", "Missing>", "")
    for index, (name, unit, values) in enumerate(
        zip(found["columns"], found["units"], found["values"], strict=True), 1
    ):
        numbers = [display.number(values[key], ".7g") for key in ("minimum", "maximum")]
        cells = ["(time)"] if values["missing"] is None else [unit, *numbers, str(values["missing"]), values["remark"]]
        shown.add_row(str(index), name, *cells)
    display.console().print(shown)


def _show(found: dict[str, Any]) -> None:
    counted = {"gaps": "gap", "repeated_stamps": "repeated stamp", "incomplete_lines": "incomplete line"}
    troubles = [f"{found[key]} {word}{'s' * (found[key] > 1)}" for key, word in counted.items() if found[key]]
    zone = ", ".join([*found["offsets"], found["timezone"] or "not stated: give timezone in the campaign"])
    print(f"Format    {found['format']}, {found['encoding']}")
    print(f"Rows      {'; '.join([str(found['rows']), *troubles])}")
    print(f"Time      {found['first']} to {found['last']}, every {display.number(found['interval'], 'g')} s")
    print(f"Zone      {zone}")
    if found["stamp"] not in (None, "instant"):
        print(f"Stamp     the {found['stamp']} of an average")
    if found["site"]:
        latitude, longitude, altitude = found["site"]
        place = f"{abs(latitude)}° {'S' if latitude < 0 else 'N'}, {abs(longitude)}° {'W' if longitude < 0 else 'E'}"
        print(f"Site      {place}{'' if altitude is None else f', {altitude:g} m'}")
    for note in filter(None, [found["remark"], *(finding["text"] for finding in found["findings"])]):
        print(f"Note      {note}")
    _show_columns(found)


def inspect(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A logger's file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    csv: Annotated[Path | None, typer.Option(metavar="OUT", help="Write the table as it was understood.")] = None,
    date_order: DateOrder = None,
    sheet: Sheet = None,
    time: Time = None,
    time_format: TimeFormat = None,
    date: Date = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    missing: Missing = None,
    member: Member = None,
    array: Array = None,
    sensor: Sensor = None,
) -> None:
    """Show what is understood of a logger's file."""
    if csv and csv.exists() and file.exists() and csv.samefile(file):
        raise InputError(f"{csv} is the file itself; name another with --csv")
    with _naming_options():
        found = _describe(file, _keys(context))
        if csv:
            from .. import files

            files.write(csv, found.csv_text())
    if as_json:
        print(json.dumps(found.summary(), indent=2))
    else:
        _show(found.summary())


def init(
    context: typer.Context,
    file: Annotated[Path | None, typer.Argument(help="A logger's file to draft it from.")] = None,
    out: Annotated[Path, typer.Option(help="The file to write.")] = Path("campaign.toml"),
    date_order: DateOrder = None,
    sheet: Sheet = None,
    time: Time = None,
    time_format: TimeFormat = None,
    date: Date = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    missing: Missing = None,
    member: Member = None,
    array: Array = None,
    sensor: Sensor = None,
) -> None:
    """Write a commented campaign file."""
    from ..campaign.template import TEMPLATE

    text, advice = TEMPLATE, "Put in your site and instruments."
    if _keys(context):
        advice += " The options were not used, since they are for a logger's file."
    if file and file.suffix.lower() == ".toml":  # meant as the name of the campaign
        out = file
    elif file:
        from ..data.importers.draft import draft

        with _naming_options():
            found = _describe(file, _keys(context))
            text, advice = draft(file, found, _keys(context), out), "Complete each FILL IN."
        for finding in found.findings:
            print(f"Note: {finding.with_advice}")
    try:
        with out.open("x", encoding="utf-8") as opened:
            opened.write(text)
    except FileExistsError:
        raise InputError(f"{out} exists already; name another file with --out") from None
    print(f"Wrote {out}. {advice}")


COMMANDS = (init, inspect)
