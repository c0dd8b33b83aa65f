"""What goes wrong in delimited text: headers, clocks, glitches, joined downloads and long tables."""

import datetime as dt
import re

import numpy as np
import pytest

from logs import inspected, read
from pyracal import InputError
from pyracal.calibration.gathering import gather
from pyracal.loading import load

START = dt.datetime(2026, 6, 13, 12)
NOON = START.replace(tzinfo=dt.UTC).timestamp()
REF = [500.5 + row for row in range(40)]


def rows(form="{t},{ref},{t1}", count=40, first=0, start=START):
    """`form` may also use `later`, which is a minute on, `local`, two hours on, and `unix`."""
    lines = []
    for row in range(first, first + count):
        t = start + dt.timedelta(minutes=row)
        others = {"later": t + dt.timedelta(minutes=1), "local": t + dt.timedelta(hours=2)}
        unix = int(t.replace(tzinfo=dt.UTC).timestamp())
        lines.append(
            form.format(t=t, unix=unix, unix_local=unix + 7200, ref=500.5 + row, t1=400.5 + row, row=row, **others)
            + "\n"
        )
    return "".join(lines)


def seen(folder, text, name="log.csv", **keys):
    (folder / name).write_bytes(text.encode())
    return inspected(folder / name, **keys)


def assert_whole(table, but=()):
    kept = [row for row in range(40) if row not in but]
    assert list(table.time - NOON) == [60 * row for row in kept]
    assert list(table.signals["REF"].microvolts) == [REF[row] for row in kept]


def said(table):
    return {finding.code: finding.with_advice for finding in table.findings}


HEAD = "time,ref,t1\n"
HEADERS = {
    "unfamiliar units": "time,ref,t1\n,kW/m2,mph\n",
    "units of the time too": "time,ref,t1\nyyyy-mm-dd hh:mm:ss,W/sqm,m/s\n",
    "unknown units that repeat": "time,ref,t1\n,furlongs,furlongs\n",
    "units and statistics": "time,ref,t1\nTS,uV,uV\n,Avg,Avg\n",
    "underlined": "time,ref,t1\n----,----,----\n",
    "groups above": ",Roof,Roof\ntime,ref,t1\n",
    "units above": "-,uV,uV\ntime,ref,t1\n",
    "a title with a time": "2026-06-13 09:00:00,Roof,Logger 7\ntime,ref,t1\n",
    "an event log above": "When,What\n" + rows("{t},started", 5) + HEAD,
    "a long preamble": "".join(f"Channel:,{n}\nScale:,1.0\nCalibrated:,2026-01-05 00:00:00\n" for n in range(500))
    + HEAD,
    "a long table of channels": "".join(f"{n},1.0,0.0,10\n" for n in range(550)) + HEAD,
}


@pytest.mark.parametrize("name", HEADERS)
def test_the_names_are_found(name, tmp_path):
    assert_whole(read(tmp_path, HEADERS[name] + rows()))


@pytest.mark.parametrize("header", ["time,A,V", "time,m,s", "time,Min,Max"])
def test_names_that_look_like_units_stay_names(header, tmp_path):
    assert seen(tmp_path, header + "\n" + rows())["columns"] == header.split(",")


@pytest.mark.parametrize("header", [HEAD, ""])
@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("5.005D+02,+ 400.5", [500.5, 400.5]),
        ("OVER,-OVER", [None, None]),
        ("1.#QNAN,2500*", [None, None]),
        ("x1,y2", ["x1", "y2"]),
    ],
)
def test_a_first_row_of_odd_numbers_is_no_header(header, cells, values, tmp_path):
    found = seen(tmp_path, f"{header}{START},{cells}\n{rows(first=1)}")
    assert found["rows"] == 41 and [column[0] for column in found["table"].values()][1:] == values
    assert found["columns"][1] == ("ref" if header else "column 2")


