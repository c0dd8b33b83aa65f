"""Each format beyond plain text, from a small file that is written here."""

import gzip
import io
import struct
import tomllib
import warnings
import zipfile

import numpy as np
import polars as pl
import pytest

from logs import drafted, inspected, read
from pyracal import InputError

PLAIN = "time,ref,t1\n" + "".join(f"2026-06-13 12:0{row}:00,50{row}.5,40{row}.5\n" for row in range(3))
NEXT_DAY = PLAIN.replace("-13", "-14")


def seen(folder, content, name="log.dat", **keys):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return inspected(folder / name, **keys)


def instruments(folder, name="log.dat"):
    return {entry.get("column"): entry for entry in tomllib.loads(drafted(folder / name))["instrument"]}


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(name.replace("_", "."), content)
    return data.getvalue()


def test_gzip_and_zip(tmp_path):
    for content in (
        gzip.compress(PLAIN.encode("utf-16")),
        zipped(a_csv=PLAIN),
        zipped(a_csv=PLAIN, README="By the roof."),
    ):
        assert seen(tmp_path, content)["table"]["ref"] == [500.5, 501.5, 502.5]
    table = read(tmp_path, zipped(b_csv=PLAIN, a_csv=NEXT_DAY))
    assert np.diff(table.time).tolist() == [60, 60, 86280, 60, 60] and len(table.sources) == 1


@pytest.mark.parametrize("other", [PLAIN.replace(":00,", ":30,"), NEXT_DAY.replace("t1", "air")])
def test_files_of_two_loggers_in_one_zip_are_not_mixed(other, tmp_path):
    with pytest.raises(InputError, match='member = "a.csv"'):
        read(tmp_path, zipped(a_csv=PLAIN, b_csv=other))
    assert len(read(tmp_path, zipped(a_csv=PLAIN, b_csv=other), member="a.*").time) == 3


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (gzip.compress(bytes(2 * 10**6)), "unpacks to more than"),
        (gzip.compress(bytes(2 * 10**6)) + gzip.compress(b"a"), "unpacks to more than"),
        (zipped(a=bytes(6 * 10**5), b=bytes(6 * 10**5)), "unpacks to more than"),
        (gzip.compress(PLAIN.encode())[:-12], "cut short"),
        (zipped(a_gz=gzip.compress(PLAIN.encode())), "another archive"),
        (b'"TOB3","S"', "CardConvert"),
        (b"PAR1\x15" + bytes(50), "not a readable parquet"),
        (b"CDF\x01" + b"\xff" * 50, "not a readable netCDF"),
        (b'"TOB1","S"\r\n"SECONDS"', "header is incomplete"),
        (b"*C0001\n 98  6 2026  1\n", "without its station"),
        (b"LabVIEW Measurement\t\n", "no row of names"),
    ],
    ids=range(11),
)
def test_what_is_too_large_or_damaged_is_refused(content, said, tmp_path, monkeypatch):
    monkeypatch.setattr("pyracal.data.importers.packing.MAX_UNPACKED", 10**6)
    with pytest.raises(InputError, match=said):
        seen(tmp_path, content)


def test_parquet(tmp_path, monkeypatch):
    frame = pl.read_csv(PLAIN.encode(), try_parse_dates=True).with_columns(
        pl.col("time").dt.replace_time_zone("Europe/Berlin"), pl.col("ref").cast(pl.Float32) + 0.1, nested=pl.lit([1])
    )
    frame.select("ref", "nested", "time").write_parquet(tmp_path / "log.parquet")
    found = inspected(tmp_path / "log.parquet")
    assert (found["first"], found["table"]["ref"]) == ("2026-06-13T12:00:00+02:00", [500.6, 501.6, 502.6])
    monkeypatch.setattr("pyracal.data.importers.packing.MAX_UNPACKED", 50)
    with pytest.raises(InputError, match="unpacks to more than"):
        inspected(tmp_path / "log.parquet")


