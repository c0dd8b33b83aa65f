"""A Modbus reply does not name its request. However late it comes, it must not pass for the answer to another."""

import random

import numpy as np
import pytest

from helpers import MORNING, REFERENCE, modbus_sensors
from pyracal.data.archive import details
from pyracal.data.readings import own_irradiance, own_temperature

INTERVAL = 5  # seconds
TWO_S32 = {"irradiance": {"address": 0, "type": "s32"}, "signal": {"address": 4, "type": "s32"}}
DELAYS = {
    "a little late": lambda draw: draw.uniform(0.06, 0.2),
    "200 to 450 ms": lambda draw: draw.uniform(0.2, 0.45),
    "whole readings": lambda draw: INTERVAL * draw.randint(1, 4) + draw.uniform(-0.15, 0.15),
    "any": lambda draw: 0.05 * 1000 ** draw.random(),
}


def held_at(time):
    """Microvolts, W/m² and °C. No two of them are ever equal, and each changes with every reading."""
    count = np.rint(time / INTERVAL) % 50
    return 5000 + 10 * count, 500 + count, 10 + count


def any_map(draw):
    """Its values are often of one length, and sometimes share a request."""
    types = draw.choice([["s32"], ["u16"], ["f32", "s32"], ["u16", "s16", "u32", "s32", "f32"]])
    names = ["irradiance", "signal", *draw.sample(["temperature", "status", "serial"], draw.randint(0, 3))]
    draw.shuffle(names)
    fields = {
        name: {"address": 4 * place, "type": draw.choice(types).replace("f32", "u32" if name == "status" else "f32")}
        for place, name in enumerate(names)
    }
    return fields | {"function": draw.choice([3, 4]), "blocks": draw.choice([[], [], [[0, 5]]])}


def start(station, maps):
    sensors = [
        {"serial": f"M{1000 + address}", "role": "test", "modbus": {"map": name, "address": address}}
        for address, name in enumerate(maps, 1)
    ]

    def count_readings(scenario, _):
        for sensor in scenario.sensors.values():
            sensor._read = lambda time, sensor=sensor: sensor.registers(*held_at(time))

    keys = {"interval": INTERVAL, "modbus": {"maps": maps}}
    return station(instrument=[REFERENCE | {"channel": 1}, *sensors], station=keys, before=count_readings)


def disturb(sensor, draw, delay, share):
    """That share of its replies is late, and a quarter as many requests are lost. Some sensors are deaf while busy."""
    answer, deaf, busy_until = sensor.answer, draw.random() < 0.5, 0

    def erratic(frame, time):
        nonlocal busy_until
        if frame[0] != sensor.address or deaf and time < busy_until or draw.random() < share / 4:
            return b""
        sensor.latency = delay(draw) if draw.random() < share else 0.015
        busy_until = time + sensor.latency
        return answer(frame, time)

    sensor.answer = erratic


def calm(sensor):
    del sensor.answer
    sensor.latency = 0.015


def judged(rig):
    """By sensor and reading: whether it was flagged, and whether it was wrong though not flagged."""
    flagged, wrong = [], []
    for run in rig.runs():
        microvolts, watts, celsius = held_at(np.array([reading.time for reading in run.readings]))
        columns, faults, errors = details.columns(run), [], []
        for index, serial in enumerate(rig.scenario.sensors, 1):
            found = np.array([reading.codes[index] for reading in run.readings]) * run.setup.scale(index)
            off = np.abs(found - microvolts) > 0.5
            off |= np.abs(columns.get(own_irradiance(serial), watts) - watts) > 0.5
            off |= np.abs(columns.get(own_temperature(serial), celsius) - celsius) > 0.5
            faults.append(np.array([reading.faults[index] > 0 for reading in run.readings]))
            errors.append(off & ~faults[-1])
        flagged.append(faults)
        wrong.append(errors)
    return np.hstack(flagged), np.hstack(wrong)


