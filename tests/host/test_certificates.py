"""Certificates, their DCC, their register and their verification."""

import hashlib
import re
import shutil
import sqlite3

import numpy as np
import pytest
from lxml import etree
from matplotlib.image import imsave
from pypdf import PdfReader

from helpers import REFERENCE, ROOT, clear_log, codes, pdf_text, results, shared, write_campaign
from laboratory import CUSTOMER, LABORATORY, SI, TRACEABLE, issue, refused, run, valid_dcc
from logs import BEAM, DIFFUSE, TEST, field_log
from pyracal import InputError, calibrate, compare, history, verify
from pyracal.campaign.write import to_toml
from pyracal.loading import load


def test_a_certificate_has_every_item_and_is_pdf_a_3(tmp_path):
    test = {"manufacturer": "Acme", "model": "P-2", "remarks": "dome scratched", "received": "2026-06-01"}
    number = issue(tmp_path, test=test)["T1"]["certificate"]
    text, reader = pdf_text(tmp_path / "out/T1.pdf"), PdfReader(tmp_path / "out/T1.pdf")
    items = f"""Calibration certificate|No. {number}|Test Laboratory|A customer, 2 Road|Acme, P-2|dome scratched
        |2026-06-01|ISO 9847:1992 type Ia|horizontal|Maker, M-1|WRR through cavity 7|night zero
        |39.7420° N, 105.1800° W, 1829 m|2026-06-10 13:30 UTC|62 used
        |Solar elevation|angle of incidence 17° to 68°|Stated at 20 °C|Irradiance|Turbidity|Air temperature 20.0 °C
        |8.00 ± 0.11 µV/(W/m²)|Calibration factor 125.0|Standard deviation|Range of validity
        |Authorised by the signatory|relate only to the item
        |Issued 20|Page {len(reader.pages)} of {len(reader.pages)}|End of document|degrees of freedom|assumed"""
    assert [item for item in map(str.strip, items.split("|")) if item not in text] == []
    assert "DRAFT" not in text and "due" not in text
    assert re.search(rb"pdfaid:part>3<", reader.xmp_metadata.stream.get_data())
    assert reader.attachments["dcc.xml"] == [(tmp_path / "out/T1.xml").read_bytes()]


# dsiUnits 2.5 gives that warning for every unit, with the token or without.
@pytest.mark.filterwarnings("ignore:The dsi string contains the token")
def test_the_dcc_is_valid_and_its_units_mean_what_they_should(tmp_path):
    from dsi_unit import DsiUnit

    issue(tmp_path)
    document = valid_dcc(tmp_path / "out/T1.xml")
    reals = [
        (float(real.findtext("si:value", None, SI)), DsiUnit(real.findtext("si:unit", None, SI)))
        for real in document.iterfind(".//si:real", SI)
    ]
    assert all(unit.valid for _, unit in reals) and len(reals) > 10
    assert not re.search(r"\\per(?!cent)", (tmp_path / "out/T1.xml").read_text("utf-8"))
    volts_per_watt = DsiUnit(r"\volt\metre\tothe{2}\watt\tothe{-1}")
    (sensitivity, unit), (factor, inverse) = reals[9:11]  # after the stated temperature and four ranges
    assert sensitivity * volts_per_watt.get_scale_factor(unit) == pytest.approx(8e-6)
    assert factor * DsiUnit(r"\watt\metre\tothe{-2}\volt\tothe{-1}").get_scale_factor(inverse) == pytest.approx(
        1 / 8e-6
    )


@pytest.mark.parametrize("case", ["lamp-swap-unstable", "lamp-g207", "tucson-sum", "forgan"])
def test_drafts_of_other_methods_have_a_valid_dcc(case, tmp_path):
    calibrate(shared("cases", case, "campaign.toml"), tmp_path)
    assert valid_dcc(tmp_path / "T1.xml").findtext(".//dcc:uniqueIdentifier", None, SI) == "DRAFT"
    text = pdf_text(tmp_path / "T1.pdf")
    assert "Missing: the laboratory's name" in text
    wanted = {
        "lamp-swap-unstable": "No value can be stated",
        "lamp-g207": "Spectrum known from",
        "tucson-sum": "(Linke, from the beam)",
    }
    assert wanted.get(case, "Forgan") in text


