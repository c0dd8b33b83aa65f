"""A pull confirms only what the archive holds, or what is lost for good."""

import itertools
import random

import pytest

import faults
import helpers
from helpers import HOUR, MORNING, wired
from pyracal import InputError
from pyracal.data.archive import journal
from pyracal.data.archive.store import open_archive
from pyracal.station.link.pull import pull


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """The flash of a stopped station with three journal files, and its records."""
    with helpers.running(tmp_path_factory.mktemp("recorded"), instrument=wired(20)) as rig:
        rig.runtime.run(7 * HOUR)
        rig.link.ask("stop")
        rig.runtime.power_off()
        return bytes(rig.runtime.flash.image)


@pytest.fixture
def rig(station, recorded):
    """With `files`, the base and size of each, and `truth`, every record."""

    def restore(_, runtime):
        runtime.flash.image[:] = recorded

    made = station(instrument=wired(20), at=MORNING + 8 * HOUR, before=restore)
    made.link.ask("stop")
    made.files = made.link.ask("segments")["segments"]
    with open_archive(made.folder / "truth.sqlite", create=True) as archive:
        pull(made.link, archive, confirm=False)
        made.truth = archive.records(made.link.hello["journal"])
    assert len(made.files) == 3
    return made


def held(rig):
    with open_archive(rig.archive) as archive:
        return archive.records(rig.link.hello["journal"])


def missing(rig):
    return sorted({record.number for record in rig.truth} - {record.number for record in held(rig)})


def confirmed(rig):
    return rig.status()["journal"]["confirmed"]


def pulled(rig):
    return rig.command("pull", "--archive", rig.archive)


def touching(rig, base, start, end):
    """The numbers of the records that have bytes in that part of a file."""
    numbers, at = [], 21
    for record in rig.truth[base - 1 :]:
        first, at = at, at + journal.least_size(record, journal.FORMAT)
        if first < end and start < at:
            numbers.append(record.number)
    return numbers


def assert_whole(rig):
    assert pulled(rig).exit_code == 0
    assert held(rig)[: len(rig.truth)] == rig.truth and confirmed(rig) == held(rig)[-1].number


def flipped(data):
    return data[: len(data) // 2] + bytes([data[len(data) // 2] ^ 4]) + data[len(data) // 2 + 1 :]


SPOILT = {
    "refused": lambda _: faults.refuse(),
    "empty": lambda _: b"",
    "short": lambda data: data[: len(data) // 3] + data[len(data) // 3 + 1 :],
    "zeros": lambda data: bytes(len(data)),
    "flipped": flipped,
    "not base64": lambda _: "?",
    "not text": lambda _: None,
}


@pytest.mark.parametrize("kind", SPOILT)
def test_reads_that_fail_from_the_third_on_leave_the_rest_unconfirmed(rig, kind):
    for _ in range(2):
        count = itertools.count()
        faults.spoil_reads(rig.link, lambda *read, count=count: read[2] if next(count) < 2 else SPOILT[kind](read[2]))
        done = pulled(rig)
        assert done.exit_code == 3 and "not confirmed" in done.output and "Missing" not in done.output
        assert 0 < confirmed(rig) < missing(rig)[0]
    faults.spoil_reads(rig.link, None)
    assert_whole(rig)


@pytest.mark.parametrize("kind", SPOILT)
def test_reads_that_fail_now_and_then_cost_nothing(rig, kind):
    chance = random.Random(1)
    faults.spoil_reads(rig.link, lambda _, __, data: SPOILT[kind](data) if chance.random() < 0.2 else data)
    assert_whole(rig)
    with open_archive(rig.archive) as archive:
        assert not archive.database.execute("SELECT * FROM damage").fetchall()


def test_bytes_from_the_wrong_place_are_read_again(rig):
    replies = []

    def stale(_, __, data):
        replies.append(data)
        return replies[-2] if len(replies) == 10 else data

    faults.spoil_reads(rig.link, stale)
    assert_whole(rig)
    assert len(replies[8]) == len(replies[9])


@pytest.mark.parametrize("error", ["refusal", "silence"])
def test_long_reads_that_fail_are_made_in_smaller_pieces(rig, error):
    def short_of_memory(_, __, data):
        if len(data) > 400 and error == "silence":
            raise TimeoutError
        return data if len(data) <= 400 else faults.refuse("that failed: MemoryError()")

    faults.spoil_reads(rig.link, short_of_memory)
    assert_whole(rig)


def failing_at(rig, base, start, end, spoil):
    def read(file, offset, data):
        return spoil(data) if file == base and offset < end and start < offset + len(data) else data

    faults.spoil_reads(rig.link, read)


@pytest.mark.parametrize("start", [0, 8192])
def test_an_unreadable_block_costs_only_its_records_and_is_given_up_at_the_second_pull(rig, start):
    base = rig.files[1][0]
    failing_at(rig, base, start, start + 4096, SPOILT["refused"])
    within = touching(rig, base, start, start + 4096)
    assert pulled(rig).exit_code == 3 and missing(rig) == within and confirmed(rig) == within[0] - 1
    done = pulled(rig)
    assert done.exit_code == 3 and f"Missing, as damaged or already freed on the station: records {within[0]} to" in (
        done.output
    )
    assert confirmed(rig) == rig.truth[-1].number and pulled(rig).exit_code == 0
    faults.spoil_reads(rig.link, None)  # while the file is there, it is still tried
    assert_whole(rig)


def test_bytes_that_never_read_alike_are_given_up_at_the_second_pull(rig):
    chance, base = random.Random(0), rig.files[0][0]

    def weak(file, offset, data):
        at = 5000 - offset
        if file != base or not 0 <= at < len(data):
            return data
        return data[:at] + bytes([data[at] ^ chance.randrange(1, 256)]) + data[at + 1 :]

    faults.spoil_reads(rig.link, weak)
    (number,) = touching(rig, base, 5000, 5001)
    assert rig.pull().left == [(number, number)] and confirmed(rig) == number - 1
    assert rig.pull().lost == [(number, number)] and confirmed(rig) == rig.truth[-1].number


def test_a_refusal_that_is_not_the_flashs_is_never_taken_for_damage(rig):
    failing_at(rig, rig.files[1][0], 300, 400, lambda _: faults.refuse("that failed: MemoryError()"))
    for _ in range(3):
        done = pulled(rig)
        assert done.exit_code == 3 and "MemoryError" in done.output and confirmed(rig) < missing(rig)[0]


def test_a_ruined_block_of_real_littlefs_does_not_block_confirmation(rig):
    base = rig.files[1][0]
    faults.ruin_block(rig, f"journal/{base:08x}", 14000)
    assert "Missing" in pulled(rig).output
    assert confirmed(rig) == held(rig)[-1].number
    assert 40 < len(missing(rig)) and set(missing(rig)) <= set(touching(rig, base, 12250, 16384))


def test_a_reboot_and_a_file_freed_in_mid_pull(rig):
    def free(done, _):
        if 5000 < done and rig.runtime.boots == 1:
            faults.while_off(rig, lambda files: files.remove(faults.segments(files)[0]))

    result = rig.pull(progress=free)
    assert not result.complete and not result.left
    assert result.lost == [(missing(rig)[0], rig.files[1][0] - 1)] and missing(rig)[0] > 30
    assert rig.pull().complete


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt(), 130), (InputError("the port has gone"), 3)])
def test_an_interrupted_pull_says_so_and_confirms_nothing(rig, error, status):
    write, count = rig.link.port.write, itertools.count()

    def failing(data):
        if next(count) > 25:
            raise error
        write(data)

    rig.link.port.write = failing
    done = pulled(rig)
    rig.link.port.write = write
    assert done.exit_code == status and "pull" in done.output and held(rig) and confirmed(rig) == 0
    assert_whole(rig)


