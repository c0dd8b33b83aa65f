"""Digital sensors on the modelled line, and pymodbus as an independent peer."""

import asyncio
import contextlib
import os
import select
import struct
import threading
import tomllib

import pytest

from helpers import HOUR, REFERENCE, codes, modbus_sensors
from pyracal import InputError
from pyracal.bench import demo
from pyracal.bench.campaigns import demo_campaign
from pyracal.bench.rs485 import Framing
from pyracal.station.flashing import pins

SERIES = 700  # seconds
ANALOGUE = [REFERENCE | {"channel": 1}]
OWN_MAP = {
    "function": 4,
    "low_word_first": True,
    "irradiance": {"address": 1, "type": "s32", "scale": 0.1},
    "temperature": {"address": 7, "type": "s16", "scale": 0.1},
}


def rows(rig):
    return {row["serial"]: row for row in rig.status()["instruments"]}


def test_the_mixed_demo_gives_the_truth_and_the_factor_on_what_each_sensor_reports(station, tmp_path):
    rig = station(at=demo.START + 2 * HOUR, changes=tomllib.loads(demo_campaign("iso9847-Ia", mixed=True)[0]))
    rig.scenario.sensors["H-3071"].pile.temperature_coefficient = 0.05  # which only the sensor itself corrects
    rig.runtime.run(6 * HOUR)
    results, truths = rig.results(), rig.scenario.truth
    for serial in truths.keys() - {"H-3071"}:
        assert results[serial]["sensitivity"] == pytest.approx(truths[serial], rel=5e-4), serial
    for serial, sensor in rig.scenario.sensors.items():
        assert results[serial]["irradiance_factor"] == pytest.approx(sensor.sensitivity / truths[serial], rel=5e-4)
        assert results[serial]["stored_serial"] == (None if serial == "S24047032" else sensor.serial)  # EKO's has none
        assert not codes(results[serial]) & {"flagged-readings"}
        assert "Voltage gain, chip 1" in [
            term["name"] for term in results[serial]["budget"] if term["standard_percent"] > 0.1
        ]
    assert results["H-3071"]["stored_sensitivity"] == pytest.approx(rig.scenario.sensors["H-3071"].sensitivity)
    assert not rig.status()["problems"] and {frame[1] for _, frame in rig.bench.rs485.heard} == {3, 4}


@pytest.mark.parametrize("method", ["g167-sum", "g167-shade", "iso9847-IIc-swap", "g207"])
def test_sensors_serve_in_every_role_with_no_chip_at_all(station, method):
    instruments = tomllib.loads(demo_campaign(method)[0])["instrument"][:3]
    for entry, sensor in zip(instruments, modbus_sensors(3), strict=False):
        entry |= {"channel": None, "modbus": sensor["modbus"]}
    rig = station(method, instrument=instruments)
    rig.attend(HOUR if method == "g167-sum" else 2 * HOUR)
    result = rig.results()["T1"]
    assert not rig.bench.chips and result["sensitivity"] == pytest.approx(rig.scenario.truth["T1"], rel=5e-4)
    assert "station-audited" in [note["code"] for note in result["notes"]]


def test_an_empty_flash_is_no_problem_for_an_indoor_run(station):
    status = station(changes=tomllib.loads(demo_campaign("g207", mixed=True)[0])).status()
    assert status["journal"]["days"] < 4 and not status["problems"]


@pytest.mark.parametrize("kind", [None, "eko"])
def test_eight_sensors_are_read_within_the_second_of_twenty_channels(station, kind):
    analogue = [{"serial": f"S26{n:05d}", "role": "test", "channel": n, "sensitivity": 10.25} for n in range(2, 21)]
    rig = station(instrument=ANALOGUE + analogue + modbus_sensors(8, kind))
    rig.runtime.run(200)
    status, readings = rig.status(), rig.runs()[0].readings
    assert status["scan_ms"] <= 1000 and status["bus"]["ms"] <= 1000 and status["late_ms"] <= 2
    assert not status["bus"]["retries"] and not any(any(reading.faults) for reading in readings)
    began = readings[0].time - 1  # before that, the signal is asked for only to bring each sensor into step
    signals = [time for time, frame in rig.bench.rs485.heard if frame[3] in (10, 18, 20) and time > began]
    assert len(signals) >= 8 * len(readings) and max(abs((time + 15) % 30 - 15) for time in signals) < 0.2


def test_a_silent_sensor_is_flagged_and_costs_the_others_nothing(station):
    rig = station(instrument=ANALOGUE + modbus_sensors(8))
    rig.runtime.run(100)
    rig.scenario.thermopiles["M1001"].connected = False
    rig.runtime.run(100)
    status = rig.status()
    assert status["bus"]["retries"] == 2 and status["problems"][0].startswith(
        "M1001, at Modbus address 1, does not answer"
    )
    rig.scenario.thermopiles["M1001"].connected = True
    rig.runtime.run(SERIES)
    assert not rig.status()["problems"]
    results = rig.results()
    assert [serial for serial in results if "flagged-readings" in codes(results[serial])] == ["M1001"]
    assert results["M1001"]["sensitivity"] == pytest.approx(rig.scenario.truth["M1001"], rel=1e-4)


