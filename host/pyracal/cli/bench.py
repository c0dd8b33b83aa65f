"""Commands that need no hardware: demo and simulate."""

from contextlib import ExitStack, closing
from pathlib import Path
from typing import Annotated, Literal

import typer

from ..errors import InputError
from ..resources import BoardName
from . import display
from .calibration import run_calibration
from .web import Listen, Open, run_page

Runtime = Annotated[Literal["cpython", "rp2040"], typer.Option(help="What runs the firmware.")]
Ideal = Annotated[bool, typer.Option("--ideal", help="Model instruments with no lag, offset or directional error.")]


def _truth(sensitivities: dict[str, float]) -> str:
    return "True sensitivities: " + ", ".join(f"{serial} {value:.3f}" for serial, value in sensitivities.items())


def demo(
    out: Annotated[Path, typer.Option(help="The folder for the results.")] = Path("out/demo"),
    method: Annotated[str, typer.Option(help="Any method of the campaign file.")] = "iso9847-Ia",
    sky: Annotated[Literal["clear", "unstable", "cloudy"], typer.Option(help="For iso9847-Ia.")] = "clear",
    runtime: Runtime = "cpython",
    replay: Annotated[Path | None, typer.Option(help="Feed this campaign's recorded voltages to the ADC.")] = None,
    ideal: Ideal = False,
    mixed: Annotated[
        bool, typer.Option("--mixed", help="Test a photodiode, a 45 kΩ thermopile, a body sensor and Modbus sensors.")
    ] = False,
    certificate: Annotated[bool, typer.Option(help="Write a PDF for each test instrument.")] = True,
    serve: Annotated[bool, typer.Option("--serve", help="Review it on the page, with a trouble to find.")] = False,
    listen: Listen = 0,
    browse: Open = True,
) -> None:
    """Run the firmware on the modelled bench, pull it, and calibrate."""
    if serve and replay:
        raise InputError("--serve models its own trouble; after --replay, run `pyracal serve` on the campaign in --out")
    if serve:
        from ..bench.showroom import staged

        with ExitStack() as stack:
            with display.progress() as report:
                scenario, port = stack.enter_context(staged(out, method, sky, runtime, report, ideal, mixed))
            run_page(scenario.campaign.path, listen, port, out, browse, _truth(scenario.truth))
        return
    compare: dict[str, float | None]
    with display.progress() as report:
        from ..bench import demo as bench

        if replay:
            campaign, compare = bench.replay(out, replay, runtime, report)
        else:
            campaign, truth = bench.run(out, method, sky, runtime, report, ideal, mixed)
            compare = dict(truth)
    print(f"{campaign.method} on the modelled bench, run by {runtime}")
    run_calibration(campaign.path, out, certificate, compare, "From file" if replay else "Truth")


def simulate(
    campaign: Annotated[Path | None, typer.Argument(help="Model this campaign's site and instruments.")] = None,
    listen: Annotated[int, typer.Option(min=0, max=65535, help="The loopback port; 0 takes a free one.")] = 9847,
    pty: Annotated[bool, typer.Option("--pty", help="Serve a pty instead.")] = False,
    speed: Annotated[float, typer.Option(min=1, max=20000, help="Modelled seconds per second.")] = 600,
    board: Annotated[BoardName, typer.Option(help="The modelled board.")] = "pico",
    runtime: Runtime = "cpython",
    ideal: Ideal = False,
    dummies: Annotated[bool, typer.Option("--dummies", help="Fit 1 kΩ in place of each analogue instrument.")] = False,
) -> None:
    """Serve a modelled station until Ctrl-C, to try the other commands on."""
    import signal
    import threading

    from ..bench.serve import Endpoint, serve
    from ..bench.simulation import prepare

    scenario, processor = prepare(campaign, board, runtime, ideal)
    if dummies:
        scenario.fit_dummies(1000)
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    with closing(processor), closing(Endpoint(None if pty else listen)) as endpoint:
        print(f"A modelled station is at {endpoint.name}, running at up to {speed:g} times life.")
        print(_truth(scenario.truth))
        print(f"In another terminal: pyracal status --port {endpoint.name}", flush=True)
        serve(processor, endpoint, speed, stop)


COMMANDS = (demo, simulate)