@pytest.mark.parametrize("empty", [",,", ",NAN,NAN", ",-,-"])
def test_a_long_empty_start(empty, tmp_path):
    table = read(tmp_path, HEAD + rows("{t}" + empty, 900, -900) + rows())
    assert len(table.time) == 940 and list(table.signals["REF"].microvolts[900:]) == REF


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("time", "{t.year}/{t.month}/{t.day} {t.hour}:{t.minute}:{t.second}"),
        ("date,time", "{t:%d.%m.%Y},{t.hour}:{t.minute}:{t.second}"),
        ("date,time", "{t:%Y-%m-%d},{t:%H%M}"),
        ("YYYY,MM,DD,hh,mm,ss", "{t:%Y,%m,%d,%H,%M,%S}"),
        ("Year,Mn,Dy,Hr,Mi", "{t:%Y,%m,%d,%H,%M}"),
        ("Tag,Monat,Jahr,Stunde,Minute", "{t:%d,%m,%Y,%H,%M}"),
        ("Day,Month,Year,Time", "{t:%d,%b,%Y,%I:%M:%S %p}"),
        ("Year,Month,Day,Time", "{t:%Y,%m,%d,%H%M}"),
        ("Year_RTM,Day_RTM,Hour_Minute_RTM", "{t:%Y,%j,%H%M}"),
        ("yy,mm,dd,hh,mm", "{t:%y,%m,%d,%H,%M}"),
        ("stamp", "{unix}"),
        ("t", "{unix}000000000"),
        ("when", "{t:%Y%m%d%H%M}"),
    ],
)
def test_ways_of_splitting_the_time(header, stamp, tmp_path):
    assert_whole(read(tmp_path, f"{header},ref,t1\n" + rows(stamp + ",{ref},{t1}")))


@pytest.mark.parametrize(
    "stamp",
    [
        "%Y %m %d %H:%M:%S",
        "%d %m %Y %H:%M",
        "%Y %m %d %H %M",
        "%Y %m %d %H %M %S",
        "%Y %j %H%M",
        "%Y %j %H:%M",
        "%Y%m%d %H:%M",
    ],
)
def test_split_times_without_a_header(stamp, tmp_path):
    column = len(stamp.split()) + 1
    assert_whole(read(tmp_path, rows(f"{{t:{stamp}}} {{ref}} {{t1}}"), {"column": column}, {"column": column + 1}))


def test_a_month_and_day_are_not_taken_for_a_day_of_the_year(tmp_path):
    found = seen(tmp_path, "".join(f"2026,1,{1 + hour // 24},{hour % 24},0,5.5\n" for hour in range(100)))
    assert (found["last"], found["interval"]) == ("2026-01-05T03:00:00", 3600)
    found = seen(tmp_path, "".join(f"2026,1,{1 + hour // 24},{hour % 24},60,5.5\n" for hour in range(100)))
    assert (found["last"], found["interval"], found["time_columns"]) == ("2026-01-05T03:00:00", 3600, [1, 2, 3, 4])


CLOCKS = HEAD + rows("{t:%H:%M:%S},{ref},{t1}")


def test_a_date_from_a_key_a_title_or_the_name(tmp_path):
    assert_whole(read(tmp_path, CLOCKS, date=START.date()))
    assert "2026-06-13" in said(table := read(tmp_path, "Date: 13.06.2026\n" + CLOCKS))["file-read"]
    assert_whole(table)
    for name in ("roof_20260613.csv", "2026-06-13 roof.csv", "13.06.2026.csv", "log20260613_120000.csv"):
        assert seen(tmp_path, CLOCKS, name, date="name")["first"] == "2026-06-13T12:00:00"
    assert_whole(read(tmp_path, "Roof, on 2026-06-13\n" + CLOCKS, date="title"))
    assert_whole(read(tmp_path, "doy,hhmm,ref,t1\n" + rows("{t:%j,%H%M},{ref},{t1}"), date="2026-01-01"))


@pytest.mark.parametrize(
    ("text", "name", "remedy"),
    [
        (CLOCKS, "log.csv", "date = 2026-06-21 .*--date"),
        (CLOCKS, "20260613.csv", 'date = "name"'),
        ("Exported 2026-07-01\n" + CLOCKS, "log.csv", 'date = "title"'),
        ("Date,2026-07-01\n" + CLOCKS, "20260613.csv", 'date = "title".*date = "name"'),
        ("Date,06/07/2026\n" + CLOCKS, "log.csv", "date_order"),
        ("Date,2026-06-13\n" + CLOCKS + "09:00:00,1,2\n", "log.csv", "line 43: the time of day jumps"),
    ],
    ids=range(6),
)
def test_a_date_is_not_guessed(text, name, remedy, tmp_path):
    with pytest.raises(InputError, match=remedy):
        seen(tmp_path, text, name)


