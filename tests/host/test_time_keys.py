"""What the user states in [[data]] is obeyed, refused as contradictory, or noted as having no bearing."""

import datetime as dt
import io
import re
import tomllib

import openpyxl
import polars as pl
import pytest

from helpers import clear_log, write_campaign
from logs import drafted, read
from pyracal import InputError, calibrate
from pyracal.campaign import Data
from timestamps import EARLY, MAY, assert_times, moments, notes, seen, table


def workbook(rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [["time", "ref", "t1"], *rows]:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


def parquet(**columns):
    saved = io.BytesIO()
    pl.DataFrame(columns).write_parquet(saved)
    return saved.getvalue()


DATES = {"dmy": "%d¦%m¦{}", "mdy": "%m¦%d¦{}", "ymd": "{}¦%m¦%d"}


@pytest.mark.parametrize("clock", ["%H%M", "%H¦%M", "%H¦%M¦%S", "%H:%M"])
@pytest.mark.parametrize("year", ["%y", "%Y"])
@pytest.mark.parametrize("order", DATES)
def test_date_order_holds_for_split_columns(order, year, clock, tmp_path):
    form = f"{DATES[order].format(year)}¦{clock}"
    listed = list(range(1, form.count("¦") + 2))
    for start, delimiter, keys in ((MAY, " ", {"time": listed}), (EARLY, ",", {"time": listed}), (EARLY, ",", {})):
        text = table(form, moments(start), header=False, delimiter=delimiter)
        assert_times(seen(tmp_path, text, date_order=order, **keys), moments(start))


def test_split_columns_show_their_order_or_are_refused(tmp_path):
    times = moments(dt.datetime(2024, 5, 12, 10), 500, 120)  # The first day above 12 comes late.
    assert_times(seen(tmp_path, table("%m¦%d¦%Y¦%H¦%M", times, header=False)), times)
    for form in ("%d¦%m¦%Y¦%H¦%M", "%d¦%m¦%y¦%H%M"):
        with pytest.raises(InputError, match="can be read two ways; set date_order"):
            seen(tmp_path, table(form, moments(EARLY), header=False), time=list(range(1, form.count("¦") + 2)))
    with pytest.raises(InputError, match="can be read two ways; set date_order"):
        seen(tmp_path, table("%d¦%m¦%Y¦%H¦%M", moments(EARLY), header=False))


@pytest.mark.parametrize(
    "text, keys, message",
    [
        (table("%m¦%d¦%y¦%H%M"), {"time": [1, 2, 3, 4], "date_order": "dmy"}, 'they fit "mdy"'),
        (table("%d/%m/%Y %H:%M"), {"date_order": "ymd"}, 'contradicts date_order = "ymd"'),
        (
            "day,month,year,hhmm,ref,t1\n" + table("%d¦%m¦%Y¦%H%M", moments(EARLY), False),
            {"date_order": "mdy"},
            "contra",
        ),
        (table("%d.%m.%y %H:%M"), {"date_order": "ymd", "time_format": "%d.%m.%y %H:%M"}, "contradicts time_format"),
        (table("%F %T"), {"time_format": "%d.%m.%Y %H:%M"}, "'2024-05-20 11:40:00' does not fit time_format"),
        (table("%F %I:%M¦%p"), {"time_format": "%F %H:%M"}, "AM' does not fit time_format"),
    ],
)
def test_a_key_that_the_file_contradicts_is_refused(text, keys, message, tmp_path):
    with pytest.raises(InputError, match=message):
        seen(tmp_path, text, **keys)


@pytest.mark.parametrize(
    "form, keys",
    [
        ("%F %T", {"date_order": "dmy"}),
        ("%d-%b-%y %T", {"date_order": "mdy"}),
        ("%Y¦%m¦%d¦%H¦%M", {"date_order": "dmy"}),
        ("%F %T", {"date": "2026-01-01"}),
        ("%F %T", {"sheet": "June"}),
        ("%F %T", {"member": "a.csv"}),
        ("%F %T", {"array": 101}),
    ],
)
def test_a_key_that_has_no_bearing_is_noted(form, keys, tmp_path):
    found = seen(tmp_path, table(form, moments(EARLY)), **keys)
    assert_times(found, moments(EARLY))
    assert f"the key {next(iter(keys))} was not used" in notes(found)


def test_no_certificate_prints_such_notes(tmp_path):
    findings = read(tmp_path, table("%FT%T+02:00"), sheet="June", station="A").findings
    assert [re.search("sheet|timezone|station", finding.with_advice)[0] for finding in findings] == [
        "sheet",
        "timezone",
        "station",
    ]
    assert all(finding.internal and finding.note for finding in findings)
    assert not read(tmp_path, table("%FT%T+02:00"), timezone="Europe/Berlin").findings


FORMATS = [
    "%Y-%m-%d_%H-%M-%S",
    "%d/%b/%Y:%H:%M:%S",
    "%a %b %d %H:%M:%S %Y",
    "%A %d %B %Y at %I:%M %p",
    "%I.%M%p %m/%d/%y",
    "%Y-%jT%H:%M",
    "%y%j%H%M",
    "%y%m%d%H%M",
    "%Y%m%d%H%M%S%f",
    "%Y年%m月%d日 %H時%M分",
    "%d_%m_%Y¦%Hh%M",
    "%H:%M:%S.%f¦%d¦%b¦%y",
    "%y¦%j¦%H¦%M",
]


@pytest.mark.parametrize("form", FORMATS)
def test_time_format_finds_and_reads_its_columns(form, tmp_path):
    for delimiter, header in ((",", True), (" ", False)):
        found = seen(tmp_path, table(form, None, header, delimiter), time_format=form.replace("¦", " "))
        assert_times(found)
        assert not found["findings"]


@pytest.mark.parametrize("form", FORMATS)
def test_an_unknown_time_is_read_rightly_or_time_format_is_offered(form, tmp_path):
    times = moments(dt.datetime(2024, 4, 20, 11, 40))  # Day 111 could pass for 1 November.
    for keys in ({}, {"time": list(range(1, form.count("¦") + 2))}):
        try:
            assert_times(seen(tmp_path, table(form, times), **keys), times)
        except InputError as error:
            assert re.search("time_format = .*--time-format|date_order = ", str(error))


def test_time_format_in_its_details(tmp_path):
    fine = moments(seconds=0.25)
    assert_times(seen(tmp_path, table(lambda t: t.isoformat("_"), fine), time_format="%F_%T.%f"), fine)
    assert_times(seen(tmp_path, table("%d. Mai %Y um %H:%M"), time_format="%d. %B %Y um %H:%M"))
    assert_times(seen(tmp_path, table("%Y¦%j¦%H%M", delimiter=";"), time_format="%Y;%j;%H%M"))
    assert_times(seen(tmp_path, table("%Hh%M¦7¦%d_%m_%y"), time=[3, 1], time_format="%d_%m_%y %Hh%M"))
    assert_times(seen(tmp_path, table("%d.%m. %H:%M"), time_format="%d.%m. %H:%M", date="2024-01-01"))
    night = moments(dt.datetime(2024, 5, 20, 23), 40, 300)
    assert_times(seen(tmp_path, table("%Hh%M", night), time_format="%Hh%M", date="2024-05-20"), night)
    unpadded = table(lambda t: f"{t:%Y¦%j}¦{t.hour * 100 + t.minute}", night).replace("141,0,", "140,2400,")
    assert_times(seen(tmp_path, unpadded, time_format="%Y %j %H%M"), night)


@pytest.mark.parametrize("zone, directive", [("-0800", "%z"), ("-08:00", "%z"), ("GMT -0800", "%z"), ("UTC-8", "%Z")])
def test_time_format_with_an_offset(zone, directive, tmp_path):
    found = seen(tmp_path, table(f"%d_%m_%Y %H:%M {zone}"), time_format=f"%d_%m_%Y %H:%M {directive}")
    assert found["first"] == "2024-05-20T11:40:00-08:00"


def test_an_abbreviation_is_no_offset(tmp_path):
    text, form = table("%F %T CEST"), "%F %T %Z"
    assert seen(tmp_path, text, time_format=form)["timezone"] is None
    with pytest.raises(InputError, match="change between CEST and CET"):
        read(tmp_path, text.replace("CEST", "CET", 10), time_format=form, timezone="+01:00")


@pytest.mark.parametrize(
    "form, message",
    [
        ("dd.mm.yyyy HH:MM", "strftime's notation"),
        ("%Y-%m-%d", "no time of day"),
        ("%Y-%M-%d %H:%M", "%m is the month"),
        ("%F %I:%M", "needs %p"),
        ("%Y-%U %H", "%U, which is not read"),
        ("%F %H %", "which is not read"),
    ],
)
def test_a_format_that_cannot_work_is_refused(form, message):
    with pytest.raises(ValueError, match=message):
        Data(files=["a"], time_format=form)


def test_time_format_on_every_path(tmp_path):
    form = "%d_%m_%Y %Hh%M"
    rows = [[time.strftime(form), 500.5, 400.5 + row] for row, time in enumerate(moments())]
    stamps, ref, t1 = zip(*rows)
    long = "".join(f"{stamp},ref,{one}\n{stamp},t1,{other}\n" for stamp, one, other in rows)
    toa5 = '"TOA5","A"\n"TIMESTAMP","ref","t1"\n"TS","uV","uV"\n"","Smp","Smp"\n' + table(f'"{form}"', header=False)
    for content in (workbook(rows), parquet(time=stamps, ref=ref, t1=t1), "time,sensor,value\n" + long, toa5):
        found = seen(tmp_path, content, time_format=form)
        assert_times(found)
        assert not found["findings"]
    for typed in (workbook(list(zip(moments(), ref, t1))), parquet(time=moments(), ref=ref, t1=t1)):
        found = seen(tmp_path, typed, time_format=form)
        assert_times(found)
        assert "time_format was not used" in notes(found)
    assert_times(seen(tmp_path, table("101¦%y¦%j¦%H%M", header=False), time_format="%y %j %H%M"))
    both = "start,end,ref,t1\n" + table(lambda t: f"{t:{form}}¦{t + dt.timedelta(minutes=1):{form}}", header=False)
    assert seen(tmp_path, both, time_format=form)["stamp"] == "start"


def test_init_writes_time_format_and_a_calibration_is_the_same_with_it(tmp_path):
    log, form = clear_log(), "%Hh%Mm%S %j/%y"
    plain = calibrate(write_campaign(tmp_path, log)).summary()
    log["time"] = [dt.datetime.fromisoformat(str(time)).strftime(form) for time in log["time"]]
    assert calibrate(write_campaign(tmp_path, log, {"time_format": form})).summary().equals(plain)
    assert tomllib.loads(drafted(tmp_path / "log.csv", time_format=form))["data"][0]["time_format"] == form


def test_decimal_is_for_the_cells_that_hold_text(tmp_path):
    rows = [[time, 1.234, "2,345"] for time in moments()]
    for content in (workbook(rows), parquet(**dict(zip(("time", "ref", "t1"), zip(*rows))))):
        found = seen(tmp_path, content, decimal=",")["table"]
        assert (found["ref"][0], found["t1"][0]) == (1.234, 2.345)
    arrays = "".join(f"101;{time:%Y;%j;%H%M};1,234;2,345\n" for time in moments())
    assert seen(tmp_path, arrays, decimal=",")["table"]["column 5"][0] == 1.234


def test_a_missing_value_may_have_a_decimal_comma(tmp_path):
    text = table("%F %T", delimiter=";").replace(".", ",").replace("501,5", "-99,9")
    assert seen(tmp_path, text, missing="-99,9")["table"]["ref"][:3] == [500.5, None, 502.5]


def test_the_zone_of_a_format_is_not_that_of_another_column(tmp_path):
    text = "/* DATA DESCRIPTION:\n*/\nDate/Time\tDate/Time local\tref\tt1\n" + table("%FT%R¦%FT%R", None, False, "\t")
    assert seen(tmp_path, text)["timezone"] == "UTC"
    assert seen(tmp_path, text, time="Date/Time local")["timezone"] is None


def test_each_listed_time_column_counts(tmp_path):
    text = "year,doy,hour,past,ref,t1\n" + table("%Y¦%j¦%H¦%M", header=False)
    assert_times(seen(tmp_path, text, time=["year", "doy", "hour", "past"]))


def test_keys_for_files_beside_an_archive():
    assert Data(archive="a", station="A", stamp="end", temperature="air").keys_for_other_source == [
        "stamp",
        "temperature",
    ]
    with pytest.raises(ValueError, match="time_format is for files"):
        Data(archive="a", time_format="%F %T")