def test_users_text_stays_text(tmp_path):
    name, serial = "Zoë <b>&amp; *Søn* #panic() $x$ @a -- 'q' Ελλάς Ярослав", "=../A'; DROP TABLE certificates"
    number = issue(tmp_path, test={"serial": serial}, customer=CUSTOMER | {"name": name})[serial]["certificate"]
    (pdf,) = (tmp_path / "out").glob("*.pdf")
    assert name in pdf_text(pdf) and serial in pdf_text(pdf)
    assert name in etree.parse(pdf.with_suffix(".xml")).xpath("//dcc:customer//text()", namespaces=SI)
    assert (tmp_path / "out/series.csv").read_text().splitlines()[1].startswith("'=../A")
    assert list(history(serial, tmp_path / "pyracal.sqlite")["number"]) == [number]


def test_a_character_that_no_font_has_is_named_and_nothing_is_issued(tmp_path):
    with pytest.raises(InputError, match="no font on this computer has"):
        issue(tmp_path, customer=CUSTOMER | {"name": "\u0378"})
    assert not list((tmp_path / "out").iterdir())
    assert issue(tmp_path)["T1"]["certificate"].split("-")[1] == "0001"


def test_the_laboratory_sets_its_logo_wording_and_due_date_once(tmp_path):
    (tmp_path / "lab").mkdir()
    imsave(tmp_path / "lab/logo.png", np.eye(8))
    own = {"logo": "logo.png", "statement": "Our own words.", "prefix": "TL-", "due_months": 24}
    (tmp_path / "lab/lab.toml").write_text(to_toml(LABORATORY | own))
    assert issue(tmp_path, laboratory="lab/lab.toml")["T1"]["certificate"].startswith("TL-")
    text = pdf_text(tmp_path / "out/T1.pdf")
    assert "Our own words." in text and "Recalibration due 2028-06-1" in text
    assert PdfReader(tmp_path / "out/T1.pdf").pages[0].images
    assert verify(tmp_path / "out/T1.pdf", tmp_path / "lab/pyracal.sqlite").holds


@pytest.mark.parametrize(("dates", "conforms"), [({"due": "2026-06-01"}, False), ({"calibrated": "2025-01-01"}, True)])
def test_an_expired_reference_is_a_finding(tmp_path, dates, conforms):
    result = issue(tmp_path, reference=dates)["T1"]
    assert (codes(result), result["conforms"]) == ({"reference-expired"}, conforms)
    assert ("Verification report" in pdf_text(tmp_path / "out/T1.pdf")) != conforms


def test_a_certificate_never_changes_and_a_correction_names_the_old_one(tmp_path):
    archive, first = tmp_path / "pyracal.sqlite", issue(tmp_path)["T1"]["certificate"]
    original = [(tmp_path / "out" / name).read_bytes() for name in ("T1.pdf", "T1.xml")]
    assert issue(tmp_path)["T1"]["certificate"] == first and (tmp_path / "out/T1.pdf").read_bytes() == original[0]
    second = issue(tmp_path, reference={"sensitivity": 10.1}, test={"reason": "a typing error"})["T1"]["certificate"]
    assert second != first and f"replaces certificate {first}" in pdf_text(tmp_path / "out/T1.pdf")
    assert hashlib.sha256(original[1]).hexdigest() == valid_dcc(tmp_path / "out/T1.xml").findtext(
        ".//dcc:previousReport/dcc:value", None, SI
    )
    assert list(history("T1", archive)["status"]) == ["replaced", "calibration"]
    assert verify(second, archive).holds and f"replaced by {second}" in verify(first, archive).reasons[-1]
    with sqlite3.connect(archive) as database, pytest.raises(sqlite3.IntegrityError):
        database.execute("UPDATE certificates SET sensitivity = 1")


