"""The front end's circuit under ngspice, and the manual's pictures and parts list against their source."""

import re
import runpy
import shutil
import sys
from xml.etree import ElementTree

import pytest

from helpers import ROOT
from pyracal.resources import BOARDS, board_files

SOURCE = ROOT / "boards" / "front_end"
TOOL = runpy.run_path(str(ROOT / "tools" / "benchmark_front_end.py"))
Circuit, VALUES = TOOL["Circuit"], TOOL["VALUES"]
SURGE, PIN, CABLE = VALUES["surge_ohms"], VALUES["pin_ohms"], VALUES["cable_farads"]
DIFFERENTIAL, COMMON = VALUES["differential_farads"], VALUES["common_farads"]
PAGE = (ROOT / "docs" / "build.md").read_text("utf-8")

needs_ngspice = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")


@needs_ngspice
@pytest.mark.parametrize("ohms", TOOL["SENSORS"])
@pytest.mark.parametrize("leads", [2, 1], ids=["differential", "pseudo-differential"])
def test_the_time_constant_is_that_of_each_capacitor_behind_its_resistors(ohms, leads):
    expected = ohms * (CABLE + DIFFERENTIAL + COMMON) + leads * SURGE * DIFFERENTIAL + (SURGE + PIN) * COMMON
    assert TOOL["time_constant"](Circuit(ohms, differential=leads == 2)) == pytest.approx(expected, rel=0.005)


@needs_ngspice
@pytest.mark.parametrize("ohms", TOOL["SENSORS"])
def test_all_resistors_times_all_capacitors_come_close(ohms):
    """That product also puts the cable behind the series resistors, and C1 behind the pins': 12 µs too much."""
    lumped = (ohms + 2 * (SURGE + PIN)) * (DIFFERENTIAL + COMMON / 2 + CABLE)
    too_much = 2 * (SURGE + PIN) * CABLE + 2 * PIN * DIFFERENTIAL
    assert TOOL["time_constant"](Circuit(ohms)) == pytest.approx(lumped - too_much, rel=0.04)


@needs_ngspice
def test_a_surge_would_overload_a_pin_behind_100_ohms():
    weaker = Circuit(30, changed={"R3": 100, "R4": 100})
    assert TOOL["stress"](weaker, "plus", 1000, surge=True).pin > TOOL["PIN_LIMIT_AMPS"]


@needs_ngspice
def test_no_fault_overloads_a_pin_and_the_manual_has_the_figures(capsys):
    assert TOOL["main"]() == 0
    tables = capsys.readouterr().out.strip().split("\n\n")
    assert len(tables) == 4
    printed = [line for table in tables for line in table.splitlines() if not line.startswith("|---")]
    for line in printed:
        title = line.split("|")[1]
        stated = [numbers(row) for row in PAGE.splitlines() if row.startswith(f"|{title}|")]
        # Another version of ngspice may differ a little.
        assert pytest.approx(numbers(line), rel=0.02) in stated, line


def test_the_supply_feeds_four_chips_with_their_pt100s_where_220_ohms_would_not():
    least = {ohms: TOOL["supply_margins"](ohms, 0)[0] for ohms in (220, TOOL["part_values"]()["R13"])}
    assert [amps > TOOL["REGULATOR_AMPS"][0] for amps in least.values()] == [False, True]


def numbers(line):
    return [float(number) for number in re.findall(r"\d+\.?\d*", line)]


@pytest.fixture(scope="module")
def drawn():
    pytest.importorskip("schemdraw", reason="the `test` extra has schemdraw")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(SOURCE)
        tool = runpy.run_path(str(SOURCE / "draw.py"))
        yield tool["files"](), tool["parts"].labels()
    for path in SOURCE.glob("*.py"):
        sys.modules.pop(path.stem, None)


def words(svg):
    return [span.text for span in ElementTree.fromstring(svg).findall(".//{*}tspan")]


def test_the_pictures_and_the_parts_list_are_current(drawn):
    files = dict(drawn[0])
    assert files.pop("build.md") == PAGE, "run boards/front_end/draw.py"
    assert set(files) == set(re.findall(r"\((schematic-\w+\.svg)\)", PAGE))
    for name, svg in files.items():
        assert words((ROOT / "docs" / name).read_text("utf-8")) == words(svg), "run boards/front_end/draw.py"


def test_every_listed_part_is_drawn_with_its_value(drawn):
    files, labels = drawn
    text = " ".join(word for name, svg in files.items() if name.endswith(".svg") for word in words(svg))
    assert len(labels) > 40
    assert [ref for ref, value in labels.items() if not re.search(rf"\b{ref}:? {value}", text)] == []


def test_the_manuals_keys_are_those_of_the_circuit():
    assert f"series_resistance = {SURGE + PIN} " in PAGE
    assert f"bias_resistance = {VALUES['bias_ohms']} " in PAGE


@pytest.mark.parametrize("board", BOARDS)
def test_none_of_it_goes_on_a_board(board):
    assert [path for path in board_files(board).values() if SOURCE in path.parents] == []
