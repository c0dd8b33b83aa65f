"""Only readings taken under a wrong clock are in doubt, and the advice makes their stamps right."""

import re
import tomllib

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import HOUR, MORNING, codes
from pyracal import loading, times
from pyracal.calibration.gathering import read_audited
from pyracal.campaign.write import to_toml
from pyracal.data.archive.clock import spans_of
from pyracal.data.archive.journal import Event
from pyracal.field.export import export

SPELL = 700


def set_clock(rig, ahead):
    rig.link.ask(f"clock {times.iso(rig.bench.time + ahead)}", timeout=6)


def step_while_off(rig, ahead):
    rig.runtime.power_off()
    rig.bench.rtc.set(rig.bench.time + ahead, rig.bench.time)
    rig.runtime.power_on()


def read(rig, **keys):
    rig.pull()
    path = rig.scenario.campaign.path
    fields = tomllib.loads(path.read_text(encoding="utf-8"))
    fields["data"][0] |= keys
    path.with_name("changed.toml").write_text(to_toml(fields), encoding="utf-8")
    return read_audited(loading.load(path.with_name("changed.toml")), 1)


def about_the_clock(table):
    return [finding for finding in table.findings if finding.code.startswith("clock")]


def advised(rig, choice=0):
    """The readings, once the advice of the one departure has been followed."""
    (finding,) = about_the_clock(read(rig))
    assert finding.departure
    table = read(rig, clock_offset=int(re.findall(r"clock_offset = (-?\d+)", finding.advice)[choice]))
    assert not any(finding.departure for finding in table.findings)
    return table


def assert_stamps_right(rig, table, count):
    """The morning's irradiance rises by 2 % in five minutes, so it tells the time."""
    pile = rig.scenario.thermopiles["REF"]
    pile.forget()
    assert table.signals["REF"].microvolts == pytest.approx([pile.volts(time) * 1e6 for time in table.time], rel=0.002)
    assert len(table.time) == pytest.approx(count, abs=3)


def flags(rig):
    export(rig.archive, rig.folder / "all.csv")
    table = pd.read_csv(rig.folder / "all.csv", keep_default_na=False)
    return table[table["serial"] == "REF"]["flags"].value_counts().to_dict()


@pytest.fixture
def rig(station):
    made = station(at=MORNING - HOUR)
    made.runtime.run(SPELL)
    return made


@pytest.mark.parametrize("steps", [[3600], [-3600], [3600, "boot"], [3600, "boot", 7200, "boot", 300]])
def test_wrong_settings_that_are_undone_while_stopped_touch_nothing(rig, steps):
    rig.link.ask("stop")
    for step in [*steps, 0]:
        rig.power_cycle() if step == "boot" else set_clock(rig, step)
    rig.link.ask("start")
    rig.runtime.run(SPELL)
    assert "clock-was-wrong" not in codes(rig.results()["T2"]) and set(flags(rig)) == {""}
    assert_stamps_right(rig, read(rig), 46)


@pytest.mark.parametrize("reboot", [False, True])
@pytest.mark.parametrize("ahead", [600, -600])
def test_readings_between_a_wrong_setting_and_its_undoing_are_left_out(rig, ahead, reboot):
    set_clock(rig, ahead)
    rig.runtime.run(SPELL / 2)
    if reboot:
        rig.power_cycle()
    rig.runtime.run(SPELL / 2)
    set_clock(rig, 0)
    rig.runtime.run(SPELL)
    table = read(rig)
    (finding,) = about_the_clock(table)
    assert not finding.departure and "not used" in finding.text
    assert not {"duplicate-rows", "station-disagrees"} & {finding.code for finding in table.findings}
    assert_stamps_right(rig, table, 46)
    assert flags(rig) == {"": len(table.time), "clock was wrong": int(finding.text.split()[0])}
    assert table.sources == read(rig, clock_offset=-ahead).sources