def test_verify(tmp_path, monkeypatch):
    number, archive = issue(tmp_path)["T1"]["certificate"], tmp_path / "pyracal.sqlite"
    (tmp_path / "campaign.toml").unlink()
    monkeypatch.chdir(tmp_path)
    assert f"{number} holds" in run("verify", "out/T1.pdf")
    with monkeypatch.context() as patch:
        patch.setattr("pyracal.calibration.steps.outcome.Outcome.sensitivity", lambda *_: 8.1)
        assert "now give 8.10" in verify(number, archive).reasons[-1]
    with (tmp_path / "out/T1.pdf").open("ab") as file:
        file.write(b" ")
    assert not verify(tmp_path / "out/T1.pdf", archive).holds
    with (tmp_path / "log.csv").open("a") as file:
        file.write("\n")
    assert "has changed since it was issued: log.csv" in run("verify", number, status=3)
    assert "no certificate" in refused("verify", "2026-9999")


def test_an_earlier_releases_certificate_holds_while_todays_value_is_within_its_u(tmp_path, monkeypatch):
    archive = shutil.copytree(ROOT / "tests/samples/v1", tmp_path / "v1") / "demo.sqlite"
    ((number, value, percent),) = history("T1", archive)[
        ["number", "sensitivity", "expanded_uncertainty_percent"]
    ].values
    for share, holds in ((0.9, True), (1.1, False)):
        today = value * (1 + share * percent / 100)
        monkeypatch.setattr("pyracal.calibration.steps.outcome.Outcome.sensitivity", lambda *_, today=today: today)
        found = verify(number, archive)
        assert found.holds == holds and re.search(r"It states 14\.\d+ ± .* now give 14\.\d+ ± ", found.reasons[1])


def test_a_register_of_format_2_opens_whole(tmp_path):
    archive = shutil.copytree(ROOT / "tests/samples/register-v2", tmp_path / "v2") / "pyracal.sqlite"
    (entry,) = history("T1", archive).itertuples()
    assert (entry.sensitivity, entry.stated_temperature) == (pytest.approx(8), 26)
    assert verify(entry.number, archive).holds


def test_periods_left_out_are_listed_as_text_and_advice_is_not_printed(tmp_path):
    log, reason = field_log(), "=cleaned <b>&amp; #panic() *all* '; --"
    log.loc[log.eval("14 < hour < 14.7"), "t1"] *= 0.2
    log.loc[:5, "t1"] = -999
    result = issue(tmp_path, log, exclude=[{"start": "2026-06-10 16:00", "end": "2026-06-10 16:40", "reason": reason}])[
        "T1"
    ]
    text, xml = pdf_text(tmp_path / "out/T1.pdf"), " ".join(valid_dcc(tmp_path / "out/T1.xml").xpath("//text()"))
    for document in (text, xml):
        assert reason in document and "2026-06-10 16:40 UTC" in document and "2026-06-11 21:12 UTC" in document
        assert "are fill values" in document and "missing = " not in document
    assert (
        "missing = " in result["findings"][0]["text"]
        and verify(result["certificate"], tmp_path / "pyracal.sqlite").holds
    )


