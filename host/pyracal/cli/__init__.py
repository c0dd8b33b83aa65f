"""The `pyracal` command. Modules here import the heavy libraries only inside a command."""

import atexit
import gc
import os
import sys
from itertools import chain
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ..errors import InputError
from ..version import __version__
from . import bench, calibration, field, files, hardware, motion, operator, register, station, web

_TASKS = {
    "Calibrate and review": (files, calibration, web),
    "Keep the register of certificates": (register,),
    "Run a station": (station,),
    "Work at the station": (operator,),
    "Check and export its records": (field,),
    "Move the tracker, shade and lamp": (motion,),
    "Build and commission a station": (hardware,),
    "Try it with no hardware": (bench,),
}


class _ByTask(TyperGroup):
    """Lists the commands under their tasks. rich's panels would do so too, but take long to import."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for task, modules in _TASKS.items():
            names = [command.__name__ for module in modules for command in module.COMMANDS]
            rows = [(name.ljust(width), self.commands[name].get_short_help_str(100)) for name in names]
            with formatter.section(task):
                formatter.write_dl(rows)


app = typer.Typer(
    help="Calibrate pyranometers: run a station, pull its records, and issue certificates.",
    cls=_ByTask,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for module in chain(*_TASKS.values()):
    for command in module.COMMANDS:
        app.command()(command)


def _version(asked: bool) -> None:
    if asked:
        print(f"pyracal {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Exit with 0, with 2 for refused input, with 3 for a result that does not conform, or 1 for a bug."""
    # Importing the numerics makes a million objects and no garbage; collecting costs a tenth of a large run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console that has no µ
    try:
        app(prog_name="pyracal")
    except InputError as error:
        _fail(str(error), 2)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)
    except Exception as error:
        if os.environ.get("PYRACAL_DEBUG"):
            raise
        _fail(f"a bug in pyracal: {error!r}. Set PYRACAL_DEBUG=1 for details, and please report it", 1)


def _fail(message: str, status: int) -> None:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(status)
