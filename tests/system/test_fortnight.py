"""Two weeks under every fault, against the same two weeks undisturbed."""

import contextlib
import random

import pytest

import faults
from helpers import DAY, HOUR, MIDNIGHT, codes
from pyracal import InputError
from pyracal.data.archive import journal
from pyracal.station.link.protocol import Link


class Tormentor:
    """Each method is one fault. `outages` gathers the spans in which it may cost readings."""

    def __init__(self, rig, seed):
        self.rig, self.chance, self.outages, self.flipped = rig, random.Random(seed), [], 0

    def _for_a_while(self, part, attribute, bad):
        good = getattr(part, attribute)
        setattr(part, attribute, bad)
        self.rig.runtime.run(self.chance.uniform(60, 600))
        setattr(part, attribute, good)

    def _outage(self, since):
        self.outages.append((since - 90, self.rig.bench.time + 40))

    def power_cut(self):
        runtime = self.rig.runtime
        runtime.flash.cut_at = runtime.flash.operations + self.chance.randint(1, 20)
        while runtime.powered:
            runtime.run(30)
        runtime.run(self.chance.uniform(1, 600))
        runtime.power_on()
        self._outage(runtime.cut_time)

    def damaged_record(self):
        since = self.rig.bench.time
        self.rig.link.ask("segments")
        faults.while_off(
            self.rig, lambda files: faults.flip(files, faults.segments(files)[-1], -self.chance.randint(1, 20))
        )
        self.flipped += 1
        self._outage(since)

    def noisy_pull(self):
        port, self.rig.link = self.rig.link.port, Link(faults.NoisyPort(self.rig.link.port, 3e-4, self.chance.random()))
        with contextlib.suppress(InputError):
            self.rig.pull()
        self.rig.link = Link(port)

    def deaf_host_and_garbage(self):
        self.rig.runtime.send(self.chance.randbytes(3000).replace(b"\x03", b"") + b"\nhelp\nstatus\n")
        self._for_a_while(self.rig.runtime.console, "host_reads", False)

    def adc_reset(self):
        self.rig.bench.chips[1].reset()

    def data_line(self):
        self._for_a_while(
            self.rig.bench.chips[1], *self.chance.choice([("stuck", 0), ("stuck", 255), ("corrupt", 10**6)])
        )

    def sensor(self):
        pile = self.chance.choice(list(self.rig.scenario.thermopiles.values()))
        self._for_a_while(pile, *self.chance.choice([("connected", False), ("polarity", -1), ("stray", 0.08)]))

    def thermometer(self):
        self._for_a_while(self.rig.bench.thermometer, "false_pad", bytes.fromhex("50054b467fff0c101c"))

    def clock_stepped(self):
        self.rig.bench.rtc.set(self.rig.bench.time + self.chance.uniform(-9000, 9000), self.rig.bench.time)

    def clock_lost_while_off(self):
        since = self.rig.bench.time
        self.rig.runtime.power_off()
        self.rig.bench.rtc.set(946684800, since, stopped=True)
        self.rig.runtime.power_on()
        self.rig.runtime.run(30)  # the GPS brings it back
        self._outage(since)

    def task(self):
        since = self.rig.bench.time
        faults.sabotage(self.rig, self.chance.choice([faults.crash, lambda *_: self.rig.runtime.spend(100)]))
        self.rig.runtime.run(60)
        self._outage(since)


def test_fourteen_days_of_faults_change_no_result_and_every_loss_has_a_cause(station, tmp_path):
    def wrap_soon(_, runtime):
        runtime.first_tick = 2**30 - 1800000

    keys = {"at": MIDNIGHT, "ideal": False, "station": {"gps": True}}
    calm, rig = station(folder=tmp_path / "calm", **keys), station(folder=tmp_path / "hurt", before=wrap_soon, **keys)
    calm.runtime.run(14 * DAY)
    tormentor = Tormentor(rig, 14)
    kinds = [name for name in vars(Tormentor) if not name.startswith("_")]
    plan = tormentor.chance.sample(kinds * 8, 84)
    for index, kind in enumerate(plan):
        rig.runtime.run(
            MIDNIGHT + index // 6 * DAY + (7 + index % 6 * 1.7 + tormentor.chance.random()) * HOUR - rig.bench.time
        )
        getattr(tormentor, kind)()
    rig.runtime.run(MIDNIGHT + 14 * DAY - rig.bench.time)
    assert set(plan) == set(kinds)

    expected, found = calm.results(), rig.results()
    for serial, result in found.items():
        print(f"{serial}: {100 * (result['sensitivity'] / expected[serial]['sensitivity'] - 1):+.4f} %")
        assert result["sensitivity"] == pytest.approx(expected[serial]["sensitivity"], rel=0.0005)
        assert result["conforms"] and {"records-lost", "flagged-readings"} <= codes(result)
        assert "station-disagrees" not in codes(result)

    def sunny_times(source):
        return {entry.time for run in source.runs() for entry in run.readings if entry.state & journal.IN_SERIES}

    missing = sunny_times(calm) - sunny_times(rig)
    print(f"{len(missing)} of {len(sunny_times(calm))} readings lost, in {rig.runtime.boots - 1} reboots")
    assert missing and all(any(start <= time <= end for start, end in tormentor.outages) for time in missing)
    assert len(rig.pull().lost) == tormentor.flipped
    assert [code for code, _ in rig.events()].count("boot") == rig.runtime.boots