def test_a_net_infrared_certificate_gives_its_equation_and_as_a_reference_the_value_that_fits_the_zero(tmp_path):
    log = field_log().assign(ir=-400.0, t1=lambda log: log["t1"] - 56)
    pyrgeometer = {
        "serial": "IR",
        "role": "pyrgeometer",
        "column": "ir",
        "unit": "uV",
        "sensitivity": 4,
        "uncertainty": 5,
    }
    references = [entry | TRACEABLE for entry in (BEAM, DIFFUSE, pyrgeometer)]
    plain = issue(tmp_path, log, method="g167-sum", instrument=[*references, TEST])["T1"]["infrared"][
        "plain_sensitivity"
    ]
    text = pdf_text(tmp_path / "out/T1.pdf")
    assert "E = (V − 0.8 · L) / 8.000" in text and f"{plain:.3f} µV/(W/m²) for the plain signal" in text
    assert "Take no night's zero off" in text and "less its zero" not in text  # or the customer would correct twice
    assert f"{plain:.3f}" in valid_dcc(tmp_path / "out/T1.xml").xpath("//si:value/text()", namespaces=SI)
    assert "through P, D " in text and text.count("scale: WRR") == 2 and "scale: not stated" in text
    later = [TEST | {"role": "reference"}, TEST | {"serial": "T2", "column": "ref"}]
    assert load(write_campaign(tmp_path, instrument=later, zero="none")).the("reference").sensitivity == plain
    with_nights = calibrate(write_campaign(tmp_path, instrument=later)).summary().loc["T2", "sensitivity"]
    assert with_nights == pytest.approx(10, rel=3e-4)


def test_the_stated_temperature_follows_a_value_into_the_dcc_the_history_and_later_campaigns(tmp_path):
    def measured(celsius):
        log = clear_log() if celsius < 20 else next_year()
        return log.assign(air=celsius, t1=log["t1"] * (1 + 0.0015 * (celsius - 20)))

    assert issue(tmp_path, measured(5.0))["T1"]["stated_temperature"] == 5
    assert valid_dcc(tmp_path / "out/T1.xml").findtext(".//dcc:influenceCondition//si:value", None, SI) == "5"
    known = {"temperature_coefficient": 0.15}
    named = [TEST | known | {"role": "reference"}, TEST | {"serial": "T2", "column": "t2"}]
    later = calibrate(write_campaign(tmp_path, measured(30.0), {"temperature": "air"}, instrument=named)).summary()
    assert later.loc["T2", "sensitivity"] == pytest.approx(12, rel=1e-3)
    for test, change, advice in ((known, 0, "keep"), ({"iso_class": "C"}, 3.8, "keep"), ({}, 3.8, "change")):
        path = write_campaign(tmp_path, None, {"temperature": "air"}, test=test)
        comparison = calibrate(path).to_dict()["instruments"]["T1"]["comparison"]
        assert (comparison["change_percent"], comparison["advice"]) == (pytest.approx(change, abs=0.06), advice)


def test_later_pulls_do_not_upset_a_verification(station):
    instruments = [REFERENCE | TRACEABLE | {"channel": 1}, {"serial": "T1", "role": "test", "channel": 2}]
    rig = station(instrument=instruments, laboratory=LABORATORY, customer=CUSTOMER)
    rig.runtime.run(1500)
    rig.pull()
    calibrate(rig.scenario.campaign.path, rig.folder / "out")
    rig.runtime.run(1500)
    rig.pull()
    assert verify(rig.folder / "out/T1.xml", rig.archive).holds


def test_the_mauna_loa_history(tmp_path):
    """Table 3 of the report: only 30851F3 has moved by more than its uncertainties, and that from its maker's value."""
    text = (
        shared("standards", "forgan-mauna-loa-1999.txt").read_text("utf-8").partition("Table 3Calibration History")[2]
    )
    archive, changes = tmp_path / "pyracal.sqlite", {}
    for line in re.findall(r"(?m)^\d{5}F3\t.*", text)[:9]:
        serial, *cells = line.split("\t")
        for year, cell in zip((1999, 1998, 1996, 1993), cells):  # the maker's date is not given
            if numbers := re.findall(r"[\d.]+", cell):
                options = ["--date", f"{year}-07-01", "--sensitivity", numbers[0], "--uncertainty", numbers[1]]
                run("enter", serial, *options, "--archive", archive)
        table = history(serial, archive)
        changes[serial] = list(table["date"].dt.year[table["advice"] == "change"])
    assert len(changes) == 9 and {serial: years for serial, years in changes.items() if years} == {"30851F3": [1996]}
    old, new = 8.68 * np.sqrt(1.22**2 - 0.09), 8.49 * np.sqrt(4.51**2 - 0.09)
    assert history("29472F3", archive)["normalised_error"].iloc[-1] == pytest.approx(-19 / np.hypot(old, new))
    said = run("history", "30851F3", "--archive", archive, "--out", tmp_path / "out")
    assert "change" in said and (tmp_path / "out/history-30851F3.png").read_bytes().startswith(b"\x89PNG")


