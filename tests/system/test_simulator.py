"""The served station: its clock, its pace, and `flash` against it."""

import contextlib
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from helpers import pyracal, refusal
from pyracal.bench.flash import Flash
from pyracal.bench.rp2040 import Emulator, images
from pyracal.bench.runtime import BenchPort
from pyracal.bench.serve import Endpoint, Pace, serve
from pyracal.bench.simulation import prepare
from pyracal.bench.wiring import Bench
from pyracal.station.flashing.booting import answers, boot_traceback
from pyracal.station.link.protocol import Link


@contextlib.contextmanager
def served(runtime, speed):
    stop = threading.Event()
    with contextlib.closing(Endpoint(0)) as endpoint, ThreadPoolExecutor() as pool:
        server = pool.submit(serve, runtime, endpoint, speed, stop)
        try:
            yield endpoint.name
        finally:
            stop.set()
            server.result()


@pytest.mark.parametrize("kind", ["cpython", "rp2040"])
def test_a_clock_set_back_takes_the_sky_along_and_costs_no_time(kind):
    _, runtime = prepare(None, "pico", kind)
    with contextlib.closing(runtime):
        link = Link(BenchPort(runtime))
        before, earlier = link.ask("clock")["ticks"], int(runtime.bench.time) - 600
        for byte in f"clock {earlier}000 {before}\r".encode():
            runtime.send(bytes([byte]))
        for _ in range(5):
            runtime.run(2)
        after = link.ask("clock")
        assert after["ticks"] - before < 12000
        assert after["time"] == pytest.approx(runtime.bench.time, abs=1.5) and runtime.bench.time < earlier + 12


def test_the_pace_is_lifes_while_a_host_is_at_the_repl():
    pace = Pace(20, 100)
    assert pace.step(100.02) == pytest.approx(0.4)
    pace.hear(b"\r\x03", 100.03)
    assert pace.step(100.04) == pytest.approx(0.02)
    pace.hear(b"print(1)", 125)
    assert pace.step(150) == pytest.approx(0.1)
    pace.see(b'\n@7 ok {"protocol": 1')
    assert pace.step(150.02) == pytest.approx(0.4)


def test_at_the_default_speed_flash_finds_the_board_updates_it_and_shows_why_it_does_not_start(tmp_path):
    for name in ("logging", "datetime"):
        (tmp_path / f"{name}.py").write_text("raise RuntimeError('a broken library')")
    older = images.file_system({"station/obsolete/inner/module.mpy": b"x"})
    with contextlib.closing(Emulator(Bench(0, lambda _: 20), flash=images.flashed(older))) as board:
        board.power_on()
        board.run(3)
        with served(board, 600) as port:
            done = pyracal("flash", "--port", port, "--libraries", tmp_path)
        files = Flash.of("pico", board.flash()[images.FILES_AT :]).mount()
    assert refusal(done).endswith("fails to start: RuntimeError: a broken library")
    assert "with RP2040: board pico" in done.stdout and 'File "main.py"' in done.stdout
    assert "obsolete" not in [folder.rpartition("/")[2] for folder, _, _ in files.walk("/")]


def test_a_traceback_that_was_missed_is_had_again():
    files = images.file_system({"board.py": b"raise ValueError('bad SCK pin')"})
    with contextlib.closing(Emulator(Bench(0, lambda _: 20), flash=images.flashed(files))) as board:
        board.power_on()
        board.run(3)
        board.receive()
        assert not answers(BenchPort(board)) and board.bench.time < 10
        assert boot_traceback(BenchPort(board)).endswith('"board.py", line 1, in <module>\nValueError: bad SCK pin')