def test_a_garbled_reply_is_asked_for_again(station):
    rig = station(instrument=ANALOGUE + modbus_sensors(3))
    rig.bench.rs485.echo = True
    rig.runtime.run(40)
    rig.scenario.sensors["M1002"].garble = 1
    rig.runtime.run(60)
    assert rig.status()["bus"]["retries"] == 1 and not any(any(reading.faults) for reading in rig.runs()[0].readings)


@pytest.mark.parametrize("latency", [0.07, 0.1, 0.16, 0.2])
def test_a_late_reply_never_passes_for_another(station, latency):
    """EKO's irradiance and temperature come in replies of one length."""
    rig = station(instrument=ANALOGUE + modbus_sensors(1, "eko"))
    rig.runtime.run(40)
    rig.scenario.sensors["M1001"].latency = latency
    for _ in range(3):
        rig.runtime.run(30)
        row = rows(rig)["M1001"]
        assert row["fault"] or row["irradiance"] > 500 and row["body"] < 50


@pytest.mark.parametrize("serial", ["M1001", "M1003"])
def test_a_sensor_that_flags_itself_is_flagged_until_it_stops(station, serial):
    rig = station(instrument=ANALOGUE + modbus_sensors(3))
    rig.scenario.sensors[serial].alarm = True
    rig.runtime.run(70)
    assert rows(rig)[serial]["fault"] == "own alarm" and "flags its own reading" in rig.status()["problems"][0]
    rig.scenario.sensors[serial].alarm = False
    rig.runtime.run(70)
    assert not rig.status()["problems"]


def test_exchanged_addresses_give_no_result_and_the_self_test_lists_the_line(station):
    rig = station(instrument=ANALOGUE + modbus_sensors(3, "hukseflux"))
    one, two, three = rig.scenario.sensors.values()
    one.address, two.address, three.address = 2, 1, 77
    rig.power_cycle()
    rig.runtime.run(SERIES)
    assert "M1001, at Modbus address 1, holds the serial 1002" in rig.status()["problems"][0]
    result = rig.results()["M1001"]
    assert result["sensitivity"] is None and "wrong serial" in str(result["findings"])
    shown = " ".join(rig.command("selftest").output.split())
    assert "1, 2, 77 (not in the campaign)" in shown and "address 3, M1003 FAIL" in shown


def test_two_sensors_at_one_address_are_named(station):
    rig = station(instrument=ANALOGUE + modbus_sensors(2))
    rig.scenario.sensors["M1002"].address = 1
    done = rig.command("selftest")
    assert done.exit_code == 3 and "garbled replies from 1" in done.output


@pytest.mark.parametrize("kind", ["hukseflux", "kipp-zonen"])  # the second has no register for it
def test_a_new_stored_sensitivity_changes_the_factor_to_todays(station, kind):
    rig = station(instrument=ANALOGUE + modbus_sensors(1, kind))
    rig.runtime.run(2 * SERIES)
    sensor = rig.scenario.sensors["M1001"]
    sensor.sensitivity *= 1.01
    rig.runtime.run(2 * SERIES)
    result = rig.results()["M1001"]
    assert result["irradiance_factor"] == pytest.approx(sensor.sensitivity / rig.scenario.truth["M1001"], rel=2e-4)
    assert "sensor-changed" in codes(result)


def test_an_irradiance_of_the_wrong_scale_gets_no_factor(station):
    rig = station(instrument=ANALOGUE + modbus_sensors(1, "hukseflux"))
    rig.scenario.sensors["M1001"].sensitivity /= 10
    rig.runtime.run(SERIES)
    result = rig.results()["M1001"]
    assert result["irradiance_factor"] is None and "no-irradiance-factor" in codes(result)


def test_a_map_of_ones_own_with_no_raw_signal(station):
    sensor = {"serial": "LPS", "role": "test", "modbus": {"map": "own", "address": 9}}
    line = {"modbus": {"baud": 9600, "parity": "none", "stop_bits": 2, "maps": {"own": OWN_MAP}}}
    with pytest.raises(InputError, match="no raw signal; add unit"):
        station(instrument=[*ANALOGUE, sensor], station=line)
    rig = station(instrument=[*ANALOGUE, sensor | {"unit": "W/m2", "logged_with": 200}], station=line)
    rig.runtime.run(SERIES)
    result, truth = rig.results()["LPS"], rig.scenario.truth["LPS"]
    assert (result["sensitivity"], result["irradiance_factor"]) == pytest.approx((truth, 200 / truth), rel=1e-4)


