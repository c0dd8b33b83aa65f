"""Habits of particular loggers and networks, each with the ways in which it varies."""

import datetime as dt
import tomllib

import pytest

from logs import drafted, read
from pyracal import InputError
from pyracal.data.importers.quoted import rows_on_one_line
from timestamps import EARLY, MAY, assert_times, moments, notes, seen, table

ROWS = table("%F %T", header=False)


def minute(time):
    return 60 * time.hour + time.minute


@pytest.mark.parametrize(
    "form, keys",
    [
        ("%d:%m:%Y¦%T", {}),
        ("%m:%d:%Y %T", {}),
        ("%Y:%m:%d %T", {}),
        ("%d:%m:%y %T", {"date_order": "dmy"}),
        ("%d:%m:%y¦%T", {"date_order": "dmy", "time": [1, 2]}),
        ("%Y%m%d%H:%M", {}),
        ("%Y%m%d%H:%M:%S", {}),
        ("%d%m%Y¦%H%M", {"time": [1, 2]}),
        ("%d%m%y¦%H%M%S", {"date_order": "dmy", "time": [1, 2]}),
        ("%y%m%d¦%T", {"date_order": "ymd"}),
        ("%y%m%d%H%M", {"date_order": "ymd", "time": 1}),
        ("%Y%m%d¦%H¦%M", {"time": [1, 2, 3]}),
        ("%Y¦%j¦%H:%M", {"time": [1, 2, 3]}),
        ("%Y¦%j¦%H%M%S", {"time": [1, 2, 3]}),
    ],
)
def test_dates_with_colons_or_with_nothing_between_their_numbers(form, keys, tmp_path):
    assert_times(seen(tmp_path, table(form), **keys))


def test_a_short_date_with_colons_is_known_by_its_name(tmp_path):
    text = "Date(dd:mm:yy),Time(hh:mm:ss),ref,t1\n" + table("%d:%m:%y¦%T", header=False)
    assert_times(seen(tmp_path, text, date_order="dmy"))


def test_a_date_with_its_hour_is_no_unix_time(tmp_path):
    hours = moments(dt.datetime(2024, 5, 20), seconds=3600)
    for keys in ({}, {"time": 1}):
        assert_times(seen(tmp_path, table("%Y%m%d%H", hours), **keys), hours)


CLOCKS = {
    "minutes": (minute, 120),
    "seconds": (lambda time: 60 * minute(time), 120),
    "hours": (lambda time: f"{minute(time) / 60:.4f}", 120),
    "days": (lambda time: f"{minute(time) / 1440:.6f}", 120),
    "whole hours": (lambda time: time.hour, 3600),
}


@pytest.mark.parametrize("date", ["%Y¦%j", "%Y¦%m¦%d", "%F"])
@pytest.mark.parametrize("unit", CLOCKS)
def test_a_time_of_day_that_counts_from_midnight(unit, date, tmp_path):
    clock, step = CLOCKS[unit]
    times = moments(dt.datetime(2024, 5, 20, 10), 100, step)
    text = table(lambda time: f"{time:{date}}¦{clock(time)}", times, header=False, delimiter=";")
    found = seen(tmp_path, text, time=list(range(1, date.count("¦") + 3)))
    assert_times(found, times)
    assert f"count {unit.split()[-1]} since midnight" in notes(found)


def test_minutes_of_the_day_are_found_by_their_name_or_their_values(tmp_path):
    times = moments(dt.datetime(2024, 5, 20, 10))  # 600 to 639 could be HHMM too.
    rows = table(lambda time: f"{time:%Y¦%j}¦{minute(time)}", times, header=False)
    assert_times(seen(tmp_path, "year,day,min,ref,t1\n" + rows), times)
    times = moments(count=200)
    assert_times(seen(tmp_path, table(lambda time: f"77¦{time:%Y¦%j}¦{minute(time)}", times, header=False)), times)


def test_a_garbled_hhmm_does_not_make_minutes_of_the_others(tmp_path):
    found = seen(tmp_path, table("%Y¦%j¦%H%M", header=False).replace("1145", "1175"), time=[1, 2, 3])
    assert (found["rows"], found["last"]) == (39, "2024-05-20T12:19:00") and "garbled" in notes(found)


def test_an_early_day_of_the_year_is_no_month(tmp_path):
    times = moments(dt.datetime(2024, 1, 5, 10), 200)
    for keys in ({}, {"time": [1, 2, 3, 4]}):
        assert_times(seen(tmp_path, table("%Y¦%j¦%H¦%M", times, header=False), **keys), times)


