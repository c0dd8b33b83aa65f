"""Files as people save them: the right table, or a message that names the problem."""

import datetime as dt
import json
import re
import zipfile

import numpy as np
import openpyxl
import pytest

from helpers import calibrated, clear_log, pyracal, refusal, shared
from logs import read
from pyracal import InputError

NOON = dt.datetime(2026, 6, 13, 12, tzinfo=dt.UTC).timestamp()
PLAIN = """time,ref,t1
2026-06-13 12:00:00,1234.5,-0.25
2026-06-13 12:01:00,1235.5,-0.75
2026-06-13 12:02:00,1236.5,-1.25
"""
HEAD, *ROWS = PLAIN.splitlines(keepends=True)


def assert_plain(table):
    assert list(table.time - NOON) == [0, 60, 120]
    assert list(table.signals["REF"].microvolts) == [1234.5, 1235.5, 1236.5]
    assert list(table.signals["T1"].microvolts) == [-0.25, -0.75, -1.25]


def european(text):
    return text.replace(",", ";").replace(".", ",")


SAVED = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-be"),
    "code page": ("Messplatz Süd, 20 °C\n" + PLAIN).encode("cp1252"),
    "old Mac": PLAIN.replace("\n", "\r"),
    "semicolons and decimal commas": european(PLAIN),
    "sep line": "sep=;\n" + european(PLAIN),
    "thousands": european(PLAIN).replace(";123", ";1.23"),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', PLAIN),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", "   "),
    "padding": PLAIN.replace(",", " , "),
    "trailing delimiters": PLAIN.replace("\n", ",\n"),
    "titles": "Roof log,,\nStarted,2026-06-13,\n\n" + PLAIN,
    "comments": "# by logger 7\n" + HEAD + ROWS[0] + "# cleaned\n" + ROWS[1] + ROWS[2],
    "units row": HEAD + ",uV,uV\n" + "".join(ROWS),
    "repeated header": HEAD + ROWS[0] + "\ufeff" + HEAD + ROWS[1] + ROWS[2],
    "blank rows": HEAD + "\n" + ROWS[0] + ",,\n" + ROWS[1] + ROWS[2] + "\n\n",
    "letter case": PLAIN.upper(),
    "no final line end": PLAIN.strip(),
    "cut in a field": PLAIN + "2026-06-13 12:03:00,12",
    "cut in the last value": PLAIN + "2026-06-13 12:03:00,1237.5,-1",
    "cut in the time": PLAIN + "2026-06-13 12:0",
    "a total": PLAIN + "Total,3706.5,-2.25\n",
    "newest first": HEAD + "".join(reversed(ROWS)),
    "appended twice": PLAIN + "".join(ROWS),
    "TOACI1": '"TOACI1","S","T"\n"TMSTAMP","ref","t1"\n' + "".join(ROWS),
    "TOA5 through Excel": european("TOA5,S,CR1000\nTIMESTAMP,ref,t1\nTS,uV,uV\n,Smp,Smp\n" + "".join(ROWS)),
}


@pytest.mark.parametrize("name", SAVED)
def test_ways_of_saving(name, tmp_path):
    assert_plain(read(tmp_path, SAVED[name]))


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("time", "2026-06-13T12:0{}:00Z"),
        ("time", "2026-06-13T14:0{}:00.000+02:00"),
        ("time", "2026/6/13 12:0{}"),
        ("time", "13.06.2026 12:0{}:00"),
        ("time", "6/13/2026 12:0{}:00 PM"),
        ("time", "13-Jun-2026 12:0{}"),
        ("time", "13. Juni 2026 12:0{}"),
        ("time", '"Sat, June 13, 2026 12:0{} p.m."'),
        ("time", "20260613120{}00"),
        ("time", "20260613T120{}00"),
        ("Date,Time", "13/06/2026,12:0{}:00"),
        ("Time,Date", "12:0{}:00,2026-06-13"),
        ("date,time", "20260613,12:0{}"),
        ("Year,Month,Day,Hour,Minute", "2026,6,13,12,{}"),
        ("Year,DOY,MST", "2026,164,50{}"),
        ("DATE (MM/DD/YYYY),MST", "06/13/2026,05:0{}"),
        ("Time (UTC+1)", "2026-06-13 13:0{}"),
    ],
)
def test_ways_of_writing_the_time(header, stamp, tmp_path):
    text = f"{header},ref,t1\n" + "".join(stamp.format(index) + row[19:] for index, row in enumerate(ROWS))
    states_its_zone = re.search("MST|UTC", header)
    assert_plain(read(tmp_path, text, timezone=None if states_its_zone else "UTC", stamp="instant"))