def test_a_full_disk_confirms_nothing(rig):
    with pytest.raises(InputError, match="disk is full"), open_archive(rig.archive, create=True) as archive:
        archive.database.execute("PRAGMA max_page_count = 30")
        pull(rig.link, archive)
    assert held(rig) and confirmed(rig) == 0
    assert_whole(rig)


def test_each_archive_confirms_for_itself(rig):
    with open_archive(rig.folder / "other.sqlite", create=True) as other:
        pull(rig.link, other)
    failing_at(rig, rig.files[0][0], 300, 400, SPOILT["refused"])
    assert pulled(rig).exit_code == 3
    faults.spoil_reads(rig.link, None)
    assert_whole(rig)


@pytest.mark.parametrize("past", ["refused", "wrong once", "recovered"])
def test_what_an_earlier_release_left_out_is_fetched(rig, past):
    """It kept the records of a part-read file, and took any bad read for damage."""
    identity, (base, size) = rig.link.hello["journal"], rig.files[0]
    rig.runtime.power_off()
    data = faults.contents(rig.runtime.flash.mount(), f"journal/{base:08x}")
    rig.runtime.power_on()
    records, damage = journal.parse_segment(base, 0, data[:5000] if past == "refused" else flipped(data))
    with open_archive(rig.archive, create=True) as archive:
        reached, damage = 0 if past == "refused" else size, [] if past == "recovered" else damage
        archive.add(identity, rig.link.hello["station"], base, reached, records, damage)
    rig.link.ask(f"confirm {identity} {rig.truth[-1].number}")
    assert_whole(rig)


def test_numbers_that_the_station_used_again_are_not_confirmed(rig):
    rig.pull(confirm=False)
    faults.while_off(rig, lambda files: files.remove(faults.segments(files)[-1]))
    faults.while_off(rig, lambda files: files.remove(faults.segments(files)[-1]))
    rig.power_cycle(14 * HOUR)
    rig.link.ask("start")
    rig.runtime.run(7 * HOUR)
    with pytest.raises(InputError, match="new (archive|one)"):
        rig.pull()
    assert confirmed(rig) == 0


def test_a_sound_pull_asks_for_each_byte_once(rig):
    sizes = []
    faults.spoil_reads(rig.link, lambda _, __, data: sizes.append(len(data)) or data)
    rig.pull()
    assert sum(sizes) == sum(size for _, size in rig.files) and max(sizes) == 3072
    sizes.clear()
    assert rig.pull().complete and not sizes