def test_a_clock_that_runs_through_midnight(tmp_path):
    text = HEAD + rows("{t:%H:%M},{ref},{t1}", start=START.replace(hour=23, minute=40))
    assert seen(tmp_path, text, date="2026-06-13")["last"] == "2026-06-14T00:19:00"


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("a,b", "{t},{local}"),
        ("unix,iso", "{unix},{local:%Y-%m-%dT%H:%M:%SZ}"),
        ("date,a,b", "{t:%Y-%m-%d,%H:%M},{local:%H:%M}"),
    ],
)
def test_two_clocks_that_nothing_explains_are_asked_about(header, stamp, tmp_path):
    text = f"{header},ref,t1\n" + rows(stamp + ",{ref},{t1}")
    with pytest.raises(InputError, match="2 h apart.*time = "):
        seen(tmp_path, text)
    assert_whole(read(tmp_path, text, time=header.split(",")[:-1]))


def test_two_clocks_in_a_campaign(tmp_path):
    text = "local,utc,ref,t1\n" + rows("{local},{t},{ref},{t1}")
    assert not read(tmp_path, text, timezone="+02:00").findings
    assert 'time = "utc"' in said(read(tmp_path, text, timezone="+01:00"))["two-clocks"]
    peak = "time,peak,ref,t1\n" + rows("{t},2026-06-13 09:15:00,{ref},{t1}")
    assert not read(tmp_path, peak).findings


def test_a_certificate_from_two_clocks_can_still_be_recomputed(tmp_path):
    with pytest.raises(InputError, match="zones do not explain"):
        read(tmp_path, "iso,unix,ref,t1\n" + rows("{t:%Y-%m-%dT%H:%M:%SZ},{unix_local},{ref},{t1}"))
    assert_whole(gather(load(tmp_path / "campaign.toml"), lambda *_: None, [["log.csv"]]))


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("TIMESTAMP_START,TIMESTAMP_END", "{t:%Y%m%d%H%M},{later:%Y%m%d%H%M}"),
        ("EndTime,StartTime", "{later},{t}"),
        ("Date,From,To", "{t:%Y-%m-%d,%H:%M},{later:%H:%M}"),
    ],
)
@pytest.mark.parametrize("stamp_key", [None, "start", "end"])
def test_start_and_end_columns_settle_the_stamp(header, stamp, stamp_key, tmp_path):
    table = read(tmp_path, f"{header},ref,t1\n" + rows(stamp + ",{ref},{t1}"), stamp=stamp_key)
    assert table.averaged and list(table.time[:2] - NOON) == [30, 90]


def test_an_average_that_is_shorter_than_its_interval(tmp_path):
    lines = rows("{t},{later},{ref},{t1}").splitlines(keepends=True)[::10]
    assert list(read(tmp_path, "start,end,ref,t1\n" + "".join(lines)).time[:2] - NOON) == [30, 630]


@pytest.mark.parametrize("row", [0, 17, 39])
@pytest.mark.parametrize("stamp", ["2011-84-11 11:100:19", "2165-165-165 165:165:85", "20?6-06-13 12:1ÿ"])
def test_a_garbled_stamp_costs_its_row(stamp, row, tmp_path):
    table = read(tmp_path, HEAD + rows().replace(str(START + dt.timedelta(minutes=row)), stamp))
    assert_whole(table, but=[row])
    assert f"line {row + 2}" in said(table)["garbled-stamps"]


def test_a_stamp_from_another_year_is_garbled_too(tmp_path):
    assert_whole(read(tmp_path, HEAD + re.sub("2026-06-13 (12:1[78])", r"2000-01-01 \1", rows())), but=[17, 18])


def test_a_garbled_stamp_does_not_settle_the_order_of_dates(tmp_path):
    text = HEAD + rows("06/07/2026 {t:%H:%M},{ref},{t1}").replace("06/07/2026 12:17", "26/07/2026 12:17")
    with pytest.raises(InputError, match="two ways"):
        read(tmp_path, text)
    assert len(read(tmp_path, text, date_order="mdy").time) == 39