@pytest.mark.parametrize("form", [lambda s: f"{s / 86400 + 25569:.6f}", "{:.0f}".format, lambda s: f"{s * 1000:.0f}"])
def test_excel_and_unix_times(form, tmp_path):
    assert_plain(read(tmp_path, HEAD + "".join(form(NOON + 60 * index) + row[19:] for index, row in enumerate(ROWS))))


def test_day_numbers_too_short_to_hold_the_time_are_refused(tmp_path):
    rows = (f"{(NOON + 1200 * index) / 86400 + 25569:.2f}{row[19:]}" for index, row in enumerate(ROWS))
    with pytest.raises(InputError, match="line 3.*six decimals"):
        read(tmp_path, HEAD + "".join(rows))


def test_midnight_as_24_00_and_as_12_am(tmp_path):
    for stamps in (("2026-06-13 23:59", "2026-06-13 24:00"), ("6/13/2026 11:59 PM", "6/14/2026 12:00 AM")):
        assert list(read(tmp_path, HEAD + "".join(f"{stamp},1,2\n" for stamp in stamps)).time - NOON) == [43140, 43200]


@pytest.mark.parametrize(("stamp", "shift"), [("start", 30), ("middle", 0), ("end", -30)])
def test_an_average_belongs_to_the_middle_of_its_interval(stamp, shift, tmp_path):
    assert read(tmp_path, PLAIN, stamp=stamp, clock_offset=7).time[0] == NOON + shift + 7


@pytest.mark.parametrize("mark", ["NAN", '"NAN"', "", "-7999", "-9999.9", "9.9E+37", "-9.9E+37", "#N/A", "INF"])
def test_missing_value_marks(mark, tmp_path):
    for text in (PLAIN.replace("1235.5", mark), european(PLAIN.replace("1235.5", mark))):
        assert np.isnan(read(tmp_path, text).signals["REF"].microvolts).tolist() == [False, True, False]


def test_no_header_and_numeric_names(tmp_path):
    assert_plain(read(tmp_path, "".join(ROWS), {"column": 2}, {"column": 3}))
    assert_plain(read(tmp_path, "time,140123,140124\n" + "".join(ROWS), {"column": "140123"}, {"column": "140124"}))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (
            PLAIN.replace("2026-06-13", "06/07/2026"),
            "line 2: '06/07/2026 12:00:00' can be read two ways; set date_order",
        ),
        (PLAIN.replace("2026-06-13", "13.06.26"), "date_order"),
        (PLAIN.replace("13 12:01", "31 12:01"), "line 3: '2026-06-31 12:01:00' is not a date"),
        (PLAIN.replace("12:01", "12:61"), "line 3"),
        (PLAIN.replace("1235.5", "12e5.5"), "line 3, column 'ref': '12e5.5' is not a number"),
        (PLAIN.replace("1235.5", "1235,5"), "line 3: 4 fields where other rows have 3"),
        (PLAIN + "time,t1,ref\n" + ROWS[0], "line 5"),
        (PLAIN.replace("t1", "ref"), "columns 2 and 3 are both named 'ref'"),
        ("ref,t1\n" + "".join(ROWS), "2 names for 3 fields"),
        (
            "time;ref;t1\n2026-06-13 12:00;1.234;987\n2026-06-13 12:01;1.235;988\n",
            "'1.234' can be read two ways; set decimal",
        ),
        (european(PLAIN).replace("-0,75", "-0.75"), "mixes decimal marks"),
        ("a,ref,t1\n1,2,3\n2,3,4\n", "no time column"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as xlsx"),
        (b"PK\x03\x04" + bytes(99), "not a readable xlsx"),
        (bytes(range(256)) * 9, "not a text file"),
        ("time," + "a," * 3000 + "\n" + "1," * 3001 + "\n", "more than 2000 columns"),
    ],
    ids=lambda value: str(value)[:20].replace("\0", ""),
)
def test_what_cannot_be_read_is_named(content, said, tmp_path):
    with pytest.raises(InputError) as error:
        read(tmp_path, content)
    assert "log.csv" in str(error.value) and said in str(error.value)


