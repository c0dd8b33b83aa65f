"""Faults of storage, link, sensors, clock and tasks, each put on the bench."""

import random

import numpy as np
import pytest

import faults
from helpers import DAY, HOUR, MORNING, codes
from pyracal import InputError
from pyracal.bench.ds18b20 import crc8
from pyracal.data.archive import journal
from pyracal.data.archive.store import open_archive
from pyracal.station.link import operations
from pyracal.station.link.protocol import Link, frame
from pyracal.station.link.pull import pull


def assert_true_result(rig, serial="T2"):
    assert rig.results()[serial]["sensitivity"] == pytest.approx(rig.scenario.truth[serial], rel=1e-4)


def event_codes(rig):
    return [code for code, _ in rig.events()]


class TestStorage:
    @pytest.mark.parametrize("offset", [2, 400, 5000, -3])
    def test_a_damaged_record_costs_only_itself(self, station, offset):
        rig = station()
        rig.runtime.run(2 * HOUR)
        stored = rig.link.ask("segments")["stored"]
        faults.while_off(rig, lambda files: faults.flip(files, faults.segments(files)[-1], offset))
        rig.runtime.run(DAY)
        numbers = {record.number for record in rig.records()}
        assert len(set(range(1, stored + 1)) - numbers) == (offset != 2)  # 2 lies in the segment's header
        if offset != 2:
            assert rig.pull().lost and "storage-fault" in event_codes(rig)
        assert rig.results()["T2"]["series_used"] > 70
        assert_true_result(rig)

    def test_a_lost_file_is_reported_and_its_numbers_are_not_reused(self, station):
        rig = station(at=MORNING - 2 * HOUR)
        rig.runtime.run(9 * HOUR)
        before = rig.pull().total
        rig.runtime.run(HOUR)
        faults.while_off(rig, lambda files: files.remove(faults.segments(files)[-1]))
        rig.runtime.run(HOUR)
        assert rig.pull().new > 50 and rig.records()[before].number == before + 1
        assert "storage-fault" in event_codes(rig)

    def test_a_ruined_block_of_pointers_leaves_a_station_that_can_be_pulled(self, station):
        rig = station(at=MORNING - 2 * HOUR)
        rig.runtime.run(DAY + 6 * HOUR)
        rig.runtime.power_off()
        files = rig.runtime.flash.mount()
        with files.open("journal/00000001", "rb") as file:
            marker = file.read()[17000:17040]
        block = rig.runtime.flash.image.index(marker) // 4096 * 4096
        rig.runtime.flash.image[block : block + 4096] = b"\x55" * 4096
        rig.runtime.power_on()
        assert "the flash is full" in " ".join(rig.status()["problems"])
        assert rig.pull().new > 1000 and not rig.pull().left
        rig.runtime.run(HOUR)
        assert rig.pull().new > 100 and rig.runtime.boots == 2

    def test_damaged_settings_come_back_from_their_copy(self, station):
        rig = station()
        faults.while_off(rig, lambda files: faults.flip(files, "campaign.set", 100))
        rig.runtime.run(700)
        assert rig.status()["instruments"][1]["series"] == 1 and "storage-fault" in event_codes(rig)


class TestLink:
    @pytest.mark.parametrize("rate", [1e-4, 2e-3])
    def test_a_pull_through_noise_is_exact(self, station, rate, tmp_path):
        rig = station()
        rig.runtime.run(8 * HOUR)
        rig.link.ask("stop")
        with open_archive(tmp_path / "noisy", create=True) as archive:
            link = Link(faults.NoisyPort(rig.link.port, rate))
            pull(link, archive)
            assert link.repeats and archive.records(link.hello["journal"]) == rig.records()

    @pytest.mark.parametrize("how", ["killed host", "pulled cable", "reboot"])
    def test_an_interrupted_pull_is_completed_by_the_next(self, station, how):
        rig = station(at=MORNING - 2 * HOUR)
        rig.runtime.run(DAY + 5 * HOUR)
        send, interrupted = rig.runtime.send, []

        def interrupt(done, _):
            if done > 40000 and not interrupted:
                interrupted.append(done)
                if how == "killed host":
                    raise KeyboardInterrupt
                rig.power_cycle(60) if how == "reboot" else setattr(rig.runtime, "send", lambda _: None)

        if how == "reboot":
            rig.pull(progress=interrupt)
        else:
            with pytest.raises((KeyboardInterrupt, InputError)):
                rig.pull(progress=interrupt)
        rig.runtime.send = send
        assert interrupted and not rig.pull().lost
        times = [reading.time for reading in rig.runs()[0].readings]
        assert len(times) > 1800 and len(set(times)) == len(times)

    def test_a_wiped_or_exchanged_station_is_a_new_journal(self, station, tmp_path):
        rig = station()
        rig.runtime.run(700)
        rig.command("stop")
        first = rig.pull().total
        with pytest.raises(InputError, match="nothing was erased"):
            rig.command("erase", prompt=lambda _: "yes")
        with pytest.raises(InputError, match="quote the journal"):
            rig.link.ask("erase")
        rig.command("erase", prompt=lambda text: text.split()[1])
        assert rig.pull().total == 1
        other = station(seed=2, at=MORNING + DAY)
        other.runtime.run(1400)
        assert other.pull().new > first
        with open_archive(rig.archive) as archive:
            assert [len(archive.records(identity)) for identity in archive.journals()][:2] == [first, 1]
            assert len(set(archive.journals().values())) == 2

    def test_a_host_that_never_reads_delays_nothing(self, station):
        rig = station()
        rig.runtime.console.host_reads = False
        for number in range(400):
            rig.runtime.send(frame(number, "status") + b"help\n")
            rig.runtime.run(1.7)
        rig.runtime.console.host_reads = True
        rig.runtime.run(30)
        status = rig.status()
        assert (rig.runtime.boots, status["instruments"][1]["series"]) == (1, 1) and status["late_ms"] <= 2

    def test_garbage_and_an_endless_line_get_a_bounded_refusal(self, station):
        rig, chance = station(), random.Random(0)
        for _ in range(300):
            rig.runtime.send(b"x" * 200)
            rig.runtime.run(1)
        rig.runtime.send(b"\n")
        rig.runtime.run(5)
        answer = rig.runtime.receive()
        assert len(answer) < 400 and b"240 bytes at most" in answer
        for _ in range(400):
            rig.runtime.send(chance.randbytes(200).replace(b"\x03", b""))
            rig.runtime.run(1)
        for text in ("read ../campaign.set 0 99", "print(1)", "__init__", "execute status"):
            with pytest.raises(InputError, match="expected a whole number|unknown command"):
                rig.link.ask(text)
        assert rig.runtime.boots == 1 and rig.status()["instruments"][1]["series"] == 1