def test_a_wrong_order_of_dates_is_not_excused_as_a_glitch(tmp_path):
    text = HEAD + rows("{t:%d/%m/%Y %H:%M},{ref},{t1}", start=dt.datetime(2026, 6, 12, 23, 21))
    assert seen(tmp_path, text)["last"] == "2026-06-13T00:00:00"
    with pytest.raises(InputError, match='they fit "dmy"'):
        read(tmp_path, text, date_order="mdy")


def test_many_garbled_stamps_are_refused(tmp_path):
    with pytest.raises(InputError, match="line 12.*9 more rows"):
        read(tmp_path, HEAD + rows().replace(" 12:1", " 12:7"))


@pytest.mark.parametrize(
    ("old", "new", "lost"),
    [
        ("2026-06-13 12:17", "\0" * 5000 + "2026-06-13 12:17", []),
        ("time,", "\0" * 512 + "time,", []),
        ("439.5\n", "439.5\n" + "\0" * 512, []),
        ("417.5\n", "41" + "\0" * 512, [17]),
        ("417.5\n", "41" + "\0" * 512 + "\n", [17]),
        ("17.5,417.5\n2026-06-13 12:18:00,51", "\0" * 512, [17, 18]),
    ],
    ids=range(6),
)
def test_nul_bytes_after_a_power_cut(old, new, lost, tmp_path):
    table = read(tmp_path, (HEAD + rows()).replace(old, new))
    assert_whole(table, but=lost)
    assert ("incomplete-rows" in said(table)) == bool(lost)


@pytest.mark.parametrize(
    "mark", ["OverRange", "-OVER", "OL", "Over range", "+++++", "2500.0*", "2500 OL", "2500R", ">2500", "?517.5"]
)
def test_marks_for_beyond_the_range(mark, tmp_path):
    table = read(tmp_path, HEAD + rows().replace("517.5", mark))
    assert np.flatnonzero(np.isnan(table.signals["REF"].microvolts)).tolist() == [17]
    assert "1 in column 'ref'" in said(table)["over-range"]


def test_another_word_is_refused_until_it_is_declared(tmp_path):
    text = HEAD + rows().replace("517.5", "kaputt")
    with pytest.raises(InputError, match="line 19.*missing = "):
        read(tmp_path, text)
    assert np.isnan(read(tmp_path, text, missing=["Kaputt", -999]).signals["REF"].microvolts[17])
    assert "'kaputt' in line 19" in seen(tmp_path, text)["values"][1]["remark"]


def toa5(names, units):
    return f'"TOA5","S","CR1000"\n"TIMESTAMP",{names}\n"TS",{units}\n"","Smp","Smp"\n'


JOINED = {
    "exchanged": (HEAD, "time,t1,ref\n", "{t},{t1},{ref}"),
    "one more": (HEAD, "time,new,ref,t1\n", "{t},7,{ref},{t1}"),
    "time moved": ("Roof\n" + HEAD, "Roof\nref,t1,time\n", "{ref},{t1},{t}"),
    "TOA5": (toa5("ref,t1", "uV,uV"), toa5("t1,new,ref", "uV,V,uV"), "{t},{t1},7,{ref}"),
}


@pytest.mark.parametrize("block", [100, 10**6])
@pytest.mark.parametrize("name", JOINED)
def test_columns_that_change_between_downloads_are_matched_by_name(name, block, tmp_path, monkeypatch):
    monkeypatch.setattr("pyracal.data.importers.content.BLOCK", block)
    first, second, form = JOINED[name]
    text = first + rows(count=5) + second + rows(form, 30, 5) + first + rows(count=5, first=35)
    assert_whole(read(tmp_path, text))
    assert seen(tmp_path, text)["table"]["ref"] == REF


def test_a_column_that_only_one_download_has(tmp_path):
    table = read(tmp_path, "time,ref\n" + rows("{t},{ref}", 10) + HEAD + rows(count=30, first=10))
    assert_whole(table)
    assert np.isnan(table.signals["T1"].microvolts).sum() == 10 and table.signals["T1"].resolution == pytest.approx(0.1)
    assert "no column 't1'" in said(table)["columns-changed"]


