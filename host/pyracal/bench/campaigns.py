"""The demo's campaign for each method."""

import itertools
from typing import Any

from ..calibration.methods import CALIBRATING
from ..calibration.methods.description import Description
from ..campaign.method import Rig
from ..campaign.write import to_toml
from ..errors import InputError, suggestion

ARCHIVE = "demo.sqlite"
MARK = "# Written by `pyracal demo`. Every reading was made on the modelled bench.\n"

Fields = dict[str, Any]

_REFERENCE = {"serial": "REF", "role": "reference", "sensitivity": 9.87, "uncertainty": 1.2}
_BEAM = {
    "serial": "PYRH",
    "role": "pyrheliometer",
    "sensitivity": 8.12,
    "uncertainty": 0.4,
    "drift": 0.1,
    "field_of_view": 5,
}
_DIFFUSE = {"serial": "DIFF", "role": "diffuse", "sensitivity": 10.43, "uncertainty": 1.2}
_TESTS: list[Fields] = [
    {"serial": "T1", "role": "test", "temperature_coefficient": -0.12},
    {"serial": "T2", "role": "test"},
    {"serial": "T3", "role": "test", "temperature_coefficient": 0.05},
    {"serial": "T4", "role": "test"},
]
_MIXED: list[Fields] = [
    {"serial": "DIODE", "model": "Photodiode", "detector": "photodiode", "sensitivity": 200},
    {"serial": "45K", "resistance": 45000},
    {"serial": "BODY", "temperature_coefficient": -0.12, "thermistor": {"series": 100000}},
    {"serial": "24-5163", "model": "Kipp & Zonen map", "modbus": {"map": "kipp-zonen", "address": 1}},
    {"serial": "H-3071", "model": "Hukseflux map", "modbus": {"map": "hukseflux", "address": 2}},
    {
        "serial": "S24047032",
        "model": "EKO map",
        "modbus": {"map": "eko", "address": 32},
        "temperature_coefficient": 0.02,
    },
]
_FRONT_END = {"supply": "bipolar", "series_resistance": 1100}
_TRACKER = {"steps_per_degree": 50, "backlash": 0.1, "azimuth_limits": [-135, 135]}
_SHADING = {"station": {"tracker": _TRACKER, "shade": {}}, "disc": {"radius": 30, "distance": 687, "dome_radius": 22}}
_TURNTABLE = {"lamp_relay": True, "shade": {}, "turntable": {"steps_per_degree": 10, "speed": 30}}
_LAMP = {
    "type": "modelled halogen",
    "geometry": "direct, at normal incidence",
    "spectrum": "flat",
    "spectrum_source": "the model",
}

_IN_ROLE = {"reference": _REFERENCE, "pyrheliometer": _BEAM, "diffuse": _DIFFUSE}
_EQUIPMENT: dict[Rig, Fields] = {
    "table": {},
    "tracker": {"station": {"tracker": _TRACKER}},
    "shaded diffuse": _SHADING,
    "moving disc": _SHADING,
    "shaded pairs": _SHADING,
    "sphere": {"station": _TURNTABLE | {"wall_thermistor": {"channel": 5, "series": 100000}, "interval": 10}},
    "two places": {"station": _TURNTABLE},
    "one beam": {"station": {"lamp_relay": True, "shade": {}}},
    "lamp": {"station": {"lamp_relay": True, "interval": 10}, "lamp": _LAMP},
}
_DAYS = {"unstable": 6, "cloudy": 11}
_PER_KELVIN = {"REF": -0.02, "T2": -0.06, "T4": 0.03}  # of those that have none above


def _with_response(instrument: Fields) -> Fields:
    if "temperature_coefficient" in instrument:
        return instrument
    return instrument | {"temperature_coefficient": _PER_KELVIN[instrument["serial"]]}


def described(method: str) -> Description:
    if method not in CALIBRATING:
        hint = suggestion(method, CALIBRATING) or f"; known are {', '.join(CALIBRATING)}"
        raise InputError(f"unknown method {method!r}{hint}")
    return CALIBRATING[method]


def _wired(instruments: list[Fields], station: Fields) -> list[Fields]:
    """Each on the next free channel, unless it is on Modbus."""
    taken = station.get("wall_thermistor", {}).get("channel")
    channels = (channel for channel in itertools.count(1) if channel != taken)
    wired = []
    for instrument in instruments:
        fields: Fields = instrument | ({} if "modbus" in instrument else {"channel": next(channels)})
        if "thermistor" in fields:
            fields["thermistor"] = {"channel": next(channels)} | fields["thermistor"]
        wired.append(fields | {"manufacturer": "Modelled", "model": fields.get("model", "Thermopile")})
    return wired


def demo_campaign(method: str, sky: str = "clear", showcase: bool = False, mixed: bool = False) -> tuple[str, float]:
    """The campaign file's text, and the seconds for which the station runs it.

    In the `showcase`, every instrument has a temperature response. A `mixed` table has one of each kind of output.
    """
    description = described(method)
    demo = description.demo
    tests = _TESTS[: demo.tests]
    keys: Fields = _EQUIPMENT[description.rig] | dict(demo.keys)
    if mixed:
        tests = [one | {"role": "test"} for one in (_MIXED if demo.tests > 1 else _MIXED[-1:])]
        keys = keys | {"station": keys.get("station", {}) | _FRONT_END}
    instruments = [_IN_ROLE[role] for role in description.needs] + tests
    if showcase:
        instruments = [_with_response(one) for one in instruments]
        keys = keys | {"station": {"interval": 40}}  # fewer readings make up for the time that clouds take
    fields = {
        "method": method,
        "sky": sky,
        "site": {"name": "Modelled site", "latitude": 39.742, "longitude": -105.18, "altitude": 1829},
        "data": [{"archive": ARCHIVE}],
        "instrument": _wired(instruments, keys.get("station", {})),
    }
    return MARK + to_toml(fields | keys), _DAYS.get(sky, demo.days) * 86400