class TestSensors:
    @pytest.mark.parametrize(
        ("attribute", "bad", "good", "name"),
        [("connected", False, True, "open wire"), ("polarity", -1, 1, "reversed"), ("stray", 0.0705, 0, "overload")],
    )
    def test_a_bad_sensor_is_flagged_and_the_others_go_on(self, station, attribute, bad, good, name):
        rig = station()
        setattr(rig.scenario.thermopiles["T1"], attribute, bad)
        rig.runtime.run(1300)
        entry = rig.status()["instruments"][1]
        assert name in entry["fault"] and entry["microvolts"] is None
        setattr(rig.scenario.thermopiles["T1"], attribute, good)
        rig.runtime.run(700)
        results = rig.results()
        assert (results["T1"]["series_used"], results["T2"]["series_used"]) == (1, 3)
        assert "flagged-readings" in codes(results["T1"]) - codes(results["T2"])
        assert_true_result(rig, "T1")

    @pytest.mark.parametrize(
        ("attribute", "bad", "good"), [("stuck", 0, None), ("stuck", 0xFF, None), ("corrupt", 10**6, 0)]
    )
    def test_a_bad_data_line_gives_no_value_and_no_stale_one(self, station, attribute, bad, good):
        rig = station()
        rig.runtime.run(105)
        setattr(rig.bench.chips[1], attribute, bad)
        rig.runtime.run(180)
        setattr(rig.bench.chips[1], attribute, good)
        rig.runtime.run(400)
        assert [all(reading.faults) for reading in rig.runs()[0].readings[:12]] == [False] * 3 + [True] * 6 + [
            False
        ] * 3
        assert_true_result(rig)

    def test_one_bad_frame_is_read_again(self, station):
        rig = station()
        rig.bench.chips[1].corrupt = 2
        rig.runtime.run(100)
        assert rig.bench.chips[1].corrupt == 0 and not any(any(entry.faults) for entry in rig.runs()[0].readings)

    @pytest.mark.parametrize("pad", ["50054b467fff0c10", "ff074b467fff0110", "90014b467fff1010", "00" * 8])
    def test_a_thermometers_false_value_is_never_used(self, station, pad):
        rig = station(at=MORNING + 5 * HOUR)  # 31 °C, so that a counterfeit's 25 °C is a jump
        rig.runtime.run(100)
        rig.bench.thermometer.false_pad = bytes.fromhex(pad) + bytes([crc8(bytes.fromhex(pad))])
        rig.runtime.run(600)
        airs = [reading.air for reading in rig.runs()[0].readings]
        assert airs[-15:] == [None] * 15 and all(air is None or air > 30 for air in airs)