def test_a_new_result_is_compared_with_the_last(tmp_path):
    options = ["--date", "2024-06-01", "--sensitivity", 8.3, "--uncertainty", 1.1, "--number", "M-7"]
    run("enter", "T1", *options, "--archive", tmp_path / "pyracal.sqlite")
    comparison = issue(tmp_path)["T1"]["comparison"]
    assert (comparison["previous"], comparison["advice"]) == ("M-7", "change")
    assert "change to the new sensitivity" in pdf_text(tmp_path / "out/T1.pdf")


def next_year():
    log = clear_log()
    return log.assign(time=log["time"] + np.timedelta64(365, "D"), t2=log["ref"] * 1.2)


def test_a_reference_calibrated_here_is_named_by_its_serial(tmp_path):
    first = issue(tmp_path, test={"model": "P-2"})["T1"]
    named = {"serial": "T1", "role": "reference", "column": "t1", "unit": "uV"}
    result = issue(
        tmp_path, next_year(), instrument=[named, {"serial": "T2", "role": "test", "column": "t2", "unit": "uV"}]
    )["T2"]
    assert result["sensitivity"] == pytest.approx(12)
    parts = {term["name"]: term["standard_percent"] for term in result["budget"]}
    assert np.hypot(parts["Calibration of T1"], parts["WRR scale"]) == pytest.approx(
        first["expanded_uncertainty_percent"] / 2
    )
    text = pdf_text(tmp_path / "out/T2.pdf")
    assert (
        f"Certificate {first['certificate']}" in text and "against REF (WRR through cavity 7)" in text and "P-2" in text
    )
    assert verify(result["certificate"], tmp_path / "pyracal.sqlite").holds


@pytest.mark.parametrize(("loss", "found"), [(0.999, set()), (0.988, {"reference-moved"})])
def test_a_control_warns_when_the_reference_has_moved(tmp_path, loss, found):
    issue(tmp_path)
    log = next_year()
    log["ref"] *= loss
    tests = [
        {"serial": serial.upper(), "role": "test", "column": serial, "unit": "uV", "control": serial == "t1"}
        for serial in ("t1", "t2")
    ]
    made = issue(tmp_path, log, instrument=[REFERENCE | TRACEABLE | {"column": "ref", "unit": "uV"}, *tests])
    assert codes(made["T2"]) == found and made["T1"]["certificate"] is None


def test_a_side_by_side_report(tmp_path):
    issue(tmp_path)
    log = next_year()
    others = [
        {"serial": name, "column": name, "unit": "uV", "role": "test", "sensitivity": 12, "uncertainty": 1}
        for name in "abc"
    ]
    path = write_campaign(tmp_path, log.assign(a=log["t2"], b=log["t2"], c=log["t2"] * 1.03))
    path.write_text(path.read_text() + to_toml({"instrument": others}))
    table = compare(path)
    assert list(table.index[~table["agrees"]]) == ["c"] and table.loc["c", "deviation_percent"] == pytest.approx(3)
    run("compare", path, "--out", tmp_path / "out", status=3)
    assert "LOOK" in pdf_text(tmp_path / "out/side-by-side.pdf")


def test_the_api_gives_what_the_command_writes(tmp_path):
    path = write_campaign(tmp_path, clear_log())
    run("calibrate", path, "--no-certificate", "--out", tmp_path / "out")
    calibration, written = calibrate(path), results(tmp_path / "out")["T1"]
    assert calibration.to_dict()["instruments"]["T1"] == written and not list((tmp_path / "out").glob("*.pdf"))
    assert calibration.summary().loc["T1"].to_dict().items() <= written.items()
    assert calibration.budget("T1").to_dict("records") == written["budget"]