def test_tob1(tmp_path):
    header = (
        b'"TOB1","S","CR1000"\r\n"SECONDS","NANOSECONDS","RECORD","a","b","c"\r\n"SECONDS","NANOSECONDS","RN","mV","mV",""\r\n'
        b'"","","","Avg","Avg","Smp"\r\n"ULONG","ULONG","ULONG","FP2","IEEE4","ASCII(4)"\r\n'
    )
    records = [
        struct.pack("<III", 86400 + 60 * row, 5 * 10**8, row)
        + struct.pack(">H", code)
        + struct.pack("<f4s", 0.1, b"a,\0x")
        for row, code in enumerate([0x4000 + 1234, 0xE000 + 5, 0x9FFE])
    ]
    found = seen(tmp_path, header + records[0] + header + records[1] + records[2] + records[0][:9])
    assert (found["first"], found["stamp"]) == ("1990-01-02T00:00:00.500", "end")
    assert [found["table"][name] for name in "abc"] == [[12.34, -0.005, None], [0.1] * 3, ["a,"] * 3]
    assert found["findings"][0]["code"] == "incomplete-rows"


def arrays(year=2026, hourly="60,{year},164,{hhmm},12.5,1,2,3\n"):
    minutes = [f"101,{year},164,{1200 + row},50{row}.5,-.25\n" for row in range(10)]
    return hourly.format(year=year, hhmm=1100) + "".join(minutes) + hourly.format(year=year, hhmm=1200)


def test_cr10x_arrays(tmp_path):
    found = seen(tmp_path, arrays())
    assert (found["format"], found["rows"], found["last"]) == ("cr10x", 10, "2026-06-13T12:09:00")
    assert found["table"]["column 6"][0] == -0.25 and "60 left out" in found["findings"][0]["text"]
    assert seen(tmp_path, arrays(), array=60)["table"]["column 5"] == [12.5, 12.5]
    assert seen(tmp_path, arrays(hourly="60,{year},164,{hhmm},12.5,1\n"))["rows"] == 10
    with pytest.raises(InputError, match="date_order"):
        seen(tmp_path, arrays(26))
    assert seen(tmp_path, arrays(26), date_order="ymd")["first"] == "2026-06-13T12:00:00"
    with pytest.raises(InputError, match="choose with array = "):
        seen(tmp_path, arrays() + arrays().replace("101,", "102,"))


def test_cr10x_seconds_and_no_year(tmp_path):
    text = "".join(f"7,164,{1200 + row // 6},{row % 6 * 10},50{row}.5\n" for row in range(18))
    found = seen(tmp_path, text, date="2026-01-01")
    assert (found["last"], found["interval"]) == ("2026-06-13T12:02:50", 10)


def segment(time, x0, rows, samples=2):
    header = (
        f"Channels\t1\nSamples\t{samples}\nDate\t2026/06/13\nTime\t{time}\nY_Unit_Label\tVolts\nX_Dimension\tTime\n"
    )
    return header + f"X0\t{x0}\nDelta_X\t10,0\n***End_of_Header***\nX_Value\tRef\tComment\n{rows}\n"


def lvm(x_columns, *segments):
    header = f"LabVIEW Measurement\t\nDecimal_Separator\t,\nX_Columns\t{x_columns}\nDate\t2026/06/13\nTime\t11:00:00\n"
    return header + "***End_of_Header***\n\t\n" + "".join(segments)


@pytest.mark.parametrize(
    "text",
    [
        lvm("One", segment("12:00:00,0", 0, "0\t0,001\n10\t0,002"), segment("12:01:00,0", 0, "0\t0,003\n10\t0,004")),
        lvm("One", segment("12:00:00,0", 0, "0\t0,001\n10\t0,002"), segment("12:01:00,0", 60, "60\t0,003\n70\t0,004")),
        lvm("One", segment("12:00:00,0", 0, "0\t0,001\n10\t0,002"), segment("12:00:00,0", 60, "60\t0,003\n70\t0,004")),
        lvm("No", segment("12:00:00,0", 0, "\t0,001\n\t0,002"), segment("12:01:00,0", 0, "\t0,003\n\t0,004")),
    ],
    ids=range(4),
)
def test_labview_segments(text, tmp_path):
    found = seen(tmp_path, text)
    assert [time[14:] for time in found["table"]["time"]] == ["00:00", "00:10", "01:00", "01:10"]
    assert (found["first"][11:13], found["table"]["Ref"], found["units"][1]) == (
        "12",
        [0.001, 0.002, 0.003, 0.004],
        "Volts",
    )


def test_labview_rows_without_times_are_refused(tmp_path):
    with pytest.raises(InputError, match="X Value Columns"):
        seen(tmp_path, lvm("No", segment("12:00:00,0", 0, "\t0,001\n\t0,002", samples=1)))


