"""The firmware on stock MicroPython, on the emulated RP2040."""

import contextlib
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pestering
import pytest

from helpers import MORNING, pyracal, refusal, wired
from pyracal import calibrate
from pyracal.bench import demo, scenario
from pyracal.bench.cpython import Processor
from pyracal.bench.flash import BLOCKS, Flash
from pyracal.bench.rp2040 import Emulator, images, probes
from pyracal.bench.serve import Endpoint, serve
from pyracal.campaign.write import to_toml
from pyracal.data.archive.store import open_archive
from pyracal.loading import load
from pyracal.station.flashing.compiling import compiled_files
from pyracal.station.flashing.remote import Remote
from pyracal.station.link.pull import pull


@contextlib.contextmanager
def served(board):
    stop = threading.Event()
    with contextlib.closing(Endpoint(0)) as endpoint, ThreadPoolExecutor() as pool:
        server = pool.submit(serve, board, endpoint, 1, stop)
        try:
            yield endpoint.name
        finally:
            stop.set()
            server.result()


def campaign_in(folder):
    folder.mkdir()
    fields = {
        "method": "iso9847-Ia",
        "site": {"latitude": 39.742, "longitude": -105.18},
        "data": [{"archive": "pyracal.sqlite"}],
        "instrument": wired(7),
    }
    (folder / "campaign.toml").write_text(to_toml(fields))
    return load(folder / "campaign.toml")


def measure(runtime, campaign):
    """Two series, a reset, two more, and a pull."""
    link = demo.begin(runtime, campaign)
    runtime.run(MORNING + 600 + 1300 - runtime.bench.time)
    boots = runtime.boots
    runtime.send(b"\x03")  # stops the firmware, so the watchdog resets the board
    runtime.run(1320)
    assert runtime.boots == boots + 1
    assert link.ask("status")["instruments"][1]["series"] == 4
    with open_archive(campaign.path.parent / "pyracal.sqlite", create=True) as archive:
        pull(link, archive)
    return link, calibrate(campaign.path).to_dict()["instruments"]


def files_on(board):
    return Flash(BLOCKS["pico"], board.flash()[images.FILES_AT :]).mount()


def test_flashed_with_mpremote_it_measures_as_under_cpython(tmp_path):
    campaign = campaign_in(tmp_path / "emulated")
    bench = scenario.build(campaign, MORNING).bench
    with contextlib.closing(Emulator(bench, flash=images.blank_flash())) as board, socket.socket() as offline:
        offline.bind(("127.0.0.1", 0))
        board.power_on()
        board.run(3)
        board.execute("with open('main.py', 'w') as file: file.write('mine = 1')")
        with served(board) as port:
            assert "is an rp2" in refusal(pyracal("flash", "--board", "esp32", "--port", port))
            index = f"http://127.0.0.1:{offline.getsockname()[1]}"
            done = pyracal("flash", "--board", "pico", "--port", port, "--index", index)
        assert done.returncode == 0, done.stdout + done.stderr
        assert "offline" in done.stdout and "chip 2 noise" in done.stdout
        assert files_on(board).stat("main.py.before-pyracal").size == 8
        bench.time = MORNING + 600
        _, emulated = measure(board, campaign)

    campaign = campaign_in(tmp_path / "cpython")
    with contextlib.closing(Processor(scenario.build(campaign, MORNING + 600).bench)) as processor:
        _, modelled = measure(processor, campaign)
    for serial, result in emulated.items():
        assert result["sensitivity"] == pytest.approx(modelled[serial]["sensitivity"], rel=0.0002)
        assert "station-audited" in [note["code"] for note in result["notes"]]  # in single precision


def test_an_update_of_a_running_station_can_be_interrupted_and_repeated(tmp_path):
    campaign = campaign_in(tmp_path / "campaign")
    older = "import os; os.mkdir('station'); open('station/obsolete.mpy', 'w').close()"
    (tmp_path / "pins.toml").write_text("cs4 = -1")
    for name in ("logging", "datetime"):  # they stand in for micropython-lib's, and refuse to load
        (tmp_path / f"{name}.py").write_text("raise ImportError")
    flash = images.flashed()
    with contextlib.closing(Emulator(scenario.build(campaign, MORNING).bench, flash=flash)) as board:
        link = demo.begin(board, campaign)
        board.run(700)
        with served(board) as port:  # an update that got as far as breaking one file
            Remote(port).run("exec", f"open('maintenance', 'w').close(); open('station.pack', 'w').close(); {older}")
        board.run(20)
        assert "maintenance" in files_on(board).listdir()
        with served(board) as port:
            command = ["flash", "--board", "pico", "--port", port]
            done = pyracal(*command, "--libraries", tmp_path, "--pins", tmp_path / "pins.toml")
            assert done.returncode == 0, done.stdout + done.stderr
            assert f"Copying 4 of {len(compiled_files('pico')) + 3} files" in done.stdout
            again = pyracal(*command, "--no-mip")  # now with the watchdog armed
            assert again.returncode == 0 and "Copying 0 of" in again.stdout, again.stdout + again.stderr
        assert "station" not in files_on(board).listdir()
        board.run(700)
        assert link.ask("hello")["journal"] == link.hello["journal"]
        assert link.ask("status")["instruments"][1]["series"] == 2


def test_the_sun_in_single_precision():
    assert probes.sun_error(100) < 0.02


def test_running_ahead_of_rp2040js_changes_no_cycle_and_no_byte():
    def booted(plain):
        bench = scenario.build(pestering.full_table("iso9847-Ia", 2), MORNING).bench
        with contextlib.closing(Emulator(bench, plain=plain)) as board:
            board.power_on()
            board.run(3)
            printed = board.execute("import math\nprint(3**200 // 7**30, math.sin(1e3), sorted({-5, 9, 2}))")
            return printed, board.cpu_seconds

    assert booted(plain=False) == booted(plain=True)