def test_two_values_of_one_length_with_replies_200_to_450_ms_late(station):
    rig = start(station, {"own": TWO_S32})
    disturb(rig.scenario.sensors["M1001"], random.Random(2), DELAYS["200 to 450 ms"], 0.3)
    rig.runtime.run(600 * INTERVAL)
    flagged, wrong = judged(rig)
    assert not wrong.any() and 0.1 < flagged.mean() < 0.9


@pytest.mark.parametrize("seed", range(32))
def test_any_map_with_any_delay_gives_no_wrong_value_and_recovers(station, seed):
    draw = random.Random(seed)
    rig = start(station, {f"own{number}": any_map(draw) for number in range(draw.randint(1, 3))})
    for sensor in rig.scenario.sensors.values():
        disturb(sensor, draw, list(DELAYS.values())[seed % 4], draw.choice([0.05, 0.15, 0.4]))
    rig.runtime.run(60 * INTERVAL)
    rig.power_cycle(0) if seed % 3 else rig.link.ask("selftest", 60)
    rig.runtime.run(40 * INTERVAL)
    for sensor in rig.scenario.sensors.values():
        calm(sensor)
    rig.runtime.run(15 * INTERVAL)
    flagged, wrong = judged(rig)
    assert not wrong.any() and flagged.any() and not flagged[:, -2:].any()


@pytest.mark.parametrize("latency", [INTERVAL - 0.03, INTERVAL + 0.015, 2 * INTERVAL + 0.015])
def test_a_reply_of_an_earlier_reading_is_not_taken_for_the_same_register(station, latency):
    rig = start(station, {"own": TWO_S32 | {"blocks": [[0, 5]]}})
    rig.runtime.run(3 * INTERVAL)
    rig.scenario.sensors["M1001"].latency = latency
    rig.runtime.run(20 * INTERVAL)
    flagged, wrong = judged(rig)
    assert not wrong.any() and flagged[:, -15:].all()


def silence(sensor, when):
    """Modbus asks for an exception reply, but some sensors give none."""
    answer = sensor.answer
    sensor.answer = lambda frame, time: b"" if when(frame) else answer(frame, time)


@pytest.mark.parametrize(
    ("fields", "ignored"),
    [
        (TWO_S32, lambda frame: frame[1] != 3),
        (TWO_S32, lambda frame: frame[5] != 2),
        (TWO_S32 | {"temperature": {"address": 8}}, lambda frame: frame[1] != 3 or frame[5] != 2 - (frame[3] == 8)),
    ],
    ids=["other functions", "other lengths", "all but its map"],
)
def test_a_sensor_that_ignores_what_it_does_not_know_recovers_too(station, fields, ignored):
    rig = start(station, {"own": fields})
    sensor = rig.scenario.sensors["M1001"]
    silence(sensor, ignored)
    for connected in (True, False, True):
        sensor.pile.connected = connected
        rig.runtime.run(6 * INTERVAL)
    flagged, wrong = judged(rig)
    assert not wrong.any() and flagged.any() and not flagged[:, -3:].any()


def test_the_self_test_names_a_sensor_whose_replies_cannot_be_told_apart(station):
    rig = start(station, {"own": TWO_S32})
    silence(rig.scenario.sensors["M1001"], lambda frame: frame[1] != 3 or frame[5] != 2)
    rig.power_cycle()
    rig.runtime.run(3 * INTERVAL)
    (failure,) = [text for _, verdict, text in rig.link.ask("selftest", 60) if verdict == "FAIL"]
    assert "another length" in failure


def test_a_sensor_that_there_was_no_time_to_ask_is_not_said_to_be_silent(station):
    """The tracker's long moves at the start leave the bus little time."""
    instruments = [
        {"serial": role, "role": role, "sensitivity": 9, "uncertainty": 1} for role in ("pyrheliometer", "diffuse")
    ]
    instruments = [entry | {"channel": channel} for channel, entry in enumerate(instruments, 1)]
    rig = station("g167-sum", at=MORNING + 17, instrument=instruments + modbus_sensors(13, "kipp-zonen"))
    told = []
    for _ in range(40):
        rig.runtime.run(5)
        told += rig.status()["problems"]
    assert any("in time" in text for text in told) and not any("does not answer" in text for text in told)
    assert not rig.status()["problems"]