def test_the_keys_that_settle_an_ambiguity(tmp_path):
    assert_plain(read(tmp_path, PLAIN.replace("2026-06-13", "13.06.26"), date_order="dmy"))
    assert_plain(read(tmp_path, PLAIN.replace("ref", "Żółć").encode("cp1250"), {"column": "Żółć"}, encoding="cp1250"))


def test_daylight_saving_changes(tmp_path):
    def log(day, *clocks):
        return HEAD + "".join(f"{day} {clock},1,2\n" for clock in clocks)

    autumn, berlin = (
        log("2026-10-25", "01:30", "02:00", "02:30", "02:00", "02:30", "03:00"),
        {"timezone": "Europe/Berlin"},
    )
    with pytest.raises(InputError, match="line 3: 2026-10-25 02:00 comes twice.*repeated_hour"):
        read(tmp_path, autumn, **berlin)
    assert set(np.diff(read(tmp_path, autumn, repeated_hour="in-order", **berlin).time)) == {1800}
    assert len(read(tmp_path, autumn, repeated_hour="drop", **berlin).time) == 2
    assert len(read(tmp_path, autumn, start="2026-10-25 03:00", **berlin).time) == 1
    with pytest.raises(InputError, match="does not exist in Europe/Berlin.*timezone"):
        read(tmp_path, log("2026-03-29", "01:30", "02:00", "02:30"), **berlin)


def test_rows_that_share_a_stamp_and_differ_all_go(tmp_path):
    table = read(tmp_path, PLAIN + ROWS[1].replace("1235.5", "99.5"))
    assert list(table.time - NOON) == [0, 120] and "the values differ" in table.findings[0].text


def test_line_numbers_hold_across_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr("pyracal.data.importers.content.BLOCK", 1000)
    lines = clear_log(1).round({"ref": 2, "t1": 2}).to_csv(index=False).splitlines(keepends=True)
    assert len(read(tmp_path, "".join(lines)).time) == 1440
    lines[1000] = lines[1000].replace(",", ",x", 1)
    with pytest.raises(InputError, match="line 1001,"):
        read(tmp_path, "".join(lines))


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    for name in ("June", "July"):
        sheet = book.create_sheet(name)
        for row in (["Roof"], [], ["Date", "Time", "ref", "t1"]):
            sheet.append(row)
        for minute in range(3):
            sheet.append([dt.date(2026, 6, 13), dt.time(12, minute), 1234.5 + minute, -0.25 - minute / 2])
        book.save(tmp_path / f"{name}.xlsx")
    assert_plain(read(tmp_path, (tmp_path / "June.xlsx").read_bytes()))
    assert_plain(read(tmp_path, (tmp_path / "July.xlsx").read_bytes(), sheet="July"))
    with pytest.raises(InputError, match="June, July all hold data; choose one with sheet"):
        read(tmp_path, (tmp_path / "July.xlsx").read_bytes())


