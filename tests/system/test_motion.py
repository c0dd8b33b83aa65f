"""The tracker and the shade, against the bench's own mount."""

import numpy as np
import pytest

from helpers import DAY, HOUR, MORNING, codes
from pyracal import InputError
from pyracal.bench.campaigns import demo_campaign
from pyracal.data.archive import journal

SOLSTICE = 1782000000  # 2026-06-21 00:00 UTC
EQUINOX = 1773964800  # 2026-03-20
TRACKER = {"steps_per_degree": 100, "backlash": 0.3}
SENSOR = {"channels": [6, 7, 8, 9]}


def motors_are_off(rig):
    return rig.bench.sense(rig.bench.pins["enable"]) == 1


def error(rig):
    return rig.scenario.mount.error(rig.scenario.sky.light(rig.bench.time).sun)


def sight(rig):
    """An operator who centres the spot to a fiftieth of a degree."""

    def steer(_):
        mount = rig.scenario.mount
        across, up = mount.offsets(rig.scenario.sky.light(rig.bench.time).sun)
        turn = across / max(np.cos(np.radians(mount.elevation.angle)), 0.2)
        return f"{turn:.3f} {up:.3f}" if np.hypot(across, up) > 0.02 else ""

    return rig.command("align", prompt=steer).output


@pytest.mark.parametrize(
    ("latitude", "day"),
    [(0, EQUINOX), (0, SOLSTICE), (20, SOLSTICE), (23.44, SOLSTICE), (45, SOLSTICE), (-45, EQUINOX), (70, SOLSTICE)],
)
def test_after_alignment_it_points_within_a_tenth_of_a_degree_all_day(station, latitude, day):
    def askew(built, _):
        built.mount.facing += 4
        built.mount.elevation_offset, built.mount.tilt, built.mount.tilt_towards = 0.7, 1.2, 60

    site = {"latitude": latitude, "longitude": 0}
    rig = station("iso9847-Ic", at=day - DAY + 8 * HOUR, before=askew, site=site, station={"tracker": TRACKER})
    rig.link.ask("stop")
    for _ in range(3):
        said = sight(rig)
        rig.runtime.run(3.2 * HOUR)
    assert "Aligned" in said
    rig.runtime.run(day + 600 - rig.bench.time)
    rig.link.ask("start")
    rig.runtime.run(300)
    errors = []
    while rig.bench.time < day + DAY + 9 * HOUR:  # into the next day, for the cable's sake
        rig.runtime.run(7)
        unwinding = latitude == 70 and abs(rig.bench.time - day - DAY) < 1500
        if rig.scenario.sky.light(rig.bench.time).sun[2] > 0 and not unwinding:
            errors.append(error(rig))
    print(f"latitude {latitude}: {max(errors):.3f}° at worst")
    assert len(errors) > 7000 and max(errors) < 0.1
    mount = rig.scenario.mount
    assert mount.azimuth.reached[1] <= 270.5 and mount.azimuth.lost == mount.elevation.lost == 0
    assert rig.bench.moves_in_scans == 0 and rig.status()["late_ms"] <= 2
    assert not [code for code, _ in rig.events() if code in ("tracker-slip", "motion-fault")]


def test_a_correction_beyond_the_limits_is_refused_and_aligning_goes_on(station):
    rig = station("iso9847-Ic", at=MORNING + 3 * HOUR, station={"tracker": TRACKER})
    rig.link.ask("stop")
    typed, pause = iter(["0 40", "nan 1", "0 0.1", ""]), rig.link.port.pause
    deadline = rig.bench.time + HOUR
    rig.link.port.pause = lambda _: pause(5) if rig.bench.time < deadline else pytest.fail("align hangs")
    said = rig.command("align", prompt=lambda _: next(typed)).output
    assert "beyond the mount's limits" in said and "Sighting 1 is stored" in said


def test_a_sun_beyond_the_limits_ends_aligning(station):
    rig = station("iso9847-Ic", station={"tracker": TRACKER | {"azimuth_limits": [-30, 30]}})
    rig.link.ask("stop")
    pause, deadline = rig.link.port.pause, rig.bench.time + HOUR
    rig.link.port.pause = lambda _: pause(5) if rig.bench.time < deadline else pytest.fail("align hangs")
    with pytest.raises(InputError, match="beyond the mount's limits"):
        rig.command("align", prompt=lambda _: "")


def test_it_parks_at_night_with_the_motors_off(station):
    rig = station("iso9847-Ic", at=MORNING + 9 * HOUR)
    rig.runtime.run(4 * HOUR)
    mount = rig.scenario.mount
    assert motors_are_off(rig) and abs(mount.azimuth.angle) < 0.1 and abs(mount.elevation.angle) < 0.1


