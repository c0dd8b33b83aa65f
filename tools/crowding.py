"""Draws seeded set-ups, and finds how many instruments of each an emulated station accepts."""

import random
import re
import string
from contextlib import closing
from pathlib import Path
from typing import Any

import pestering

from pyracal import loading
from pyracal.bench import scenario
from pyracal.bench.rp2040 import images
from pyracal.bench.rp2040.emulator import Emulator
from pyracal.bench.runtime import BenchPort
from pyracal.calibration.methods import METHODS
from pyracal.campaign import Campaign
from pyracal.campaign.modbus import MAKERS
from pyracal.campaign.write import to_toml
from pyracal.station.link import operations
from pyracal.station.link.protocol import Link, Refusal

_CHANNELS = 20
_MAPS = [name for name, registers in MAKERS.items() if registers.signal]
_SITE = {"latitude": 39.742, "longitude": -105.18, "altitude": 1829}
_TRACKER = {"steps_per_degree": 5, "azimuth_limits": [-135, 135]}


def drawn(seed: int, left_out: int) -> Campaign:
    """Return that seed's outdoor campaign. It uses all 20 channels, but for `left_out` of its test instruments."""
    chance = random.Random(seed)
    method = chance.choice([name for name, described in METHODS.items() if not described.indoor])
    roles, channels = METHODS[method].needs, iter(range(1, _CHANNELS + 1))
    station: dict[str, Any] = {"interval": chance.choice([10, 20, 30, 60])}
    if METHODS[method].rig != "table":
        station |= {"tracker": _TRACKER} | ({"shade": {}} if "pyrheliometer" in roles else {})
    if chance.random() < 0.5:
        station |= {"thermometer": "thermistor", "thermistor": {"channel": next(channels)}}
    instruments: list[dict[str, Any]] = [
        {"role": role, "sensitivity": 9.87, "uncertainty": 1, "channel": next(channels)} for role in roles
    ]
    tests: list[dict[str, Any]] = [
        {"modbus": {"map": chance.choice(_MAPS), "address": address}}
        for address in range(1, 1 + chance.choice([0, 0, 1, 4]) * ("tracker" not in station))
    ]
    tests += [
        {"channel": next(channels), "pt100": {"channel": next(channels)}} for _ in range(chance.choice([0, 0, 2]))
    ]
    tests += [{"channel": channel} | chance.choice([{}, {"sensitivity": 11.5}]) for channel in channels]
    kept = max(len(tests) - left_out, 2)
    instruments += [entry | {"role": "test"} for entry in tests[: kept - kept % 2 if method == "forgan" else kept]]
    maker = chance.choice(["S", "CMP11 ", "Pyranometer on the north table, "])
    fields = {
        "method": method,
        **({"tilt": 30} if method == "iso9847-Ib" else {}),
        "site": _SITE,
        "station": station,
        "instrument": [entry | {"serial": f"{maker}{240001 + index}"} for index, entry in enumerate(instruments)],
    }
    return loading.parse(to_toml(fields), Path("drawn.toml"))


def _serial(chance: random.Random, random_letters: int) -> str:
    model = chance.choice(["Kipp & Zonen CMP11", "Hukseflux SR20-D2", "EKO MS-80S", "Apogee SP-110"]) + " pyranometer"
    own = "".join(chance.choices(string.ascii_uppercase + string.digits, k=random_letters))
    return model.ljust(40)[: 40 - random_letters] + own


def largest(random_letters: int = 24) -> Campaign:
    """Return about the longest set-up that the manual allows: 40 instruments, with serials of 40 characters.

    That many of those are random. Each instrument has keys of its own: 13 are on Modbus, and six have a body sensor.
    """
    chance, channels = random.Random(0), iter(range(1, 41))
    instruments: list[dict[str, Any]] = []
    for address in range(1, 14):
        sensor = {"map": _MAPS[address % len(_MAPS)], "address": address, "stored_serial": chance.randrange(1, 60000)}
        instruments.append({"modbus": sensor})
    for entry in instruments[:6]:
        curve = [round(term * chance.uniform(0.99, 1.01), 11) for term in (1.0295e-3, 2.391e-4, 1.568e-7)]
        entry["thermistor"] = {"channel": next(channels), "series": 100000, "steinhart_hart": curve}
        next(channels)  # its second pin
    for channel in list(channels)[:27]:
        diode = chance.random() < 0.5
        own: dict[str, Any] = {"detector": "photodiode"} if diode else {"resistance": chance.randrange(2000, 45000)}
        sensitivity = round((200 if diode else 9) * chance.uniform(0.8, 1.2), 2)
        instruments.append({"channel": channel, "sensitivity": sensitivity} | own)
    known = [{"role": role, "uncertainty": 1} for role in METHODS["g167-sum"].needs]
    roles = [{"role": "test"}] * (len(instruments) - len(known)) + known
    fields = {
        "method": "g167-sum",
        "site": _SITE,
        "station": {"wiring": "pseudo-differential", "tracker": _TRACKER, "shade": {}, "modbus": {"baud": 115200}},
        "instrument": [
            entry | role | {"serial": _serial(chance, random_letters)}
            for entry, role in zip(instruments, roles, strict=True)
        ],
    }
    return loading.parse(to_toml(fields), Path("largest.toml"))


def fullest(seed: int, extra: dict[str, bytes]) -> Campaign | None:
    """Return the seed's campaign with about as many instruments as `configure` accepts; None if it accepts none."""
    bench, left_out = scenario.build(drawn(seed, 0), pestering.MORNING).bench, 0
    with closing(Emulator(bench, flash=images.flashed(images.file_system(extra)))) as board:
        board.power_on()
        link = Link(BenchPort(board))
        while left_out < _CHANNELS + 4:
            try:
                operations.configure(link, campaign := drawn(seed, left_out))
                return campaign
            except Refusal as refusal:
                if "too little memory" not in str(refusal):
                    raise
                short = re.search(r"(\d+) kB short", str(refusal))
                left_out += max(1, int(short[1]) * 2 // 3) if short else 6
    return None
