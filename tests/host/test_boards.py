import re
import runpy

import pytest

from helpers import ROOT
from pyracal import InputError, __version__
from pyracal.resources import BOARDS, board_pins
from pyracal.station.flashing import pins


@pytest.mark.parametrize("board", BOARDS)
def test_default_pins_are_possible(board):
    assert pins.problem(board, board_pins(board)) is None


def test_the_esp32_avoids_strapping_flash_psram_and_console_pins():
    assert not set(board_pins("esp32").values()) & {0, 1, 2, 3, 5, *range(6, 13), 15, 16, 17}


def test_the_s3_avoids_strapping_usb_flash_psram_and_console_pins():
    assert not set(board_pins("esp32-s3").values()) & {0, 3, 19, 20, *range(22, 38), 43, 44, 45, 46}


@pytest.mark.parametrize("board", sorted(set(BOARDS) - {"esp32"}))
def test_every_function_has_a_pin(board):
    """RS-485 aside, for which an ESP32-S3 has none to spare, and whose enable few transceivers need."""
    unfitted = {name for name in board_pins("pico") if board_pins(board)[name] < 0}
    assert unfitted == {"rs485_enable"} | ({"rs485_tx", "rs485_rx"} if board == "esp32-s3" else set())


def test_the_build_page_lists_the_board_files_pins():
    rows = re.findall(r"^\| `(\w+)`" + r" \| (\d+|-)" * 4, (ROOT / "docs/build.md").read_text("utf-8"), re.MULTILINE)
    columns = {"pico": 1, "pico2": 1, "pico-w": 2, "pico2-w": 2, "esp32": 3, "esp32-s3": 4}
    for board in BOARDS:
        column = columns[board]
        assert {row[0]: -1 if row[column] == "-" else int(row[column]) for row in rows} == board_pins(board)


@pytest.mark.parametrize(
    ("board", "text", "said"),
    [
        ("esp32", "miso = 12", "flash voltage"),
        ("esp32", "cs1 = 35", "input only"),
        ("esp32", "cs1 = 7", "not free"),
        ("esp32-s3", "cs4 = 22", "does not exist"),
        ("esp32-s3", "led = 19", "USB"),
        ("esp32-s3", "led = 35", "PSRAM"),
        ("esp32-s3", "led = 3", "UART claims"),
        ("pico-w", "led = 25", "radio"),
        ("pico2", "sck = 19", "RP2350 cannot put sck"),
        ("pico", "sck = 19", "cannot put sck"),
        ("pico", "cs2 = 17", "both on GPIO 17"),
        ("pico", "cs2 = -1", "from cs1 upwards"),
        ("pico", "cs4 = -1\ncs3 = -1\nrs485_rx = 21", "one UART"),
        ("esp32", "rs485_tx = 16", "go together"),
        ("pico", "onewire = 1", "did you mean 'one_wire'"),
    ],
)
def test_impossible_pins_are_refused(board, text, said, tmp_path):
    (tmp_path / "pins.toml").write_text(text)
    with pytest.raises(InputError, match=said):
        pins.settings_file(board, tmp_path / "pins.toml")


def test_pins_that_were_stored_before_there_was_rs485_still_pass():
    assert pins.problem("pico", board_pins("pico") | {"gps_rx": -1, "led": 0, "lamp": 1}) is None


def test_the_firmware_uses_changed_pins(station, tmp_path):
    (tmp_path / "pins.toml").write_text("one_wire = 22\ncs4 = -1")

    def rewire(scenario, runtime):
        scenario.bench.pins["one_wire"] = 22
        files = runtime.flash.mount()
        with files.open("pins.set", "wb") as file:
            file.write(pins.settings_file("pico", tmp_path / "pins.toml"))

    rig = station(before=rewire)
    rig.runtime.run(10)
    assert rig.status()["air"] > 10


def test_package_json_and_the_versions_are_current():
    tool = runpy.run_path(str(ROOT / "tools/package_json.py"))
    assert tool["PATH"].read_text("utf-8") == tool["text"](), "run tools/package_json.py"
    assert f'VERSION = "{__version__}"' in (ROOT / "firmware/station/version.py").read_text("utf-8")
