"""Files that look like something else. Each is read rightly or refused, and never misread in silence."""

import datetime as dt
import tomllib

import openpyxl
import pytest

from logs import drafted, inspected
from pyracal import InputError
from timestamps import assert_times, moments, seen, table

ROWS = table("%F %T", header=False)


def test_a_full_hour_that_is_written_as_minute_60_does_not_make_hhmm_a_count_of_minutes(tmp_path):
    times = moments(dt.datetime(2024, 5, 20, 10, 1), 120)
    rows = table(lambda time: f"{time:%F},{int(f'{time:%H%M}') - 40 * (not time.minute)}", times, header=False)
    found = seen(tmp_path, "date,time,ref,t1\n" + rows)
    assert_times(found, [time for time in times if time.minute])


@pytest.mark.parametrize(
    ("header", "zone"),
    [
        ("Time zone: UTC–08:00\ntime", "-08:00"),
        ('"Date Time, UTC –8"', "-08:00"),
        ("Time (-08:00 UTC)", None),
        ("Date.Time..GMT.08.00", None),
        ("Time_UTC_minus_8", None),
        ("Time Zone,GMT,-8\ntime", None),
        ("Time zone: GMT Daylight Time\ntime", None),
        ("Time (GMT/BST)", None),
        ("time (Etc/GMT+8)", None),
        ('"Time zone: UTC+5,5"\ntime', None),
        ("Time_UTC_10min", "UTC"),
        ("Time UTC ISO 8601", "UTC"),
        ("Time_UTC_00", "UTC"),
        ("Time zone,UTC+1,5 channels\ntime", "+01:00"),
    ],
)
def test_utc_with_something_beside_it_is_not_taken_for_utc(header, zone, tmp_path):
    assert seen(tmp_path, f"{header},ref,t1\n{ROWS}")["timezone"] == zone


def test_a_format_of_the_clock_alone_does_not_pass_over_the_rows_dates(tmp_path):
    for keys in ({}, {"date": "2024-05-01"}):
        with pytest.raises(InputError, match="dates in column 'c0'.*time_format"):
            seen(tmp_path, table("%F¦%Hh%M"), time_format="%Hh%M", **keys)


def test_ten_past_ten_that_a_spreadsheet_saved_as_a_number_is_not_one_past_ten(tmp_path):
    text = table(lambda time: f"{time:%d.%m.%Y}¦{float(f'{time:%H.%M}')}", moments(seconds=600))
    with pytest.raises(InputError, match="time_format"):
        seen(tmp_path, text, time_format="%d.%m.%Y %H.%M")


def test_a_workbook_with_date_cells_and_times_as_text(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "ref", "t1"])
    for row, time in enumerate(moments()):
        book.active.append([time.date(), f"{time:%Hh%M}", 500.5 + row, 400.5 + row])
    book.save(path := tmp_path / "log.xlsx")
    with pytest.raises(InputError, match="date cells are read as %Y-%m-%d"):
        inspected(path, time_format="%d/%m/%Y %Hh%M")
    assert_times(inspected(path, time_format="%Y-%m-%d %Hh%M"))


@pytest.mark.parametrize(
    ("names", "form", "step"), [("date,minute", "%Y%m%d%H,%M", 600), ("Date,Time,Second", "%F,%H:%M,%S", 10)]
)
def test_a_column_of_minutes_or_seconds_completes_the_time_and_names_no_sensor(names, form, step, tmp_path):
    times = moments(seconds=step)
    for keys in ({}, {"time": names.split(",")}):
        assert_times(seen(tmp_path, f"{names},ref,t1\n" + table(form, times, header=False), **keys), times)


@pytest.mark.parametrize(("form", "step"), [("%d%m%y%H%M", 3600), ("%y%m%d%H%M", 600)])
def test_a_short_date_with_its_time_is_no_unix_time(form, step, tmp_path):
    text = "time,ref,t1\n" + table(form, moments(dt.datetime(2017, 5, 17, 6), 14, step), header=False)
    with pytest.raises(InputError, match="no Unix time"):
        seen(tmp_path, text)


@pytest.mark.parametrize(("form", "order"), [("%y%m%d%H%M%S", "ymd"), ("%d%m%y%H%M%S", "dmy"), ("%Y%m%d%H%M", "ymd")])
def test_date_order_holds_for_twelve_digits(form, order, tmp_path):
    times = moments(
        dt.datetime(2012, 10, 20, 6) if "Y" in form or order == "dmy" else dt.datetime(2020, 11, 6, 1), 12, 3600
    )
    assert_times(seen(tmp_path, "time,ref,t1\n" + table(form, times, header=False), date_order=order), times)


@pytest.mark.parametrize("name", ["Direction", "Hi Dir", "dir_10m"])
def test_the_direction_of_the_wind_is_no_pyrheliometer(name, tmp_path):
    rows = [f"{time},{800 + row},{100 + row / 10},{37 * row % 360}" for row, time in enumerate(moments())]
    (tmp_path / "log.csv").write_text("\n".join([f"time,GHI_Wm2,DHI_Wm2,{name}", *rows, ""]))
    draft = tomllib.loads(drafted(tmp_path / "log.csv"))
    assert name not in [each.get("column") for each in draft["instrument"]]


@pytest.mark.parametrize("rows", ["Min,500.5,400.5\nAverage,520,420\n", "Serial,12345,12346\nSensitivity,9.1,8.5\n"])
def test_rows_of_figures_below_the_units_are_no_names(rows, tmp_path):
    found = seen(tmp_path, f"time,ref,t1\n,mV,mV\n{rows}{ROWS}")
    assert found["columns"] == ["time", "ref", "t1"] and found["units"][1:] == ["mV", "mV"]


def test_a_header_that_begins_with_the_time_may_change_its_columns(tmp_path):
    later = [f"{time},{400.5 + row},{500.5 + row}\n" for row, time in enumerate(moments(count=80)) if row >= 40]
    found = seen(tmp_path, f"2024-05-20 11:39:00,ref,t1\n{ROWS}2024-05-20 12:19:55,t1,ref\n{''.join(later)}")
    assert found["table"]["t1"] == [400.5 + row for row in range(80)]


def test_an_offset_may_have_the_name_of_its_zone_after_it(tmp_path):
    found = seen(tmp_path, table("%F %T -0800 PST"))
    assert found["columns"] == ["c0", "ref", "t1"] and found["first"] == "2024-05-20T11:40:00-08:00"
