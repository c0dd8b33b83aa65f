"""A station's status, laid out for the terminal."""

from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from .. import times
from ..campaign.monitor import only_logs
from . import display
from .display import number


def _instruments(status: dict[str, Any]) -> RenderableType:
    shown = display.table("Serial", "Signal µV>", "F(j)>", "SD %>", "Rej.>", "Series>", "Mean F>", "µV/(W/m²)>")
    for entry in status["instruments"]:
        cells = [entry["serial"], entry["fault"] or number(entry["microvolts"], ".1f")]
        if entry["role"] == "test":
            mean = entry["mean_factor"]
            cells += [
                number(entry.get("factor"), "#.5g"),
                number(100 * entry["deviation"] if entry.get("factor") else None, ".2f"),
                f"{entry['rejected']}/{entry['taken']}" if "taken" in entry else "-",
                str(entry["series"]),
                number(mean, "#.5g"),
                number(mean and 1 / mean, "#.5g"),
            ]
        shown.add_row(*cells)
    return shown


def render(hello: dict[str, Any], status: dict[str, Any]) -> RenderableType:
    journal = status["journal"]
    waiting = journal["stored"] - journal["confirmed"]
    clock = times.iso(status["time"]) if status["time"] else "not set"
    room = f"room for {journal['days']} days" if "days" in journal else f"{journal['space'] // 1024} kB free"
    lines: list[RenderableType] = [
        Text(
            f"Station {hello['station']} ({hello['board']}, firmware {hello['firmware']}): {status['state']}",
            "bold",
        ),
        Text(f"Clock {clock}; {journal['stored']} records, {waiting} not yet pulled; {room}"),
    ]
    if "instruments" in status:
        sun, air = number(status["elevation"], ".1f"), number(status["air"], ".1f")
        age = "no reading yet" if status["reading_age"] is None else f"last reading {status['reading_age']} s ago"
        lines += [
            Text(f"{status['method']}; sun {sun}°; air {air} °C; zero: {status['zero']}; {age}"),
            _instruments(status),
        ]
        if bodies := [
            f"{one['serial']} {one['body']:.1f} °C" for one in status["instruments"] if one.get("body") is not None
        ]:
            lines.append(Text(f"Bodies: {', '.join(bodies)}"))
        if bus := status.get("bus"):
            lines.append(Text(f"Modbus: {bus['requests']} requests, {bus['retries']} repeated; {bus['ms']} ms at most"))
        lacking: dict[str, list[str]] = {}
        for entry in status["instruments"]:
            if entry.get("lacks"):
                lacking.setdefault(", ".join(entry["lacks"]), []).append(entry["serial"])
        lines += [Text(f"Still needed for {', '.join(serials)}: {needs}") for needs, serials in lacking.items()]
        if not lacking and not only_logs(status["method"]):
            lines.append(Text("The method's minimum is reached.", "green"))
    if tracker := status.get("tracker"):
        where = "azimuth {:.2f}°, elevation {:.2f}°".format(*tracker["angles"]) if tracker["homed"] else "not homed"
        lines.append(Text(f"Tracker: {where}{'; on the sun' if tracker['on_sun'] else ''}"))
    if "gps" in status:
        lines.append(Text("GPS: {:.4f}°, {:.4f}°".format(*status["gps"]) if status["gps"] else "GPS: no fix yet"))
    if prompt := status.get("prompt"):
        lines.append(Text(f"To do: {prompt['text']} Then run `pyracal proceed`.", "yellow"))
    lines += [Text(f"Problem: {problem}", "red") for problem in status["problems"]]
    if status["missing"]:
        lines.append(Text(f"Optional libraries missing: {', '.join(status['missing'])}; `pyracal flash` adds them."))
    return Group(*lines)