@pytest.mark.parametrize(
    ("first", "second", "column", "remedy"),
    [
        (toa5("ref,t1", "uV,uV"), toa5("ref,t1", "mV,uV"), "ref", "line 25: 'ref' changes its unit from uV to mV"),
        (HEAD + ",uV,uV\n", HEAD + ",mV,uV\n", "ref", "changes its unit"),
        (HEAD, "time,t1,ref\n", 2, "line 22: column 2 changes from 'ref' to 't1'; give it by name"),
        (HEAD, "Zeit,b,a\n", "ref", "line 22: another header"),
    ],
    ids=range(4),
)
def test_a_change_that_names_cannot_bridge_is_refused(first, second, column, remedy, tmp_path):
    with pytest.raises(InputError, match=remedy):
        read(tmp_path, first + rows(count=20) + second + rows(count=20, first=20), {"column": column})


LONG = {
    "in turn": "time,sensor,value\n" + rows("{t},ref,{ref}\n{t},t1,{t1}"),
    "one after the other": "sensor,time,value\n" + rows("ref,{t},{ref}") + rows("t1,{t},{t1}"),
    "any name": "time,what,x\n" + rows("{t},ref,{ref}\n{t},t1,{t1}"),
    "more columns": "id,time,station,sensor,value,unit,ok\n"
    + rows("1{row},{t},A,ref,{ref},uV,1\n2{row},{t},A,t1,{t1},uV,1"),
    "a second apart": "time,channel,value\n" + rows("{t},ref,{ref}\n{t:%Y-%m-%d %H:%M}:01,t1,{t1}"),
    "decimal commas": "time;sensor;value\n" + rows("{t};ref;{ref}\n{t};t1;{t1}").replace(".", ","),
    "appended twice": "time,sensor,value\n" + 2 * rows("{t},ref,{ref}\n{t},t1,{t1}"),
}


@pytest.mark.parametrize("name", LONG)
def test_long_tables(name, tmp_path):
    table = read(tmp_path, LONG[name])
    assert_whole(table)
    assert list(table.signals["T1"].microvolts + 100) == REF


def test_long_tables_with_two_keys_or_two_values(tmp_path):
    text = "time,device,quantity,value,unit\n" + rows("{t},A,E,{ref},W/m2\n{t},A,T,20,°C\n{t},B,E,{t1},W/m2")
    found = seen(tmp_path, text)
    assert (found["columns"], found["units"][2], found["table"]["A E"]) == (["time", "A E", "A T", "B E"], "°C", REF)
    found = seen(tmp_path, "time,channel,mV,temp\n" + rows("{t},1,{ref},20\n{t},2,{t1},21"))
    assert found["table"]["1 mV"] == REF and found["table"]["2 temp"][0] == 21


def test_the_sensor_key_overrules_what_is_recognised(tmp_path):
    assert seen(tmp_path, "time,x,y\n" + rows("{t},1,{ref}\n{t},2,{t1}"), sensor="x")["table"]["1"] == REF
    text = "time,name,ref,t1\n" + rows("{t},{row:b},{ref},{t1}")
    assert_whole(read(tmp_path, re.sub(r",[01]*([01]),", r",\1,", text), sensor=[]))


def test_a_wide_table_that_names_its_sensor_stays_wide(tmp_path):
    assert_whole(
        read(tmp_path, "time,serial,ref,t1\n" + rows("{t},A,{ref},{t1}", 20) + rows("{t},B,{ref},{t1}", 20, 20))
    )


def test_inspect_shows_values_and_keeps_text_as_text(tmp_path):
    found = seen(tmp_path, "time,=ref (mV),note\n" + rows("{t},{ref},=1+1").replace("517.5", "-9999"))
    assert found["values"][1] == {"minimum": 500.5, "maximum": 539.5, "missing": 1, "remark": ""}
    assert found["table"]["'=ref (mV)"][16:18] == [516.5, None] and found["table"]["note"][0] == "'=1+1"


def test_a_large_file_is_read_in_pieces(tmp_path, monkeypatch):
    whole = read(tmp_path, HEAD + rows(count=900))
    for name in ("content.BLOCK", "content._SMALL", "opening.BLOCK"):
        monkeypatch.setattr(f"pyracal.data.importers.{name}", 1000)
    pieces = read(tmp_path, HEAD + rows(count=900))
    assert pieces.sources == whole.sources and list(pieces.time) == list(whole.time)
    assert list(pieces.signals["T1"].microvolts) == list(whole.signals["T1"].microvolts)