def test_files_beyond_the_limits_are_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr("pyracal.data.importers.packing.MAX_UNPACKED", 10**6)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("sheet.xml", bytes(2 * 10**6))
    with pytest.raises(InputError, match="unpacks to more than"):
        read(tmp_path, (tmp_path / "big.xlsx").read_bytes())
    monkeypatch.setattr("pyracal.data.importers.opening.MAX_BYTES", 100)
    with pytest.raises(InputError, match="larger than"):
        read(tmp_path, PLAIN)


@pytest.mark.parametrize(
    ("name", "kind", "rows", "column", "first", "last"),
    [
        ("BARNirrad.dat", "toa5", 17374, "Ap_3", "2023-08-25T09:47:00", "2023-08-31T11:12:00"),
        ("IPC_DNI_2025-10-10T15-19.dat", "toa5", 285, "Vraw_mV", "2025-10-10T07:52:30", "2025-10-10T15:19:30"),
        ("LOG251002-0910.csv", "smartexplorer", 430, "Ch.1 Radiation", "2025-10-02T07:10:29", "2025-10-02T07:17:38"),
        ("benchlink-34972a.csv", "benchlink", 22, "104 (C)", "2023-03-06T12:03:09.378", "2023-03-06T12:04:12.361"),
        ("midc_raw_20181018.txt", "midc", 1440, "MST", "2018-10-18T00:00:00", "2018-10-18T23:59:00"),
        ("midc_raw_short_header_20191115.txt", "midc", 1440, "CST", "2019-11-15T00:00:00", "2019-11-15T23:59:00"),
        ("solar1min_20230504.csv", "csv", 1440, "GTI_Avg", "2023-05-04T00:00:00", "2023-05-04T23:59:00"),
        ("surfrad-slv16001.dat", "surfrad", 1440, "dhi", "2016-01-01T00:00:00", "2016-01-01T23:59:00"),
    ],
)
def test_inspect_reads_the_real_files(name, kind, rows, column, first, last):
    found = json.loads(pyracal("inspect", shared("data", name), "--json").stdout)
    assert [found[key] for key in ("format", "rows", "first", "last")] == [kind, rows, first, last]
    assert column in found["columns"]


def test_values_of_the_real_files_with_traps(tmp_path):
    table = read(
        tmp_path,
        shared("data", "LOG251002-0910.csv").read_bytes(),
        {"column": "Ch.1 Radiation"},
        {"column": 4},
        temperature="Ch.1 Temperature",
    )
    assert (table.signals["REF"].microvolts[-1], table.extras["temperature"][-1]) == pytest.approx((851.1, 6.8))
    table = read(
        tmp_path, shared("data", "benchlink-34972a.csv").read_bytes(), {"column": "103 (C)"}, {"column": "104 (C)"}
    )
    assert table.signals["REF"].microvolts[0] == 19.592 and np.isfinite(table.signals["T1"].microvolts).sum() == 3


def test_a_drafted_campaign_is_refused_until_it_is_filled_in(tmp_path):
    clear_log().rename(columns={"ref": "ref (uV)", "t1": "t1 (uV)"}).to_csv(tmp_path / "my log.csv", index=False)
    assert "every 60 s" in pyracal("inspect", "my log.csv", cwd=tmp_path).stdout
    assert pyracal("init", "my log.csv", cwd=tmp_path).returncode == 0
    path = tmp_path / "campaign.toml"
    assert "latitude is missing" in refusal(pyracal("calibrate", path, cwd=tmp_path))
    answers = {
        "latitude": 39.742,
        "longitude": -105.18,
        "altitude": 0,
        "timezone": '"UTC"',
        "sensitivity": 10,
        "uncertainty": 1,
    }
    path.write_text(
        re.sub(r"# (\w+) =.*FILL IN.*", lambda line: f"{line[1]} = {answers[line[1]]}", path.read_text("utf-8")),
        "utf-8",
    )
    assert calibrated(path, "t1 (uV)")["sensitivity"] == pytest.approx(8)
