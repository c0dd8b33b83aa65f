"""Power cuts in the middle of flash operations, on real littlefs."""

import contextlib
import random

import pytest

from helpers import HOUR, MORNING, wired
from pyracal import InputError
from pyracal.bench import demo, scenario
from pyracal.bench.campaigns import demo_campaign
from pyracal.bench.rp2040 import Emulator
from pyracal.data.archive import journal
from pyracal.data.archive.runs import runs_of
from pyracal.data.archive.store import open_archive
from pyracal.loading import parse
from pyracal.station.link import operations
from pyracal.station.link.pull import pull


def run_into_the_cut(runtime, link):
    """Return the highest record that the station reported as stored."""
    reported = 0
    with contextlib.suppress(InputError):
        while runtime.powered:
            runtime.run(20)
            if runtime.powered:
                reported = link.ask("status", 2)["journal"]["stored"]
    return reported


def check_losses(link, folder, cuts):
    """`cuts` holds the time of each cut, and the record reported before it."""
    with open_archive(folder / "demo.sqlite", create=True) as archive:
        assert not pull(link, archive).lost
        records = archive.records(link.hello["journal"])
        (run,) = runs_of(archive)
    events = [journal.decode_event(record)[0] for record in records if record.kind == journal.EVENT]
    assert "storage-fault" not in events and "task-fault" not in events
    for time, reported, began in cuts:
        assert not reported or records[reported - 1].time <= time
        stamps = [reading.time for reading in run.readings if reading.time <= time]
        assert time - max([began, *stamps]) <= 60 + 30  # the next reading was due 30 s after the last kept
    return run, events


@pytest.mark.parametrize("seed", range(8))
def test_a_hundred_cuts_while_measuring(station, seed):
    rig, chance, cuts = station(seed=seed, at=MORNING - 2 * HOUR), random.Random(seed), []
    rig.runtime.run(3)
    flash = rig.runtime.flash
    for _ in range(100):
        if rig.scenario.sky.light(rig.bench.time + HOUR).sun[2] < 0.36:
            rig.power_cycle(15 * HOUR)
        began = rig.bench.time
        flash.cut_at = flash.operations + chance.randint(1, chance.choice([8, 30, 150]))
        reported = run_into_the_cut(rig.runtime, rig.link)
        cuts.append((rig.runtime.cut_time, reported, began))
        rig.runtime.power_on()
    run, events = check_losses(rig.link, rig.folder, cuts)
    assert events.count("series-broken") > 20
    assert rig.status()["instruments"][1]["series"] == len(run.series) > 0


def test_a_cut_at_every_operation_of_a_new_configuration(station):
    """Over 200 cuts: each time the station comes back with the old settings or the new."""
    rig, cuts = station(), 0
    rig.link.ask("stop")
    campaign, flash, now = rig.scenario.campaign, rig.runtime.flash, 5
    for wanted in [2, 3, 4, 5] * 13:
        for operation in range(1, 100):
            flash.cut_at = flash.operations + operation
            changed = campaign.model_copy(update={"instrument": campaign.instrument[:wanted]})
            with contextlib.suppress(InputError):
                operations.configure(rig.link, changed)
            flash.cut_at, was_cut = None, not rig.runtime.powered
            rig.runtime.power_on()
            status = rig.status()
            assert len(status["instruments"]) in ((now, wanted) if was_cut else (wanted,)) and not status["problems"]
            now, cuts = len(status["instruments"]), cuts + was_cut
            if now == wanted:
                break
    assert cuts >= 200


def test_cuts_on_the_emulated_rp2040(tmp_path):
    campaign = parse(demo_campaign("iso9847-Ia")[0], tmp_path / "campaign.toml")
    bench, chance, cuts = scenario.build(campaign, MORNING).bench, random.Random(1), []
    with contextlib.closing(Emulator(bench)) as board:
        link = demo.begin(board, campaign)
        for _ in range(6):
            began = bench.time
            board.cut_power_in(chance.randint(1, 25))
            reported = run_into_the_cut(board, link)
            cuts.append((board.cut_time, reported, began))
            board.power_on()
        _, events = check_losses(link, tmp_path, cuts)
        assert link.ask("status")["running"] and "series-broken" in events


def test_a_full_flash_warns_keeps_everything_and_goes_on_after_a_pull(station):
    def small(_, runtime):
        files = runtime.flash.mount()
        with files.open("ballast", "wb") as file:
            file.write(bytes(4080 * (352 - files.used_block_count - 90)))

    rig = station(before=small, instrument=wired(10), at=MORNING - 3 * HOUR)
    assert not rig.status()["problems"]
    rig.runtime.run(24 * HOUR)
    assert "pull soon" in rig.status()["problems"][0]
    rig.runtime.run(3 * 24 * HOUR)
    assert "full" not in rig.status()["problems"][0]
    rig.runtime.run(2 * 24 * HOUR)
    assert "flash is full" in rig.status()["problems"][0]
    assert not rig.pull(confirm=False).lost
    stored = rig.status()["journal"]["stored"]
    rig.runtime.run(HOUR)
    assert rig.status()["journal"]["stored"] == stored
    rig.pull()
    rig.runtime.run(24 * HOUR)
    pulled = rig.pull()
    assert pulled.new > 1200 and not pulled.lost and rig.runtime.boots == 1
    assert "flash-was-full" in {finding["code"] for finding in rig.results()["T1"]["findings"]}