def noaa(site, pairs, rest="", zenith=17.2):
    rows = [
        f" 2026 164  6 13 19 {row:2d} 19.000 {zenith:6.2f}   900.5 {row}" + "  100.5 0" * (pairs - 1) + rest
        for row in range(3)
    ]
    return "\n".join([" Somewhere", site, *rows, rows[0][:50]])


@pytest.mark.parametrize(
    ("text", "kind", "longitude", "last"),
    [
        (noaa("  40.0  105.0 1600 m version 1", 20), "surfrad", -105, "pressure_flag"),
        (noaa("  40.0 -105.0 1600 m", 20), "surfrad", -105, "pressure_flag"),
        (noaa("  40.0  105.0 1600 m", 20, zenith=110.3), "surfrad", 105, "pressure_flag"),
        (noaa("  40.0 -105.0 1600 -7  version 1", 5, " 0.1" * 4), "solrad", -105, "std_uvb"),
        (noaa("  40.0 -105.0 1600 -7  version 1", 8, " 0.1" * 7), "solrad", -105, "std_dpird"),
    ],
    ids=range(5),
)
def test_noaa(text, kind, longitude, last, tmp_path):
    found = seen(tmp_path, text)
    assert (found["format"], found["site"], found["columns"][-1]) == (kind, [40, longitude, 1600], last)
    assert (found["table"]["ghi"], found["timezone"], found["incomplete_lines"]) == ([900.5, None, None], "UTC", 1)


def test_crn(tmp_path):
    row = "53131 20260613 {} 20260612 1700      3 -111.17   32.24    30.5     0.0 {:6d} {}"
    row += "    40.1 C 0    10 0 -99.000 -9999.0  1182 0   0.36 0\n"
    text = row.format("0000", 296, 0) + "\0" * 99 + row.format("0005", 297, 3) + row.format("0010", -99999, 0)
    found = seen(tmp_path, text)
    assert (found["last"], found["timezone"], found["stamp"]) == ("2026-06-13T00:10:00", "UTC", "end")
    assert (found["table"]["ghi"], found["table"]["SOIL_MOISTURE_5"][0]) == ([296, None, None], None)


def test_srml(tmp_path):
    text = "94255\t2024\t1000\t0\t9300\t0\n"
    text += "366\t2358\t5\t12\t3.5\t11\n366\t2359\t6\t13\t3.5\t11\n366\t2400\t-999\t99\t3.5\t11\n"
    found = seen(tmp_path, text)
    assert (found["last"], found["table"]["ghi_0"], found["timezone"]) == ("2025-01-01T00:00:00", [5, None, None], None)
    with pytest.raises(InputError, match="different years"):
        seen(tmp_path, text + text.replace("2024", "2025"))


def test_bsrn(tmp_path):
    station = [
        "*U0004",
        " -1 -1 -1",
        " 11  2",
        "Roof",
        f"{'X':20} X",
        f"{'X':15} X",
        " 135.000  75.000  300 XXXXX",
        " -1 -1 -1",
        "   0  0",
    ]
    sensor = [" -1 -1 -1 Y", f"{'Maker':30} {'CMP22':15} {'110322':18} XXX      98001", "", "", ""]
    sensor += ["01/01/26 02/01/26  1       8.5200       0.0100", "", "", "Units: uV/(W/m2)", ""]
    first, second = (
        " 13 {:4d}   {:4d}   0.7  704  706    870   1.5  868  872",
        " " * 12 + "105   0.5  104  106    331   2.1  329  333     21.6  35.0  985",
    )
    minutes = [
        first.format(720, 705),
        second,
        first.format(721, 1),
        first.format(722, -999),
        second,
        first.format(723, 1),
        second[:20],
    ]
    lines = [
        "*C0001",
        " 98  6 2026  1",
        *station,
        "*U0008",
        *sensor,
        "*U0009",
        " -1 -1 -1         2 98001 -1",
        "*C0100",
        *minutes,
    ]
    found = seen(tmp_path, gzip.compress("\n".join(lines).encode()))
    assert (found["site"], found["stamp"], found["last"]) == ([45, -105, 300], "start", "2026-06-13T12:02:00")
    assert (found["table"]["ghi"], found["table"]["dhi"]) == ([705, None], [105, 105])
    assert [instruments(tmp_path)["ghi"][key] for key in ("serial", "model", "logged_with")] == [
        "110322",
        "CMP22",
        8.52,
    ]