@pytest.mark.parametrize("names", ["Low\tMean W/m2", "CH1\tCH2", "W/m2\tdegC"])
@pytest.mark.parametrize("form", ["%d-%b-%y¦%I:%M:%S %p", "%F %T", "%Y%m%d¦%H%M%S"])
def test_a_header_that_begins_with_the_time_of_each_start(form, names, tmp_path):
    def header(minutes):
        return f"{MAY + dt.timedelta(minutes=minutes):{form}}\t{names}\n".replace("¦", "\t")

    rows = table(form, header=False, delimiter="\t").splitlines(keepends=True)
    found = seen(tmp_path, "".join([header(-1), *rows[:20], header(19.5), *rows[20:]]))
    assert_times(found)
    assert found["columns"][-2:] == names.split("\t")


def test_a_header_that_begins_like_one_of_campbells_arrays(tmp_path):
    found = seen(tmp_path, "101,2024,141,1139,ref,t1\n" + table("101¦%Y¦%j¦%H%M", header=False))
    assert_times(found)
    assert found["columns"][-2:] == ["ref", "t1"]


def test_a_remark_with_its_time_below_the_header(tmp_path):
    assert len(read(tmp_path, "time,ref,t1\n2024-05-20 11:39:00,Logging started,by hand\n" + ROWS).time) == 40


@pytest.mark.parametrize("header", ["time,ref,t1\n", ""])
@pytest.mark.parametrize(
    "cut", ["2024-05-20 11:39:00,49\0\0\0", "2024-05-\0\0\0:00,1.5,2.5", "\0\0\0.5,399.5", "2024\0"]
)
def test_a_nul_in_the_first_row_is_reported(cut, header, tmp_path):
    found = seen(tmp_path, f"{header}{cut}\n{ROWS}")
    assert_times(found)
    assert f"left out: 1, from line {1 + bool(header)}" in notes(found)


def test_a_nul_in_the_first_of_campbells_arrays_is_reported(tmp_path):
    found = seen(tmp_path, "101,2024,141,11\0\0\n" + table("101¦%Y¦%j¦%H%M", header=False))
    assert found["format"] == "cr10x" and "left out: 1, from line 1" in notes(found)


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("remark", ['"a\nb"', '"said ""go""\r\n\r\n12:05 wiped, levelled; dry\n"', '"\n# two"'])
def test_a_cell_with_line_breaks(remark, delimiter, tmp_path):
    rows = table(lambda time: f"{time}¦{remark if time.minute in (40, 41, 19) else ''}", None, False, delimiter)
    found = seen(tmp_path, delimiter.join(["time", "remark", '"ref\n(mV)"', "t1\n"]) + rows)
    assert_times(found)
    assert (found["columns"][2], found["units"][2], found["findings"]) == ("ref (mV)", "mV", [])


def test_a_cell_with_line_breaks_may_span_two_chunks():
    assert b"".join(rows_on_one_line([b'1,x\n2,"a\n', b'b"\n3,y\n'])) == b'1,x\n2,"a b"\n\n3,y\n'


def test_stray_quotation_marks_swallow_no_rows(tmp_path):
    rows = table("%F %T¦ok").replace("11:45:00,ok", '11:45:00,"ok').replace("11:49:00,ok", '11:49:00,ok"')
    found = seen(tmp_path, rows)
    assert found["rows"] == 38 and "left out: 2" in notes(found)


@pytest.mark.parametrize("marked", ["2047&", "2047$", "2047%", "2047#", "-2047 &", "&2047"])
def test_numbers_with_delta_ts_marks(marked, tmp_path):
    found = seen(tmp_path, table("%F %T").replace("500.5", marked).replace("502.5", marked))
    assert found["table"]["ref"][:3] == [None, 501.5, None] and "over-range" in notes(found)


@pytest.mark.parametrize("units", ["mV,V", "degC,mV"])
def test_graphtecs_row_of_units_and_its_milliseconds(units, tmp_path):
    header = f"Model,GL840\nData\nNumber,Date&Time,ms,Alarm1-10,AlarmOut,CH1,CH2\nNO.,Time,ms,A12345,A1234,{units}\n"
    for times in (moments(), moments(seconds=0.2)):
        rows = table(lambda t: f"7¦{t:%Y/%m/%d %T}¦{t.microsecond // 1000}¦LLLLL¦LLLL", times, header=False)
        found = seen(tmp_path, header + rows)
        assert_times(found, times)
        assert (found["columns"][-2:], found["units"][-2:]) == (["CH1", "CH2"], units.split(","))


@pytest.mark.parametrize("count, channels", [(1, 15), (2, 200), (8, 15), (25, 200)])
@pytest.mark.parametrize("form, names", [("%F %T", "Timestamp"), ("%Y¦%j¦%H%M", "Year,DOY,HHMM")])
def test_few_rows_below_many_titles(form, names, count, channels, tmp_path):
    titles = "Channel:\t1\nEffective Date:\t2024-01-01 00:00:00\nHeight:\t2.00\nOffset:\t0\n\n" * channels
    times = moments(count=count)
    assert_times(seen(tmp_path, f"{titles}Data\n{names},ref,t1\n{table(form, times, header=False)}"), times)