@pytest.mark.parametrize(
    ("sensors", "keys", "said"),
    [
        ([modbus_sensors(1)[0] | {"modbus": {"map": "kipp", "address": 1}}], {}, "no Modbus map 'kipp'"),
        ([modbus_sensors(1)[0] | {"channel": 2}], {}, "channel is for an analogue input"),
        (modbus_sensors(1) + [modbus_sensors(1)[0] | {"serial": "B"}], {}, "address 1 is already M1001's"),
        (modbus_sensors(8, "eko"), {"modbus": {"baud": 9600}}, "a reading has one second"),
        (modbus_sensors(1), {"gps": True}, "rs485_rx and gps_rx are both on GPIO 1"),
    ],
)
def test_what_cannot_work_is_refused(station, sensors, keys, said):
    with pytest.raises(InputError, match=said):
        station(instrument=ANALOGUE + sensors, station=keys)


@pytest.mark.parametrize(
    ("board", "changes"),
    [
        ("pico", {"cs3": -1, "cs4": -1, "cs2": 22, "rs485_tx": 20, "rs485_rx": 21, "rs485_enable": 28}),
        ("esp32", {"cs3": -1, "cs4": -1, "rs485_tx": 32, "rs485_rx": 27, "gps_rx": 16}),
    ],
)
def test_on_other_pins_beside_a_gps(station, tmp_path, board, changes):
    (tmp_path / "pins.toml").write_text("".join(f"{name} = {pin}\n" for name, pin in changes.items()))

    def rewire(scenario, runtime):
        scenario.bench.pins |= changes
        files = runtime.flash.mount()
        with files.open("pins.set", "wb") as file:
            file.write(pins.settings_file(board, tmp_path / "pins.toml"))

    rig = station(board=board, before=rewire, instrument=ANALOGUE + modbus_sensors(3), station={"gps": True})
    rig.runtime.run(100)
    status = rig.status()
    assert status["gps"] and not status["problems"] and status["bus"]["requests"] > 20 and not status["bus"]["retries"]


class Peer:
    """Hands the bench's frames to a server on a pseudo-terminal."""

    framing, latency = Framing(), 0.01

    def __init__(self, terminal):
        self._terminal = terminal

    def answer(self, frame, _):
        os.write(self._terminal, frame)
        reply = b""
        while len(reply) < 5 or not reply[1] & 0x80 and len(reply) < 5 + reply[2]:
            assert select.select([self._terminal], [], [], 30)[0], "pymodbus did not answer"
            reply += os.read(self._terminal, 256)
        return reply


def words(form, *values):
    data = struct.pack(form, *values)
    return list(struct.unpack(f">{len(data) // 2}H", data))


@contextlib.contextmanager
def pymodbus_serving(devices):
    from pymodbus.server import ModbusSerialServer
    from pymodbus.simulator import DataType, SimData, SimDevice

    ours, theirs = os.openpty()
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()

    async def serve():
        simulated = [
            SimDevice(
                address,
                [SimData(first, values=values, datatype=DataType.REGISTERS) for first, values in blocks.items()],
            )
            for address, blocks in devices.items()
        ]
        server = ModbusSerialServer(simulated, port=os.ttyname(theirs), baudrate=19200, parity="N")
        await server.serve_forever(background=True)
        return server

    try:
        server = asyncio.run_coroutine_threadsafe(serve(), loop).result(30)
        yield Peer(ours)
        asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result(30)
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
        for end in (ours, theirs):
            os.close(end)


@pytest.mark.skipif(os.name == "nt", reason="it needs a pseudo-terminal")
def test_pymodbus_serves_each_makers_registers(station):
    devices = {
        1: {2: [1, 0x108, 1, 9970, 9970, 0, 0xFFCE, 234], 18: words(">i", 858123), 41: [0, 1001]},
        2: {2: words(">iih", 97359, 0, 2483), 10: words(">i", 9876543), 40: words(">Hf", 1002, 10.14)},
        3: {2: words(">f", 812.5), 8: words(">f", 31.25), 20: words(">fffI", 8.4375, 30, 5, 0)},  # and no identity
    }
    with pymodbus_serving(devices) as peer:
        rig = station(
            before=lambda scenario, _: setattr(scenario.bench.rs485, "responders", [peer]),
            instrument=ANALOGUE + modbus_sensors(3),
        )
        rig.runtime.run(70)
        found = [[row[key] for key in ("microvolts", "irradiance", "body")] for row in rig.status()["instruments"][1:]]
        checks = {name: verdict for name, verdict, _ in rig.link.ask("selftest", 60) if name.startswith("address")}
    for row, expected in zip(
        found, ([8581.23, 997, -5], [9876.543, 973.59, 24.83], [8437.5, 812.5, 31.25]), strict=True
    ):
        assert row == pytest.approx(expected, abs=0.01)
    assert list(checks.values()) == ["ok", "ok", "note"]