@pytest.mark.parametrize(
    "below",
    [
        "Serial,140123,150777\nSensitivity (µV/W/m²),8.5,9.1\nUnit,uV,uV\n",
        "Unit,uV,uV\nSerial,140123,150777\n",
        "Model,A,B\n,uV,uV\n",
    ],
)
def test_rows_that_describe_the_columns_do_not_replace_the_names(below, tmp_path):
    found = seen(tmp_path, HEAD + below + rows())
    assert (found["columns"], found["units"][1:]) == (["time", "ref", "t1"], ["uV", "uV"])


def test_a_column_is_still_found_by_a_row_below_its_name(tmp_path):
    assert_whole(read(tmp_path, HEAD + "Serial,140123,150777\n" + rows(), {"column": "140123"}))


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("YY MM DD hh mm ref t1\n#yr mo dy hr mn W/m2 W/m2\n", "{t:%Y %m %d %H %M} {ref} {t1}"),
        (",ref\n,-\n", "{t},{ref}"),
        ("ref,\n", "{ref},{t}"),
        ("time,ref\n,roof\n", "{t},{ref}"),
        ("TOA5,S,CR1000\nA report,,\nTIMESTAMP,ref,t1\nTS,uV,uV\n,Smp,Smp\n", "{t},{ref},{t1}"),
        (f"n,unix,ref\nNaN,{NOON:.0f},500.5\n", "{row},{unix},{ref}"),
        ("_start,_time,ref\n", "2026-06-13 00:00:00,{t},{ref}"),
        ("date,time,ref\n", "46186,{t:%H:%M:%S},{ref}"),
    ],
    ids=range(8),
)
def test_names_and_times_in_unusual_places(header, form, tmp_path):
    found = seen(tmp_path, header + rows(form))
    assert (found["table"]["ref"][-40:], found["last"][:19]) == (REF, "2026-06-13T12:39:00")


def test_an_interval_in_one_cell(tmp_path):
    table = read(tmp_path, "period,ref,t1\n" + rows("{t:%Y-%m-%dT%H:%M:%S}.0/{later:%Y-%m-%dT%H:%M:%S}.0,{ref},{t1}"))
    assert list(table.time[:2] - NOON) == [30, 90]


def test_two_clocks_in_digits_without_a_header(tmp_path):
    text = rows("53131 {t:%Y%m%d %H%M} {local:%Y%m%d %H%M} {ref}")
    with pytest.raises(InputError, match=r"time = \[2, 3\] or time = \[4, 5\].*--time 2 --time 3"):
        seen(tmp_path, text)
    assert seen(tmp_path, text, time=[2, 3])["last"] == "2026-06-13T12:39:00"


@pytest.mark.parametrize(
    ("first", "second"),
    [("time (UTC),ref,t1\n", "time (UTC+2),ref,t1\n"), ("Time zone: UTC\n" + HEAD, "Time zone: UTC+2\n" + HEAD)],
)
def test_downloads_in_different_zones(first, second, tmp_path):
    text = first + rows(count=20) + second + rows("{local},{ref},{t1}", 20, 20)
    assert_whole(read(tmp_path, text, timezone=None))
    found = seen(tmp_path, text)
    assert (found["table"]["time"][19:21], found["gaps"]) == (["2026-06-13T12:19:00Z", "2026-06-13T14:20:00+02:00"], 0)


def test_each_download_has_the_date_of_its_own_title(tmp_path):
    later = HEAD + rows("{local:%H:%M:%S},{ref},{t1}")
    text = "Date: 2026-06-13\n" + CLOCKS + "Date: 17 June 2026\n" + later
    for keys in ({}, {"date": "title"}, {"date": "2026-06-13"}):
        assert seen(tmp_path, text, **keys)["last"] == "2026-06-17T14:39:00"
    assert seen(tmp_path, CLOCKS, "log_260613.csv", date="name", date_order="ymd")["first"] == "2026-06-13T12:00:00"