@pytest.mark.parametrize("zone", ["GMT -0800", "GMT-0800", "UTC -08:00", "GMT-8"])
def test_a_zone_in_the_stamps_the_name_or_a_title(zone, tmp_path):
    for form in (f"%F %T {zone}", f"%F¦%T {zone}"):
        assert seen(tmp_path, table(form))["first"] == "2024-05-20T11:40:00-08:00"
    for header in (f'"Date Time, {zone}",ref,t1\n', f"Time zone: {zone}\ntime,ref,t1\n"):
        assert seen(tmp_path, header + ROWS)["timezone"] == "-08:00"


def test_minutes_after_a_hyphen_are_no_offset(tmp_path):
    with pytest.raises(InputError, match="time_format"):
        seen(tmp_path, table("%F %H-%M", moments(EARLY)))


@pytest.mark.parametrize("unit", ["Wm2", "wm2", "Wm-2", "W_m2", "Wm2_Avg", "Wpm2"])
def test_a_unit_at_the_end_of_a_name(unit, tmp_path):
    (tmp_path / "log.csv").write_text(f"time,ref_{unit},B_{unit}\n" + ROWS)
    instruments = tomllib.loads(drafted(tmp_path / "log.csv"))["instrument"]
    assert [(entry["role"], entry["unit"]) for entry in instruments] == [("reference", "W/m2"), ("test", "W/m2")]


@pytest.mark.parametrize("wind", ["WS_ms_Avg,WindDir", "U_ms,W_Dir", "Speed_ms,Dir_deg", "WS_ms_S_WVT,WD_dir"])
@pytest.mark.parametrize("name", ["I_glo_Avg", "SlrW_Avg", "MS80_1", "SR20"])
def test_the_wind_is_no_radiometer(name, wind, tmp_path):
    rows = table(lambda t: f"{t}¦{t.minute % 7}.5¦{t.minute * 5}¦{700 + t.minute % 9}", header=False)
    (tmp_path / "log.csv").write_text(f"time,{wind},{name},I_dir,I_dif\n" + rows)
    roles = {entry["column"]: entry["role"] for entry in tomllib.loads(drafted(tmp_path / "log.csv"))["instrument"]}
    assert roles == {name: "test", "I_dir": "pyrheliometer", "I_dif": "diffuse"}


@pytest.mark.parametrize("header", ["", "a,b,c,Wind_TMx,ref,t1\n"])
def test_the_time_of_a_maximum_is_not_that_of_the_row(header, tmp_path):
    times = moments(seconds=600)
    rows = table(lambda t: f"{t:%Y¦%j¦%H%M}¦7¦{t - dt.timedelta(seconds=t.minute * 431 % 600)}", times, header=False)
    assert_times(seen(tmp_path, header.replace("c,", "c,id,") + rows), times)


def test_am_and_pm_count_in_a_column_of_their_own(tmp_path):
    times = moments(seconds=600)
    assert_times(seen(tmp_path, table("%m/%d/%Y %I:%M:%S¦%p", times, header=False, delimiter=" ")), times)


@pytest.mark.parametrize("separator", ",.\xa0")
def test_thousands_separators_in_a_year_and_an_hhmm(separator, tmp_path):
    rows = table(lambda t: f"2{separator}024¦{t:%j}¦1{separator}{t.hour % 10}{t:%M}", header=False, delimiter=";")
    assert_times(seen(tmp_path, "Year;DOY;HHMM;ref;t1\n" + rows))


def test_rows_of_settings_between_the_names_and_the_units(tmp_path):
    found = seen(tmp_path, "Time,CH-1,CH-2\nMode,Voltage,Voltage\nRange,10mV,10mV\nUnitID,mV,mV\n" + ROWS)
    assert (found["columns"], found["units"][1]) == (["Time", "CH-1", "CH-2"], "mV")


def test_a_date_in_three_columns_is_no_day_of_the_year_with_its_time(tmp_path):
    with pytest.raises(InputError, match="has no time of day"):
        seen(tmp_path, table("%Y¦%m¦%d¦%H¦%M", header=False), time=[1, 2, 3])


def test_hours_are_not_read_without_the_minutes_beside_them(tmp_path):
    text = table("%Y¦%j¦%H¦%M", moments(seconds=3660), header=False)
    with pytest.raises(InputError, match="no time column"):
        seen(tmp_path, text)
    assert_times(seen(tmp_path, text, time=[1, 2, 3, 4]), moments(seconds=3660))
