"""pyracal's own export: a long table, of which each instrument gets its signal and its state."""

import polars as pl

from ....campaign import Data
from ....campaign.time_format import TimeFormat
from ..cells import split
from ..content import Content
from ..layout import Layout, Sensor, check_width
from ..long import Spread
from ..table import Wanted, parse

_COLUMNS = ["time", "station", "serial", "role", "state", "flags", "signal_uv"]
_TIME, _STATION, _SERIAL, _ROLE, _STATE, _FLAGS, _SIGNAL = range(len(_COLUMNS))
_IRRADIANCES = ("ghi", "poa_global", "dni", "dhi", "poa_diffuse", "lwnet")


def _names(texts: dict[int, pl.Series]) -> pl.Series:
    """The serial, without the mark that keeps a spreadsheet from running it."""
    return texts[_SERIAL].str.replace(r"^'(\s*[-+=@])", "$1")


def _widened(long: Layout, keys: Data) -> Layout:
    own = {name: long.names.index(name) for name in (*_IRRADIANCES, "temp_air", "samples") if name in long.names}
    parsed = parse(long, keys, Wanted(texts=[*range(_STATION, _SIGNAL + 1), *own.values()]), lambda *_: None)
    for index in (_SIGNAL, *(own[name] for name in _IRRADIANCES if name in own)):
        parsed.texts[index] = parsed.texts[index].set(parsed.texts[_FLAGS] != "", "")
    spread, states, sensors = Spread(long, parsed, _names(parsed.texts)), {}, {}
    for serial in spread.sensors:
        index = spread.add(_SIGNAL, serial, serial, "uV")
        states[index] = spread.add(_STATE, serial, f"{serial} state", "")
        sensors[index] = Sensor(serial, role=spread.own(_ROLE, serial)[-1])
        for name in _IRRADIANCES:
            if name in own and (spread.own(own[name], serial) != "").any():
                states[spread.add(own[name], serial, f"{serial} {name}", "W/m2")] = states[index]
    stations = parsed.texts[_STATION].unique(maintain_order=True)
    for station in stations if "temp_air" in own else ():
        name = "temp_air" if len(stations) == 1 else f"{station} temp_air"
        spread.add(own["temp_air"], (parsed.texts[_STATION] == station).to_numpy(), name, "°C")
    layout = spread.layout()
    layout.states, layout.sensors, layout.sparse = states, sensors, len(stations) > 1
    layout.stamp = "middle" if "samples" in own and (parsed.texts[own["samples"]] != "").any() else "instant"
    return layout


def read(content: Content, keys: Data) -> Layout | None:
    line = "".join(content.text.head[:1])
    delimiter = next((each for each in ",;\t" if split(line, each)[: len(_COLUMNS)] == _COLUMNS), None)
    if not delimiter:
        return None
    names = split(line, delimiter)
    check_width(len(names), content.where)
    long = Layout(content.where, "pyracal", content.text, delimiter, 1, len(names), names, time=[_TIME], zone="UTC")
    long.time_format = TimeFormat(keys.time_format) if keys.time_format else None
    return _widened(long, keys)