def test_a_campaign_that_ran_mostly_under_the_wrong_setting_can_be_had_too(rig):
    set_clock(rig, 3600)
    rig.runtime.run(3 * SPELL)
    set_clock(rig, 0)
    (finding,) = about_the_clock(read(rig))
    assert_stamps_right(rig, read(rig, clock_offset=int(re.findall(r"= (-?\d+)", finding.advice)[0])), 70)


@pytest.mark.parametrize(("after", "count"), [(0, 46), (1, 46), (3, 70)])
def test_a_clock_that_was_wrong_from_the_first_is_mended_by_the_advice(station, after, count):
    rig = station(at=MORNING - HOUR)
    rig.link.ask("stop")
    rig.runtime.power_off()
    rig.bench.rtc.set(946684800, rig.bench.time, stopped=True)
    rig.runtime.power_on()
    set_clock(rig, 900)
    rig.link.ask("start")
    for ahead in (900, 0):  # the same wrong computer again, and then a right one
        rig.runtime.run(SPELL)
        set_clock(rig, ahead)
    rig.runtime.run(after * SPELL)
    assert_stamps_right(rig, advised(rig), count)


def test_a_step_while_off_does_not_reach_back_past_two_settings_that_agree(rig):
    set_clock(rig, 0)
    rig.runtime.run(SPELL)
    step_while_off(rig, 300)
    rig.runtime.run(SPELL)
    set_clock(rig, 0)
    assert_stamps_right(rig, advised(rig), 46)
    assert flags(rig) == pytest.approx({"": 46, "clock was wrong": 23}, abs=2)


def test_where_the_log_cannot_tell_the_user_must(rig):
    step_while_off(rig, 300)
    set_clock(rig, 0)
    table = advised(rig)
    assert_stamps_right(rig, table, 23)
    assert "cannot tell" in about_the_clock(table)[0].text and about_the_clock(read(rig, clock_offset=5))[0].departure
    assert set(flags(rig)) == {"clock may have been wrong"}


def test_the_gps_undoes_a_wrong_setting_and_is_believed_before_the_console(station):
    rig = station(at=MORNING - HOUR, station={"gps": True})
    rig.runtime.run(SPELL)
    set_clock(rig, 3600)
    rig.runtime.run(120)
    assert_stamps_right(rig, read(rig), 23)
    rig.runtime.run(SPELL)
    table = read(rig)
    assert not about_the_clock(table)[0].departure and table.time[-1] > rig.bench.time - 60
    assert_stamps_right(rig, table, 44)


def test_an_offset_that_the_log_knows_nothing_of_is_left_to_the_user(rig):
    table = read(rig, clock_offset=120)
    assert not about_the_clock(table) and table.time[0] == read(rig).time[0] + 120


_STEPS = st.one_of(
    st.just(("boot", 0)),
    st.tuples(st.sampled_from(["the console", "GPS"]), st.sampled_from([0, 0, 40, 300, 3600, -3600, 86400])),
)


@given(st.lists(_STEPS, max_size=8), st.booleans())
def test_after_any_settings_between_two_right_ones_each_error_is_known(steps, gps_last):
    """A GPS that is right is believed to a minute, so here it is either right or far off."""
    events, truth, ahead = [Event(1, 10**9, "clock-set", "was unset, by the console")], [0], 0
    steps = [(source, 0 if (source, to) == ("GPS", 40) else to) for source, to in steps]
    for number, (source, to) in enumerate([*steps, ("GPS", 0), *[("the console", 0)] * (not gps_last)], 2):
        if source == "boot":
            events.append(Event(number, 10**9 + ahead, "boot", ""))
        else:
            events.append(Event(number, 10**9 + to, "clock-set", f"{1000 * (ahead - to)} ms ahead, set by {source}"))
            ahead = to
        truth.append(ahead)
    spans = spans_of(events, [])
    for number, ahead in enumerate(truth, 1):
        (span,) = [span for span in spans if span.first <= number < span.end]
        assert span.error.must_be(ahead)