def test_the_sun_sensor_trims_and_is_ignored_under_cloud(station):
    rig = station("iso9847-Ic", station={"tracker": TRACKER | {"sun_sensor": SENSOR}})
    rig.scenario.mount.elevation_offset, rig.scenario.mount.facing = 0.8, 180.7
    rig.runtime.run(900)
    assert error(rig) < 0.06
    light = rig.scenario.sky.light
    rig.scenario.sky.light = lambda time: light(time)._replace(dni=0, dhi=400)
    rig.runtime.run(900)
    assert error(rig) < 0.1


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (lambda built: setattr(built.mount.elevation, "jammed", True), "elevation axis never reached"),
        (lambda built: built.bench.set_input("az_home", 0), "azimuth axis never reached"),
        (lambda built: built.bench.set_input("az_home", 1), "does not release"),
        (lambda built: built.bench.set_input("stall", 1), "reports a stall"),
    ],
)
def test_a_stuck_switch_or_axis_stops_the_motors_and_flags_the_readings(station, fault, said):
    rig = station("iso9847-Ic", before=lambda built, _: fault(built), station={"tracker": TRACKER, "stall_input": True})
    rig.runtime.run(400)
    assert motors_are_off(rig) and any(said in text for text in rig.status()["problems"])
    assert all(reading.state & journal.OFF_SUN for reading in rig.runs()[0].readings)


def test_a_stall_by_day_is_found_and_its_readings_are_not_used(station):
    rig = station("g167-sum")
    rig.runtime.run(HOUR)
    rig.scenario.mount.azimuth.jammed = True
    rig.runtime.run(HOUR)
    assert motors_are_off(rig) or not rig.status()["tracker"]["homed"]
    rig.scenario.mount.azimuth.jammed = False
    rig.runtime.run(2 * HOUR)
    result = rig.results()["T2"]
    assert "tracker-slipped" in codes(result) and error(rig) < 0.1
    assert result["sensitivity"] == pytest.approx(rig.scenario.truth["T2"], rel=0.0002)


def test_the_stop_input_halts_a_move_until_a_command_clears_it(station):
    rig = station("iso9847-Ic", station={"tracker": TRACKER, "stop_input": True})
    axis = rig.scenario.mount.azimuth
    axis.moved = lambda: axis.steps == 2000 and rig.bench.set_input("stop", 1)
    rig.runtime.run(60)
    rig.bench.set_input("stop", 0)
    rig.runtime.run(1500)
    assert axis.steps == 2000 and motors_are_off(rig)
    rig.link.ask("start")
    rig.runtime.run(200)
    assert error(rig) < 0.1


def test_outputs_are_safe_after_ctrl_c(station):
    for method in ("iso9847-Ic", "iso9847-IIc-swap"):
        rig = station(method)
        rig.runtime.run(200)
        assert rig.scenario.lamp.lit_at or not motors_are_off(rig)
        rig.runtime.send(b"\x03")
        rig.runtime.run(1.5)
        assert rig.runtime.boots == 1 and motors_are_off(rig) and not rig.scenario.lamp.lit_at


@pytest.mark.parametrize(
    "shade", [{}, {"switches": True}, {"drive": "stepper"}, {"drive": "stepper", "switches": True}]
)
def test_moving_by_hand(station, shade):
    rig = station("g167-shade", station={"tracker": TRACKER, "shade": shade})
    with pytest.raises(InputError, match="stop it first"):
        rig.command("home")
    rig.command("stop")
    with pytest.raises(InputError, match="home the tracker first"):
        rig.command("jog", "--azimuth", 5)
    rig.command("home")
    assert "azimuth -240.00°, elevation 95.00°" in rig.command("jog", "--azimuth", 30, "--elevation", 200).output
    assert rig.scenario.mount.azimuth.angle == pytest.approx(-240, abs=0.03)
    for position in ("closed", "open", "closed"):
        rig.command("shade", position)
        assert rig.scenario.shade.closed == (position == "closed")
    rig.command("park")
    assert motors_are_off(rig)
    if shade.get("switches"):
        rig.scenario.shade.jammed = True
        with pytest.raises(InputError, match="shade did not open"):
            rig.command("shade", "open")


def test_a_campaign_that_needs_a_pin_the_board_lacks_is_refused(station):
    rig = station(board="esp32")
    rig.link.ask("stop")
    path = rig.folder / "other.toml"
    path.write_text(demo_campaign("g167-shade")[0])
    with pytest.raises(InputError, match="no shade pin"):
        rig.command("configure", path)
    assert rig.status()["method"] == "iso9847-Ia"


def test_configure_warns_of_a_disc_that_does_not_match_and_says_what_would(station):
    rig = station("g167-shade", disc={"radius": 30, "distance": 400, "dome_radius": 22})
    rig.link.ask("stop")
    said = rig.command("configure", rig.folder / "campaign.toml").output
    assert "Warning: G167 7.8.1.3" in said and "A distance of 687 mm would match." in said