@pytest.mark.parametrize(
    ("old", "new", "row"),
    [("2026-06-13 12:00", "2000-01-01 00:00", 0), ("2026-06-13 12:39", "2062-06-13 12:39", 39), ("12:17", "18:17", 17)],
)
def test_a_clock_that_is_not_yet_set_or_slips_a_digit(old, new, row, tmp_path):
    table = read(tmp_path, HEAD + rows().replace(old, new))
    assert_whole(table, but=[row])
    assert "garbled-stamps" in said(table)


def test_a_row_that_was_written_late_is_kept(tmp_path):
    lines = rows().splitlines(keepends=True)
    lines.insert(35, lines.pop(2))
    assert_whole(read(tmp_path, HEAD + "".join(lines)))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("time,Pyranometer,mV\n" + rows("{t},140123,{ref}\n{t:%Y-%m-%d %H:%M}:02,150777,{t1}"), "140123"),
        ("time,Height,x\n" + rows("{t},2,{ref}\n{t},30,{t1}"), "2"),
        (",site,time,_value,sensor\n" + rows(",A,{t},{ref},ref\n,A,{t},{t1},t1").replace("ref", "REF", 1), "REF"),
    ],
    ids=range(3),
)
def test_sensors_that_are_numbered_or_spelt_unevenly(text, name, tmp_path):
    found = seen(tmp_path, text)
    assert found["table"][name] == REF and len(found["columns"]) == 3


def test_a_row_that_begins_with_a_spreadsheet_error_is_no_comment(tmp_path):
    assert_whole(read(tmp_path, "t1,time,ref\n" + re.sub(r"(?m)^4[01]0.5", "#N/A", rows("{t1},{t},{ref}"))))


@pytest.mark.parametrize("month", range(1, 13))
def test_every_month_by_its_name(month, tmp_path):
    text = HEAD + rows("{t:%d-%b-%Y %H:%M},{ref},{t1}", 3, start=START.replace(month=month))
    assert seen(tmp_path, text)["first"] == f"2026-{month:02d}-13T12:00:00"


def test_unix_times_under_the_name_of_a_part(tmp_path):
    assert_whole(read(tmp_path, "sec,ref,t1\n" + rows("{unix},{ref},{t1}"), time="sec"))


def test_days_of_the_year_do_not_wrap_in_silence(tmp_path):
    text = "doy,hhmm,ref,t1\n" + rows("{t:%j,%H%M},{ref},{t1}", start=dt.datetime(2026, 12, 31, 23, 40))
    with pytest.raises(InputError, match="line 22: another year"):
        read(tmp_path, text, date="2026-12-31")


def test_a_wide_table_in_bursts_stays_wide(tmp_path):
    text = "time,n,ref,t1\n" + rows("{t},1,{ref},{t1}\n{t:%Y-%m-%d %H:%M}:01,2,{ref},{t1}")
    assert len(read(tmp_path, text).time) == 80


def test_a_spreadsheets_date_beside_its_time_with_a_repeated_header(tmp_path):
    head, form = "Date,Time,ref,t1\n", "2026-06-13 00:00:00,{t:%H:%M:%S},{ref},{t1}"
    assert_whole(read(tmp_path, head + rows(form, 5) + head + rows(form, 35, 5)))


def test_a_minimum_is_no_minute_and_words_may_come_first(tmp_path):
    head = "site,state,min,year,month,day,hour,minute,ref,t1\n"
    form = "Roof,lit,3.5,{t:%Y,%m,%d,%H,%M},{ref},{t1}"
    assert_whole(read(tmp_path, head + ",,,,,,,,uV,uV\n" + rows(form, 5) + head + rows(form, 35, 5)))


@pytest.mark.parametrize(
    "cell",
    [
        "",
        " ",
        "NAN",
        "inf",
        "-9999",
        " 5.5 ",
        '"5.5"',
        "+5.",
        "5e-1",
        "5D1",
        "2500R",
        "2500 OL",
        "1 234.5",
        "5.5x",
        "0x10",
        "1_0",
    ],
)
def test_a_cell_far_down_means_what_it_does_at_the_top(cell, tmp_path, monkeypatch):
    def outcome():
        try:
            table = read(tmp_path, HEAD + rows().replace("537.5", cell))
        except InputError as error:
            return str(error)
        return str(table.signals["REF"].microvolts.tolist()), said(table)

    in_one_piece = outcome()
    monkeypatch.setattr("pyracal.data.importers.content.BLOCK", 100)
    assert outcome() == in_one_piece