class TestClock:
    def worst_stamp(self, rig):
        """Stamps against the sky: seconds by which a good reading's irradiance is misplaced, at most."""
        worst = 0
        for reading in rig.runs()[0].readings:
            if not reading.state & journal.CLOCK_DOUBT and reading.codes[0] > 300000:
                now, later = (rig.scenario.thermopiles["REF"].volts(reading.time + step) * 1e6 for step in (0, 1))
                worst = max(worst, abs(reading.codes[0] * journal.MICROVOLTS - now) / max(abs(later - now), 0.2))
        return worst

    @pytest.mark.parametrize("fault", ["stepped", "stopped", "absent"])
    def test_the_ticks_carry_the_time_through_a_chips_fault(self, station, fault):
        rig = station(at=MORNING - 2 * HOUR)
        rig.runtime.run(600)
        rtc, now = rig.bench.rtc, rig.bench.time
        rtc.set(now + 3600 * (fault == "stepped"), now, stopped=fault == "stopped")
        rtc.present = fault != "absent"
        rig.runtime.run(HOUR)
        assert "clock-fault" in event_codes(rig) and self.worst_stamp(rig) < 2
        if rtc.present:
            assert rtc.reads(rig.bench.time) == pytest.approx(rig.bench.time, abs=0.5)

    def test_a_day_without_the_chip_puts_the_time_in_doubt(self, station):
        rig = station()
        rig.bench.rtc.present = False
        rig.runtime.run(DAY + HOUR)
        assert rig.runs()[0].readings[-1].state & journal.CLOCK_DOUBT
        assert "flagged-readings" in codes(rig.results()["T2"])

    def test_a_clock_that_stopped_while_off_halts_the_campaign_until_it_is_set(self, station):
        rig = station()
        rig.runtime.power_off()
        rig.bench.rtc.set(946684800, rig.bench.time, stopped=True)
        rig.runtime.power_on()
        rig.runtime.run(HOUR)
        assert rig.status()["state"] == "waiting for the clock to be set" and not rig.runs()
        operations.set_clock(rig.link)
        rig.runtime.run(700)
        assert rig.status()["instruments"][1]["series"] == 1

    def test_a_step_while_off_is_found_at_the_next_synchronisation(self, station):
        rig = station()
        rig.runtime.power_off()
        rig.bench.rtc.set(rig.bench.time + 300, rig.bench.time)
        rig.runtime.power_on()
        rig.runtime.run(HOUR)
        assert "ahead" in rig.command("clock", "--set").output
        assert int(rig.events()[-1][1].split()[0]) == pytest.approx(300000, abs=100)
        assert "clock-was-wrong" in codes(rig.results()["T2"])

    def test_ticks_wrap(self, station):
        rig = station(at=MORNING - 2 * HOUR, before=lambda _, runtime: setattr(runtime, "first_tick", 2**30 - 400000))
        rig.runtime.run(1300)
        assert set(np.diff([reading.time for reading in rig.runs()[0].readings])) == {30}
        assert self.worst_stamp(rig) < 2 and rig.runtime.boots == 1

    def test_a_gps_sets_time_and_place_but_not_without_a_fix(self, station):
        rig = station(station={"gps": True})
        rig.runtime.power_off()
        rig.bench.rtc.set(946684800, rig.bench.time, stopped=True)
        rig.bench.gps.fix, rig.bench.gps.error, rig.bench.gps.latitude = False, 3, 41
        rig.runtime.power_on()
        rig.runtime.run(300)
        assert rig.status()["time"] is None
        rig.bench.gps.fix = True
        rig.runtime.run(300)
        rig.bench.gps.error = 0  # the leap seconds have arrived
        rig.runtime.run(1800)
        assert abs(operations.clock_error(rig.link)) < 0.5 and rig.status()["gps"] == pytest.approx([41, -105.18])
        assert "site-differs" in codes(rig.results()["T2"])


class TestTasks:
    def watch_motors(self, rig):
        """Seconds from now at which the drivers are switched off."""
        start, times = rig.bench.time, []
        rig.bench.listeners[rig.bench.pins["enable"]] = lambda level: level and times.append(rig.bench.time - start)
        return times

    @pytest.mark.parametrize("kind", ["crash", "busy", "waiting"])
    def test_motors_go_safe_it_restarts_and_the_cause_is_kept(self, station, kind):
        rig = station("iso9847-Ic")
        rig.runtime.run(200)
        off = self.watch_motors(rig)
        if kind == "waiting":

            async def forever(*_):
                await rig.runtime.modules["asyncio"].sleep_ms(10**8)

            rig.runtime.modules["station.rig.rig"].Rig.scan = forever
        else:
            faults.sabotage(rig, faults.crash if kind == "crash" else lambda *_: rig.runtime.spend(1000))
        rig.runtime.run(2000)
        assert off[0] < (1000 if kind == "waiting" else 40)
        assert rig.runtime.boots == 2 and rig.status()["instruments"][1]["series"] >= 1
        cause = {"crash": "put in by the test", "busy": "the watchdog", "waiting": "sequence task hung"}[kind]
        assert cause in [text for code, text in rig.events() if code == "boot"][-1]

    def test_a_crash_loop_ends_in_a_safe_mode_that_answers_and_tries_again(self, station):
        rig = station()
        faults.sabotage(rig, faults.crash, boots=5)
        rig.runtime.run(1800)
        status = rig.status()
        assert (status["state"], rig.runtime.boots) == ("safe mode", 6)
        assert "ZeroDivisionError" in status["problems"][0] and "task-fault" in event_codes(rig)
        rig.runtime.run(HOUR)
        assert rig.status()["state"] == "measuring"