def test_pangaea(tmp_path):
    text = """/* DATA DESCRIPTION:
Coverage:\tLATITUDE: 46.815000 * LONGITUDE: 6.944000
Event(s):\tPAY * LATITUDE: 46.815000 * LONGITUDE: 6.944000 * ELEVATION: 491.0 m * COMMENT: BSRN station no: 21
Parameter(s):\tDATE/TIME (Date/Time) * GEOCODE
\tDirect radiation [W/m**2] (DIR) * PI: A (a@example.org) * METHOD/DEVICE: Pyrheliometer, CHP 1, SN 110740, WRMC No. 21
*/
Date/Time\tHeight [m]\tSWD [W/m**2]\tDIR [W/m**2]\tDIR min [W/m**2]\tDIF [W/m**2]\tLWD [W/m**2]\tT2 [°C]\tRH [%]
2026-06-13T12:00\t2\t\t\t\t\t\t\t
2026-06-13T12:01\t2\t?900\t850\t849\t90\t330\t21.5\t40
2026-06-13T12:02\t2\t901\t850\t849\t90\t330\t21.5\t40
"""
    found = seen(tmp_path, text)
    assert (found["site"], found["timezone"], found["stamp"]) == ([46.815, 6.944, 491], "UTC", "start")
    assert found["table"]["SWD [W/m**2]"] == [None, None, 901]
    own = instruments(tmp_path)
    assert (len(own), own["DIR [W/m**2]"]["serial"]) == (3, "110740")
    assert 'temperature = "T2 [°C]"' in drafted(tmp_path / "log.dat")


def netcdf(path, form, units, **attributes):
    with warnings.catch_warnings(action="ignore"):
        import netCDF4
    with netCDF4.Dataset(path, "w", format=form) as dataset:
        dataset.setncatts(attributes)
        dataset.createDimension("time", 4)

        def add(name, kind, values, **stated):
            variable = dataset.createVariable(name, kind, ("time",) if np.ndim(values) else ())
            variable[...] = values
            variable.setncatts(stated)

        add("time", "f8", [6, 7, 18, 19], units=units)
        add("lat", "f4", 36.6)
        add("lon", "f4", -97.5)
        add(
            "down_short_hemisp",
            "f4",
            [-3.5, -9999, 900.1, 901],
            units="W/m^2",
            missing_value=np.float32(-9999),
            valid_min=np.float32(-1),
        )
        add("qc_down_short_hemisp", "i4", [2, 1, 0, 8])
        add("packed", "i2", [10, 20, 30, 40], scale_factor=0.1, ancillary_variables="state")
        add("state", "i1", [1, 1, 4, 1], flag_values=np.int8([1, 4]), flag_meanings="good_data bad_data")


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_netcdf_honours_flags_but_keeps_the_offset_of_the_night(form, tmp_path):
    arm = {"datastream": "x", "averaging_interval": "60 seconds", "serial_number": "PSP-DS:  30929F3\n"}
    netcdf(
        tmp_path / "log.nc",
        form,
        "hours since 2026-06-13 00:00:00 0:00",
        calib_coeff="PSP-DS: 125.00 W/(m^2*mV)",
        **arm,
    )
    found = inspected(tmp_path / "log.nc")
    assert (found["first"], found["timezone"], found["stamp"]) == ("2026-06-13T06:00:00", "UTC", "end")
    assert (found["table"]["down_short_hemisp"], found["table"]["packed"]) == (
        [-3.5, None, 900.1, None],
        [1, 2, None, 4],
    )
    own = instruments(tmp_path, "log.nc")["down_short_hemisp"]
    assert (own["serial"], own["logged_with"]) == ("30929F3", 8)


@pytest.mark.parametrize(
    ("units", "first"),
    [
        ("hours since 2026-06-13 00:00:00 -6:00", "13T12:00:00"),
        ("minutes since 2026-6-13T10:00:00Z", "13T10:06:00"),
        ("days since 2026-06-01", "07T00:00:00"),
    ],
)
def test_netcdf_times(units, first, tmp_path):
    netcdf(tmp_path / "log.nc", "NETCDF3_CLASSIC", units)
    assert inspected(tmp_path / "log.nc")["first"] == f"2026-06-{first}"


