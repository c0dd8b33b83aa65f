"""Commands that work on a logger's file: init and inspect."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ..errors import InputError
from . import display

DateOrder = Annotated[Literal["dmy", "mdy", "ymd"] | None, typer.Option(help="Where the dates do not show it.")]
Sheet = Annotated[str | None, typer.Option(help="Of a workbook.")]
Time = Annotated[list[str] | None, typer.Option(help="A time column, where it is not recognised; repeatable.")]


def _describe(
    file: Path, date_order: str | None, sheet: str | None, time: list[str] | None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """What the file holds, and the [[data]] keys that the options stand for."""
    columns = [int(name) if name.isdecimal() and int(name) else name for name in time or []]
    keys = {key: value for key, value in {"date_order": date_order, "sheet": sheet, "time": columns}.items() if value}
    with display.progress() as report:
        from ..campaign import Data
        from ..campaign.parsing import validate
        from ..data.importers.describe import describe

        try:
            return describe(file, validate(Data, {"files": [str(file)]} | keys, file), report), keys
        except InputError as error:
            asked = next((key for key in ("date_order", "sheet", "time") if f" {key} = " in str(error)), None)
            raise InputError(f"{error} (here: --{asked.replace('_', '-')})" if asked else str(error)) from None


def inspect(
    file: Annotated[Path, typer.Argument(help="A logger's file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    date_order: DateOrder = None,
    sheet: Sheet = None,
    time: Time = None,
) -> None:
    """Show what is understood of a logger's file."""
    found, _ = _describe(file, date_order, sheet, time)
    if as_json:
        print(json.dumps(found, indent=2))
        return
    troubles = [
        f"{found[key]} {key.replace('_', ' ')}" for key in ("gaps", "repeated_stamps", "incomplete_lines") if found[key]
    ]
    print(f"Format    {found['format']}, {found['encoding']}")
    print(f"Rows      {'; '.join([str(found['rows']), *troubles])}")
    print(f"Time      {found['first']} to {found['last']}, every {display.number(found['interval'], 'g')} s")
    print(f"Zone      {found['timezone'] or 'not stated: give timezone in the campaign'}")
    if found["remark"]:
        print(f"Note      {found['remark']}")
    shown = display.table("Column>", "Name", "Unit")
    for index, (name, unit) in enumerate(zip(found["columns"], found["units"], strict=True), 1):
        shown.add_row(str(index), name, "(time)" if index in found["time_columns"] else unit)
    display.console().print(shown)


def init(
    file: Annotated[Path | None, typer.Argument(help="A logger's file to draft it from.")] = None,
    out: Annotated[Path, typer.Option(help="The file to write.")] = Path("campaign.toml"),
    date_order: DateOrder = None,
    sheet: Sheet = None,
    time: Time = None,
) -> None:
    """Write a commented campaign file."""
    from ..campaign.template import TEMPLATE

    text, advice = TEMPLATE, "Put in your site and instruments."
    if file and file.suffix.lower() == ".toml":  # meant as the name of the campaign
        out = file
    elif file:
        from ..data.importers.describe import draft

        text, advice = draft(file, *_describe(file, date_order, sheet, time), out), "Complete each FILL IN."
    try:
        with out.open("x", encoding="utf-8") as opened:
            opened.write(text)
    except FileExistsError:
        raise InputError(f"{out} exists already; name another file with --out") from None
    print(f"Wrote {out}. {advice}")


COMMANDS = (init, inspect)
