"""What the serial `configure` accepts, and problems that must clear again."""

import copy
import json
from base64 import b64encode
from binascii import crc32

import pytest

from helpers import HOUR, running
from pyracal import InputError
from pyracal.station.link import operations
from pyracal.station.link.configuration import station_config

EVERYTHING = {
    "thermometer": "thermistor",
    "thermistor": {"channel": 6},
    "wall_thermistor": {"channel": 7},
    "tracker": {"steps_per_degree": 50, "sun_sensor": {"channels": [8, 9, 10, 11]}},
    "shade": {},
}


def paths(value, path=()):
    """To every value in a configuration."""
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, item in items:
        yield (*path, key)
        yield from paths(item, (*path, key))


def changed(config, path, value):
    config = inner = copy.deepcopy(config)
    for key in path[:-1]:
        inner = inner[key]
    before, inner[path[-1]] = inner[path[-1]], value
    return config, before


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with running(tmp_path_factory.mktemp("setup"), "g167-sum", station=EVERYTHING) as made:
        made.link.ask("stop")
        yield made


@pytest.mark.parametrize("wrong", ["x", True, -1e9, [], {"x": 1}])
def test_every_key_is_checked(rig, wrong):
    config, accepted = station_config(rig.scenario.campaign), []
    config["instruments"][2]["detector"] = "black"
    for path in paths(config):
        broken, before = changed(config, path, wrong)
        if wrong is True and isinstance(before, bool) or wrong == "x" and path[-1] == "serial":
            continue
        try:
            rig.link.ask(f"configure {operations.upload(rig.link, broken)}")
            accepted.append(path)
        except InputError as error:
            names = [key for key in path if isinstance(key, str)]
            assert names[-1] in str(error) or wrong == {"x": 1}, path
    assert not accepted and rig.runtime.boots == 1


def test_two_instruments_cannot_share_a_serial(rig):
    config, _ = changed(station_config(rig.scenario.campaign), ("instruments", 3, "serial"), "T1")
    with pytest.raises(InputError, match="serial T1"):
        rig.link.ask(f"configure {operations.upload(rig.link, config)}")


def test_json_that_only_micropython_would_read_is_refused(rig):
    """Its parser takes a repeated key or a missing comma, and the host must read the same text later."""
    text = json.dumps(station_config(rig.scenario.campaign))[:-1].encode() + b', "interval": 60}'
    for at in range(0, len(text), 150):
        rig.link.ask(f"put {at} {b64encode(text[at : at + 150]).decode()}")
    with pytest.raises(InputError, match="not JSON"):
        rig.link.ask(f"configure {crc32(text):08x}")


def test_measuring_an_absent_chip_leaves_no_problem(station):
    rig = station()
    rig.link.ask("stop")
    with pytest.raises(InputError, match="no ADS1263 answers"):
        rig.link.ask("measure 6")
    assert rig.status()["problems"] == []


def test_a_refused_zero_is_not_a_problem_for_ever(station):
    rig = station()
    with pytest.raises(InputError, match="still sees light"):
        rig.command("zero")
    assert rig.status()["problems"]
    rig.runtime.run(1.1 * HOUR)
    assert rig.status()["problems"] == []