def test_an_export_reads_back(station, tmp_path):
    from pyracal.calibration.gathering import gather
    from pyracal.field.export import export

    made = station(folder=tmp_path / "station")
    made.attend(600)
    made.pull()
    export(made.archive, tmp_path / "export.csv")
    archived = gather(made.scenario.campaign, lambda *_: None)
    reference, test = list(archived.signals)[:2]
    columns = {"column": reference}, {"column": test}
    table = read(tmp_path, (tmp_path / "export.csv").read_bytes(), *columns, timezone=None, temperature="temp_air")
    assert len(table.time) > 10 and list(table.time) == list(archived.time)
    assert table.signals["T1"].microvolts == pytest.approx(archived.signals[test].microvolts, rel=1e-8)
    assert table.extras["temperature"] == pytest.approx(archived.extras["temperature"], nan_ok=True)
    assert instruments(tmp_path, "export.csv")[reference]["role"] == "reference"


def test_an_export_keeps_its_states_and_flags(tmp_path):
    text = "time,station,serial,role,state,flags,signal_uv,samples\n"
    for minute, cells in enumerate(["dark,,-3", "lit,clock was wrong,900", "lit,,901"]):
        text += "".join(f"2026-06-13T12:0{minute}:30Z,S,{serial},test,{cells},60\n" for serial in ("ref", "'-1"))
    table = read(tmp_path, text, test={"column": "-1"})
    assert table.averaged and table.signals["T1"].state.tolist() == [2, 0, 0]
    assert np.nan_to_num(table.signals["T1"].microvolts).tolist() == [-3, 0, 901]


def test_the_files_in_a_zip_keep_their_own_zones_and_their_order(tmp_path):
    content = zipped(d10_csv="Time zone: UTC+2\n" + NEXT_DAY, d9_csv="Time zone: UTC+1\n" + PLAIN)
    assert seen(tmp_path, content)["table"]["time"][2:4] == ["2026-06-13T12:02:00+01:00", "2026-06-14T12:00:00+02:00"]
    with pytest.raises(InputError, match="different sites"):
        seen(tmp_path, zipped(a_csv="lat: 10\nlon: 5\n" + PLAIN, b_csv="lat: 50\nlon: 5\n" + NEXT_DAY))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "Roof\n" + text.replace(",", ", "),
        lambda text: text.replace("-.25", "NAN"),
    ],
)
def test_cr10x_arrays_stay_apart_however_they_are_saved(change, tmp_path):
    found = seen(tmp_path, change(arrays(hourly="60,{year},164,{hhmm},12.5,1\n")))
    assert found["table"]["column 5"] == [500.5 + row for row in range(10)]


def test_cr10x_printable_text(tmp_path):
    text = "".join(f"01+0110.  02+2026.  03+0164.  04+120{row}.\n05+50{row}.5  06-.2500\n" for row in range(4))
    found = seen(tmp_path, text)
    assert (found["last"], found["table"]["column 6"]) == ("2026-06-13T12:03:00", [-0.25] * 4)


@pytest.mark.parametrize(
    ("units", "stated"),
    [("hours since 2026-06-13 00:00:00 MST", {}), ("hours since 2026-06-13", {"long_name": "Local time"})],
)
def test_netcdf_in_local_time_needs_its_zone_and_groups_are_read(units, stated, tmp_path):
    netcdf(tmp_path / "log.nc", "NETCDF4", units)
    import netCDF4

    with netCDF4.Dataset(tmp_path / "log.nc", "a") as dataset:
        dataset["time"].setncatts(stated)
        dataset.createGroup("roof").createVariable("ghi", "f4", ("time",))[:] = [1, 2, 3, 4]
    found = inspected(tmp_path / "log.nc")
    assert (found["first"], found["timezone"], found["table"]["roof/ghi"]) == (
        "2026-06-13T06:00:00",
        None,
        [1, 2, 3, 4],
    )


def test_an_endless_line_is_not_read_to_its_end(tmp_path, monkeypatch):
    monkeypatch.setattr("pyracal.data.importers.content.BLOCK", 1000)
    monkeypatch.setattr("pyracal.data.importers.content._LONGEST_LINE", 1000)
    with pytest.raises(InputError, match="a line of over"):
        seen(tmp_path, gzip.compress(b"1," * 5000))
    assert seen(tmp_path, (PLAIN + 100 * PLAIN[12:]).replace("\n", "\r"))["rows"] == 303


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(a=data)])
def test_what_packs_better_than_any_log_is_refused_early(pack, tmp_path, monkeypatch):
    monkeypatch.setattr("pyracal.data.importers.packing._ANY_RATIO", 10**6)
    with pytest.raises(InputError, match="400 times its size"):
        seen(tmp_path, pack(bytes(2 * 10**6)))
