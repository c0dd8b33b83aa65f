"""What the serial `configure` accepts, and problems that must clear again."""

import copy
import json
import zlib
from base64 import b64encode
from binascii import crc32

import crowding
import pytest

from helpers import HOUR, REFERENCE, running, wired
from pyracal import InputError
from pyracal.data.archive.journal import Malformed
from pyracal.data.archive.setups import Setup
from pyracal.station.link import operations
from pyracal.station.link.configuration import MOST_BYTES, as_sent, station_config
from pyracal.station.link.protocol import in_json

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


def test_forty_instruments_with_makers_serials_are_accepted_and_recorded(station):
    tests = [
        {"serial": f"CMP11 {240000 + channel}", "role": "test", "channel": channel, "sensitivity": 8 + channel / 100}
        for channel in range(2, 41)
    ]
    rig = station(instrument=[REFERENCE | {"channel": 1}, *tests], station={"wiring": "pseudo-differential"})
    config = station_config(rig.scenario.campaign)
    assert len(in_json(config)) > MOST_BYTES
    rig.power_cycle()
    rig.runtime.run(70)
    assert operations.configure(rig.link, rig.scenario.campaign) == rig.runs()[-1].setup.number
    assert rig.runs()[-1].setup.config == config and rig.runs()[-1].readings


def test_only_a_configuration_that_is_too_long_is_compressed(rig):
    campaign = rig.scenario.campaign
    config = station_config(campaign) | {"filler": ""}
    config["filler"] = "é" + "x" * (MOST_BYTES - len(in_json(config)) - 2)
    assert as_sent(campaign, config) == config and as_sent(campaign, config | {"a": 1})["format"] == 3


def test_a_configuration_that_stays_too_long_is_refused_with_the_limit():
    campaign = crowding.largest(random_letters=40)
    with pytest.raises(InputError, match="a station holds 3,200; shorten the serials"):
        as_sent(campaign, station_config(campaign))


def test_the_longest_configuration_and_gains_share_one_record(station):
    rig = station(instrument=wired(20))
    rig.link.ask("stop")
    for chip in range(1, 5):
        gain = {"chip": chip, "ppm": -5000, "date": "2026-06-21", "source": '"' * 60}
        rig.link.ask(f"gain {operations.upload(rig.link, gain)}")
    with pytest.raises(InputError, match="control characters"):
        rig.link.ask(f"gain {operations.upload(rig.link, gain | {'source': chr(1) * 60})}")
    config = station_config(rig.scenario.campaign) | {"filler": ""}
    config["filler"] = "€" * ((MOST_BYTES - len(in_json(config))) // 3)  # some are cut in two by the upload
    rig.link.ask(f"configure {operations.upload(rig.link, config)}")
    rig.link.ask("start")
    rig.power_cycle()
    rig.runtime.run(70)
    assert rig.runs()[-1].setup.config == config and len(rig.runs()[-1].setup.gains) == 4


@pytest.mark.parametrize("spoil", [lambda text: text[:-8], lambda text: "!" + text, lambda text: 5])
def test_a_spoilt_compressed_configuration_is_refused_on_both_sides(rig, spoil):
    text = b64encode(zlib.compress(in_json(station_config(rig.scenario.campaign)))).decode()
    spoilt = {"format": 3, "zlib": spoil(text)}
    with pytest.raises(InputError, match="zlib must be"):
        rig.link.ask(f"configure {operations.upload(rig.link, spoilt)}")
    with pytest.raises(Malformed, match="zlib"):
        Setup.decode(in_json({"setup": 1, "gains": {}, "config": spoilt}))


def test_a_stored_set_up_that_no_longer_fits_leaves_a_station_that_says_so(station):
    rig = station("g167-sum")
    rig.runtime.run(70)
    rig.runtime.free_heap = 15000
    rig.power_cycle()
    (problem,) = rig.status()["problems"]
    assert "too little memory for g167-sum with 5 instruments, a tracker, a shade" in problem
    assert "2 kB short" in problem and "use fewer instruments" in problem
    assert rig.runs()[-1].readings
    rig.link.ask("stop")
    rig.runtime.free_heap = 60000
    operations.configure(rig.link, rig.scenario.campaign)
    assert not rig.status()["problems"]


def test_on_a_crowded_heap_an_instrument_can_be_taken_off_but_not_added(station):
    rig = station(instrument=wired(5))
    rig.link.ask("stop")
    rig.runtime.free_heap, config = 8000, station_config(rig.scenario.campaign)
    rig.link.ask(f"configure {operations.upload(rig.link, config | {'instruments': config['instruments'][:4]})}")
    with pytest.raises(InputError, match="too little memory for iso9847-Ia with 5 instruments"):
        operations.configure(rig.link, rig.scenario.campaign)
    assert len(rig.status()["instruments"]) == 4


def test_a_set_up_that_a_refusal_left_no_room_for_is_built_again_at_the_next_command(station):
    rig = station(instrument=wired(5))
    rig.link.ask("stop")
    rig.runtime.free_heap, rig.scenario.campaign.cloud_threshold = 1000, 500
    with pytest.raises(InputError, match="too little memory"):
        operations.configure(rig.link, rig.scenario.campaign)
    rig.runtime.free_heap = 8000
    assert len(rig.status()["instruments"]) == 5 and not rig.status()["problems"]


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
