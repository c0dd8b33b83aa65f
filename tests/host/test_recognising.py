"""`flash` tells the boards apart by what MicroPython says of itself."""

import re

import pytest

from helpers import ROOT
from pyracal import InputError
from pyracal.bench.cpython.chips import CHIPS
from pyracal.resources import BOARDS
from pyracal.station.flashing import install, pins
from pyracal.station.flashing.identity import Identity


def identity(platform, machine, version=(1, 26, 1)):
    return Identity(platform, machine, list(version), 0x1306)


@pytest.mark.parametrize("board", BOARDS)
def test_each_board_is_recognised(board):
    found = identity(CHIPS[board].platform, CHIPS[board].machine)
    assert found.board == board and not found.problem(None) and not found.problem(board) and not found.advice()


@pytest.mark.parametrize(
    ("platform", "machine", "board"),
    [
        ("rp2", "Raspberry Pi Pico2 with RP2350-RISCV", "pico2"),
        ("rp2", "W5500-EVB-Pico with RP2040", "pico"),
        ("esp32", "Generic ESP32 module with SPIRAM with ESP32", "esp32"),
        ("esp32", "Generic ESP32 module with ESP32-D2WD", "esp32"),
        ("esp32", "TinyPICO with ESP32-PICO-D4", "esp32"),
        ("esp32", "Generic ESP32S3 module with ESP32-S3", "esp32-s3"),
        ("esp32", "TinyS3 with ESP32-S3-FN8", "esp32-s3"),
        ("esp32", "Generic ESP32S2 module with ESP32S2", None),
        ("esp32", "ESP32C3 module with ESP32-C3", None),
        ("esp32", "Generic ESP32P4 module with WIFI module of external ESP32C6 with ESP32-P4", None),
        ("pyboard", "PYBv1.1 with STM32F405RG", None),
    ],
)
def test_other_builds_go_by_their_chip(platform, machine, board):
    assert identity(platform, machine).board == board


def test_pico_stands_for_any_pico_and_no_other_name_is_loose():
    wireless, s3 = identity("rp2", CHIPS["pico-w"].machine), identity("esp32", CHIPS["esp32-s3"].machine)
    assert not wireless.problem("pico")
    assert "not --board pico2" in wireless.problem("pico2") and "not --board esp32;" in s3.problem("esp32")


def test_the_manuals_pins_keep_off_the_ethernet_chip_and_the_defaults_do_not(tmp_path):
    taken, path = identity("rp2", "W5500-EVB-Pico with RP2040").taken_pins, tmp_path / "pins.toml"
    assert "Ethernet" in pins.stored_problem("pico", "", taken) and not pins.stored_problem("pico", "")
    path.write_text("led = -1")
    with pytest.raises(InputError, match="Ethernet"):
        pins.settings_file("pico", path, taken)
    path.write_text(re.findall(r"```toml\n(.*?)```", (ROOT / "docs/flashing.md").read_text("utf-8"), re.DOTALL)[1])
    assert not pins.stored_problem("pico", pins.settings_file("pico", path, taken).decode(), taken)


def test_a_usb_console_that_can_hang_is_mentioned():
    assert "1.26.1" in identity("rp2", CHIPS["pico"].machine, (1, 26, 0)).advice()
    assert not identity("esp32", CHIPS["esp32"].machine, (1, 26, 0)).advice()


@pytest.mark.parametrize(
    ("about", "stored", "said"),
    [
        (["esp32", "ESP32C3 module with ESP32C3", [1, 25, 0], 6], "", "no pins for this board .ESP32C3 module"),
        (["rp2", "", [1, 18, 0], 0], "", "1.23 or later"),
        (["rp2", CHIPS["pico-w"].machine, [1, 25, 0], 6], "lamp = 28", "give --pins: lamp and led are both on GPIO 28"),
        (["rp2", "W5500-EVB-Pico with RP2040", [1, 25, 0], 6], "", "give --pins: sck = 18: .* Ethernet chip"),
        (["rp2", "W5100S-EVB-Pico with RP2040", [1, 25, 0], 6], "led = -1", "Ethernet chip"),
    ],
)
def test_a_refused_board_is_only_asked_and_restarted(monkeypatch, tmp_path, about, stored, said):
    monkeypatch.setenv("PYRACAL_CACHE", str(tmp_path))  # or the cases would reserve one port
    (tmp_path / "pins.toml").write_text(stored)
    answer, done = [about, pins.settings_file("pico", tmp_path / "pins.toml").decode()], []
    monkeypatch.setattr(install.Remote, "evaluate", lambda *_: done.append("asked") or answer)
    monkeypatch.setattr(install.Remote, "reset", lambda _: done.append("reset"))
    with pytest.raises(InputError, match=said):
        install.install("loop://", None, None, {}, False, None, done.append)
    assert done == ["asked", "reset"]
