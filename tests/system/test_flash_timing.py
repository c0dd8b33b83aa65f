"""The journal on each board's littlefs: how long it holds the processor, and what a change of settings keeps."""

import contextlib
import random
from types import SimpleNamespace

import pytest

from pyracal.bench.cpython import Processor
from pyracal.bench.cpython.files import Files
from pyracal.bench.cpython.importer import Importer
from pyracal.bench.flash import Flash
from pyracal.bench.wiring import Bench
from pyracal.data.archive.journal import parse_segment

PER_SEGMENT = 24  # flushes of one record each
RECORD = 1349


class PowerCut(Exception):
    pass


def installed(board):
    """A flash with many files on it, written as mpremote writes them."""
    flash = Flash.of(board)
    files = flash.mount()
    files.mkdir("station")
    for index in range(56):
        with files.open(f"station/module{index}.mpy", "wb") as file:
            file.write(bytes(2500))
    return flash


def settings_of(board):
    """What the board's own boot asks of `VfsLfs2`, if anything."""
    with contextlib.closing(Processor(Bench(0, lambda _: 20, board))) as processor:
        asked, volume = [], processor.flash.volume
        processor.flash.volume = lambda *sizes: asked.append(sizes) or volume(*sizes)
        processor.power_on()
        processor.run(3)
    return dict(zip(("readsize", "progsize", "lookahead"), asked[-1]))


@contextlib.contextmanager
def booted(flash, settings=None):
    """The firmware's journal alone. Without `settings`, the flash stays as MicroPython mounts it."""

    def after():
        if flash.cut:
            raise PowerCut

    files = Files(flash, after, random.Random(0))
    if settings:
        vfs = files.vfs_module()
        volume = vfs.VfsLfs2(flash, mtime=False, **settings)
        vfs.umount("/")
        vfs.mount(volume, "/")
    modules = {
        "micropython": SimpleNamespace(const=lambda value: value),
        "gc": SimpleNamespace(collect=lambda: None),
        "os": files.module(),
        "time": SimpleNamespace(ticks_ms=lambda: int(flash.busy * 1000), ticks_diff=lambda a, b: a - b),
    }
    modules["sys"] = SimpleNamespace(modules=modules)
    try:
        yield Importer("pico", modules, {"open": files.open}).load("station.storage.journal")
    finally:
        files.abandon()


def write(flash, journal, flushes):
    """The longest that an append or a flush took. A host confirms whenever the flash is full."""
    longest = 0
    for _ in range(flushes):
        began = flash.busy
        if not journal.append(1, 1, bytes([journal.next % 251]) * RECORD):
            journal.confirm(journal.identity, journal.stored)
        between = flash.busy
        journal.flush()
        longest = max(longest, between - began, flash.busy - between)
    return longest


def numbers_in(journal):
    files = []
    for base, size in journal.segments():
        with journal.open_segment(base) as file:
            files.append((base, file.read(size)))
    found = [(record.number, record.payload) for base, data in files for record in parse_segment(base, 0, data)[0]]
    assert all(payload == bytes([number % 251]) * RECORD for number, payload in found)
    return [number for number, _ in found]


@pytest.fixture(scope="module")
def old_esp32():
    """The image of a full flash, written with 32-byte reads and writes, and its slowest flush."""
    flash = installed("esp32")
    with booted(flash) as module:
        journal = module.Journal(b"12345678")
        longest = write(flash, journal, 56 * PER_SEGMENT)
        assert journal.confirmed
    return bytes(flash.image), longest


def test_an_esp32_flushes_a_full_journal_of_an_older_firmware_in_time(old_esp32):
    image, before = old_esp32
    flash = Flash.of("esp32", image)
    with booted(flash, settings_of("esp32")) as module:
        longest = write(flash, module.Journal(b""), 70 * PER_SEGMENT)
    print(f"esp32: {longest:.2f} s, and {before:.2f} s as MicroPython mounts it")
    assert longest < 0.8 and before > 2


@pytest.mark.parametrize("board", ["pico2", "esp32-s3"])
def test_a_large_flash_is_full_before_it_is_slow(board):
    flash = installed(board)
    with booted(flash, settings_of(board)) as module:
        journal = module.Journal(b"12345678")
        promised, longest = journal.space(), write(flash, journal, 64 * PER_SEGMENT)
        assert journal.space() < RECORD and not journal.dropped
        assert promised == pytest.approx(sum(size for _, size in journal.segments()), rel=0.001)
        longest = max(longest, write(flash, journal, 30 * PER_SEGMENT))
        assert len(journal.segments()) == 64
    print(f"{board}: {longest:.2f} s")
    assert longest < 0.8


def test_a_longer_journal_of_an_older_firmware_is_kept_until_it_is_confirmed():
    flash = installed("pico2")
    with booted(flash) as module:
        module._SEGMENTS = 1000
        journal = module.Journal(b"12345678")
        for _ in range(70 * PER_SEGMENT):
            journal.append(1, 1, bytes(RECORD))
        journal.flush()
    with booted(flash) as module:
        journal = module.Journal(b"")
        assert not journal.append(1, 1, bytes(RECORD)) and journal.full and len(journal.segments()) == 70
        journal.confirm(journal.identity, journal.stored)
        assert journal.append(1, 1, bytes(RECORD)) and len(journal.segments()) == 69
        write(flash, journal, 10)
        assert len(journal.segments()) == 64


def test_power_cuts_under_either_settings_lose_no_stored_record(old_esp32):
    """Every boot mounts with MicroPython's settings first, and an update writes with them."""
    chance, settings = random.Random(1), settings_of("esp32")
    for _ in range(4):
        flash, stored = Flash.of("esp32", old_esp32[0]), 0
        for cut in range(30):
            with booted(flash, None if cut % 5 == 4 else settings) as module, pytest.raises(PowerCut):
                journal = module.Journal(b"")
                assert not journal.damaged and journal.stored >= stored
                flash.cut_at = flash.operations + chance.randint(1, chance.choice([10, 120]))
                while True:
                    stored = journal.stored
                    write(flash, journal, 1)
        with booted(flash) as module:
            numbers = numbers_in(module.Journal(b""))
        assert numbers == list(range(numbers[0], numbers[-1] + 1))
        assert numbers[-1] >= stored and len(numbers) > 50 * PER_SEGMENT
        assert len(flash.mount().listdir("station")) == 56


def test_settings_written_after_the_remount_can_be_read_and_replaced_before_it():
    """littlefs keeps files of up to 512 bytes inside their folder, which is more than the smaller cache holds."""
    flash, settings = installed("esp32"), settings_of("esp32")
    for size in (10, 200, 480, 3000):
        for writer, reader in ((settings, None), (None, settings)):
            value = f"{writer}"[0] * size
            with booted(flash, writer) as module:
                module.store.save("campaign", value)
            with booted(flash, reader) as module:
                assert module.store.load("campaign") == value
