"""When a certificate is kept, held back, replaced or withdrawn; and which values a result is compared with."""

import json
import shutil

import numpy as np
import pytest

from helpers import ROOT, clear_log, pdf_text
from laboratory import CUSTOMER, LABORATORY, TRACED, campaign, issue, logged, refused, run
from logs import field_log
from pyracal import InputError, calibrate, history, loading, verify
from pyracal.certificates import catalogue
from pyracal.certificates.comparison import histories_of
from pyracal.certificates.issuing import certificates, proposal_for


@pytest.fixture(autouse=True)
def no_plots(monkeypatch):
    """They take half of the time, and test_documents.py looks at them."""
    for name in ("against_angle", "against_time"):
        monkeypatch.setattr(f"pyracal.certificates.documents.plots.{name}", lambda *_: None)


@pytest.fixture(scope="module")
def first_issue(tmp_path_factory):
    folder = tmp_path_factory.mktemp("issued")
    return folder, issue(folder, field_log())["T1"]["certificate"]


@pytest.fixture
def first(first_issue, tmp_path, monkeypatch):
    """The number of T1's certificate. Its folder is the current one."""
    shutil.copytree(first_issue[0], tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return first_issue[1]


def proposed(path, serial="T1", reason=""):
    analysis = loading.analysed(loading.load(path))
    return proposal_for(analysis, histories_of(analysis)[serial], reason)


def register():
    return [(row["serial"], row["status"]) for row in json.loads(run("certificates", "--json"))]


def test_more_night_rows_give_the_same_certificate_even_with_a_reason(first, tmp_path):
    delivered, longer = (tmp_path / "out/T1.pdf").read_bytes(), field_log(days=2.1)
    path = campaign(tmp_path, longer)
    assert f"unchanged: {first}" in run("calibrate", path, "--reason", "the nightly run")
    assert (tmp_path / "out/T1.pdf").read_bytes() == delivered and register() == [("T1", "calibration")]


@pytest.mark.parametrize(
    ("changed", "what"),
    [
        ({"data": {"timezone": "+07:00"}}, "Kind of document"),
        ({"data": {"clock_offset": 30 * 86400}}, "Measured"),
        ({"reference": {"sensitivity": 10.001}}, "Reference, sensitivity"),
        ({"uncertainty": {"scale": 1}}, "Sensitivity"),
        ({"test": {"model": "P-3"}}, "Instrument"),
        ({"test": {"customer": CUSTOMER | {"name": "Another"}}}, "Customer"),
        ({"exclude": [{"start": "2026-06-10 16:00", "end": "2026-06-10 17:00", "reason": "dew"}]}, "Series used"),
    ],
)
def test_another_result_is_held_and_says_what_differs(first, tmp_path, changed, what):
    proposal = proposed(campaign(tmp_path, field_log(), **changed))
    assert (proposal.action, proposal.earlier.number) == ("hold", first)
    assert what in [difference.what for difference in proposal.differences] and first in proposal.advice


def test_a_value_that_only_rounds_the_other_way_is_the_same(tmp_path):
    def at(sensitivity):
        return clear_log().assign(t1=lambda log: log["ref"] * sensitivity / 10)

    issue(tmp_path, at(8.0049))
    assert [proposed(campaign(tmp_path, at(value))).action for value in (8.0051, 8.012)] == ["keep", "hold"]


def test_a_new_signatory_replaces_nothing_unless_the_instrument_has_a_reason(first, tmp_path):
    laboratory = LABORATORY | {"signatory": "the next one"}
    kept = proposed(campaign(tmp_path, field_log(), laboratory=laboratory), reason="for all")
    assert (kept.action, [difference.what for difference in kept.differences]) == ("keep", ["Signatory"])
    assert proposed(campaign(tmp_path, field_log(), test={"reason": "x"}, laboratory=laboratory)).action == "issue"
    idle = proposed(campaign(tmp_path, field_log(), test={"reason": "x"}))
    assert idle.action == "keep" and "not needed" in idle.advice
    assert proposed(campaign(tmp_path, field_log(), test={"replaces": first})).action == "issue"


@pytest.mark.parametrize("key", ["reason", "replaces"])
def test_a_reason_that_is_left_in_the_file_serves_once(first, tmp_path, key):
    test = {key: first if key == "replaces" else "a typing error"}
    second = issue(tmp_path, field_log(), {"sensitivity": 10.1}, test)["T1"]["certificate"]
    assert "Sensitivity: was 8.00 ± 0.12 µV/(W/m²); now 8.08 ± 0.12" in pdf_text(tmp_path / "out/T1.pdf")
    assert proposed(campaign(tmp_path, field_log(), {"sensitivity": 10.1}, test)).action == "keep"
    held = proposed(campaign(tmp_path, field_log(), {"sensitivity": 10.1}, test, {"timezone": "+07:00"}))
    assert (held.action, held.earlier.number) == ("hold", second) and "served" in held.advice
    assert proposed(tmp_path / "campaign.toml", reason="for this run").action == "hold"  # as it fails now
    assert proposed(campaign(tmp_path, field_log(), test=test), reason="for this run").action == "issue"
    next_time = proposed(campaign(tmp_path, field_log(later=60), test=test), reason="for this run")
    assert (next_time.action, next_time.earlier) == ("issue", None)


def test_a_reason_that_found_nothing_to_change_is_spent_too(first, tmp_path):
    test = {"reason": "address corrected"}
    assert "will not serve" in issue(tmp_path, field_log(), test=test)["T1"]["issue"]["advice"]
    assert proposed(campaign(tmp_path, field_log(), test=test, data={"timezone": "-06:00"})).action == "hold"
    assert proposed(campaign(tmp_path, field_log(), {"sensitivity": 10.1}, {"reason": "another"})).action == "issue"
    assert verify(first).holds


def test_a_correction_does_not_name_the_former_customer(first, tmp_path):
    issue(tmp_path, field_log(), test={"reason": "the wrong order"}, customer={"name": "B Ltd", "address": "3 Lane"})
    for text in (pdf_text(tmp_path / "out/T1.pdf"), (tmp_path / "out/T1.xml").read_text("utf-8")):
        assert "Customer: corrected to B Ltd" in text and "the wrong order" in text and "A customer" not in text


def test_a_withdrawn_certificate_does_not_hold_and_does_not_come_back_unasked(first, tmp_path):
    assert "printable" in refused("withdraw", first, "--reason", " ")
    assert first in refused("withdraw", first[:-1], "--reason", "x")
    assert "Tell A customer" in run("withdraw", first, "--reason", "the dome was cracked")
    assert "the dome was cracked" in run("verify", "out/T1.pdf", status=3) + run("certificates")
    assert "withdrawn already" in refused("withdraw", first, "--reason", "again")
    assert list(history("T1")["status"]) == ["withdrawn"] and proposed(tmp_path / "campaign.toml").action == "hold"
    for changed in ({"data": {"timezone": "+07:00"}}, {"customer": CUSTOMER | {"address": "3 Road"}}):
        assert proposed(campaign(tmp_path, field_log(), **changed), reason="the nightly run").action == "hold"
    assert proposed(campaign(tmp_path, field_log(), {"sensitivity": 10.1})).action == "hold"
    second = issue(tmp_path, field_log(), {"sensitivity": 10.1}, {"replaces": first})["T1"]["certificate"]
    assert second.split("-")[1] == "0002" and "Reason: the dome was cracked" in pdf_text(tmp_path / "out/T1.pdf")
    run("salvage", "--out", "copy.sqlite")
    assert [entry.status for entry in catalogue.search(tmp_path / "copy.sqlite")] == ["withdrawn", "calibration"]


def test_a_serial_that_was_wrong_in_a_campaign_of_files(first, tmp_path):
    unasked = proposed(campaign(tmp_path, field_log(), test={"serial": "T7"}), "T7")
    assert (unasked.action, unasked.earlier) == ("issue", None) and f"{first} of T1" in unasked.advice
    said = run("calibrate", campaign(tmp_path, field_log(), test={"serial": "T7", "recorded_as": "T1", "reason": "x"}))
    assert "of T1, whose files are void" in said and "Not from this run: T1.pdf, T1.xml" in said
    assert register() == [("T1", "replaced"), ("T7", "calibration")] and not verify(first).holds
    assert proposed(campaign(tmp_path, field_log())).action == "hold"


def test_one_instruments_trouble_blocks_no_other(first, tmp_path):
    tests = [
        logged("A", "a", customer=CUSTOMER | {"name": "\u0378"}),
        logged("B", "b", replaces=first),
        logged("C", "c", customer={"name": "No address"}),
        logged("E", "e", sensitivity_in_use=first),
        logged("D", "d", remarks="a \u0378 on the dome"),
    ]
    log = field_log().assign(**dict.fromkeys("abcde", lambda log: log["t1"]))
    said = run("calibrate", campaign(tmp_path, log, instrument=[TRACED, *tests]), status=3)
    for line in ("A: refused: no font", "which is T1's", "C: draft: missing: the customer's address", "D: issued"):
        assert line in said
    assert "E: refused" in said and register() == [("T1", "calibration"), ("D", "calibration")]
    assert "a [U+0378] on the dome" in pdf_text(tmp_path / "out/D.pdf")


def test_a_page_can_preview_issue_search_and_fetch_without_the_command_line(first, tmp_path):
    analysis = loading.analysed(loading.load(campaign(tmp_path, field_log(), {"sensitivity": 10.1})))
    histories, archive = histories_of(analysis), tmp_path / "pyracal.sqlite"
    before = archive.read_bytes()
    preview = certificates(analysis, histories, draft=True, only=["T1"])["T1"]
    assert (preview.number, preview.proposal.earlier.number, archive.read_bytes()) == (None, first, before)
    issued = certificates(analysis, histories, reason="a typing error", only=["T1"])["T1"]
    assert [entry.number for entry in catalogue.search(archive, "a CUSTOMER calibration")] == [issued.number]
    assert catalogue.documents(archive, issued.number) == (issued.pdf, issued.dcc)
    run("certificates", first, "--save", "again")
    assert (tmp_path / f"again/{first}-replaced.pdf").read_bytes() == (tmp_path / "out/T1.pdf").read_bytes()


def test_measurements_in_the_future_are_warned_of(tmp_path):
    log = clear_log()
    assert not calibrate(campaign(tmp_path, log.assign(time=log["time"] - np.timedelta64(730, "D")))).to_dict()[
        "warnings"
    ]
    path = campaign(tmp_path, log.assign(time=log["time"] + np.timedelta64(14610, "D")))
    assert "which lies in the future" in run("calibrate", path, "--no-certificate", "--out", tmp_path)


def enter(folder, serial, *certificates):
    for date, value in certificates:
        options = ["--date", date, "--sensitivity", value, "--uncertainty", 1.4, "--number", f"N{date}"]
        run("enter", serial, *options, "--archive", folder / "pyracal.sqlite")


def test_a_reference_has_the_certificate_that_was_in_force(tmp_path):
    def found(**keys):
        return calibrate(campaign(tmp_path, reference={"sensitivity": None, "uncertainty": None} | keys))

    enter(tmp_path, "REF", ("2026-12-01", 11))
    with pytest.raises(InputError, match='in force on 2026-06-10.*certificate = "N2026-12-01"'):
        found()
    assert found(certificate="N2026-12-01").summary().loc["T1", "sensitivity"] == pytest.approx(8.8)
    enter(tmp_path, "REF", ("2025-01-01", 9), ("2026-01-01", 10))
    assert found().summary().loc["T1", "sensitivity"] == pytest.approx(8)
    assert loading.load(tmp_path / "campaign.toml").the("reference").sensitivity == 11  # as for a station's set-up


def test_withdrawing_a_references_certificate_names_those_that_rest_on_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    enter(tmp_path, "REF", ("2026-01-01", 10))
    enter(tmp_path, "OTHER", ("2026-01-01", 10))
    number = issue(tmp_path, reference={"sensitivity": None, "uncertainty": None})["T1"]["certificate"]
    assert "--serial" in refused("withdraw", "N2026-01-01", "--reason", "recalled")
    assert f"{number} of T1" in run("withdraw", "N2026-01-01", "--reason", "recalled", "--serial", "REF")
    assert "of its reference REF has been withdrawn" in run("verify", number)
    assert "recalled" in run("verify", "N2026-01-01", status=3)
    run("enter", "REF", "--date", "2026-01-01", "--sensitivity", 10, "--uncertainty", 1, "--replaces", "N2026-01-01")
    assert list(history("REF")["status"]) == ["withdrawn", "calibration"]


def test_replacing_a_references_certificate_names_those_that_rest_on_it(first, tmp_path):
    (later := tmp_path / "later").mkdir()
    instruments = [logged("T1", role="reference"), logged("N1", "ref")]
    laboratory = LABORATORY | {"archive": "../pyracal.sqlite"}
    number = issue(later, field_log(later=9), instrument=instruments, laboratory=laboratory)["N1"]["certificate"]
    assert "ISO 9847:1992 type Ia, clear sky (5.2.2.1); against REF" in pdf_text(later / "out/N1.pdf")
    said = run("calibrate", campaign(tmp_path, field_log(), {"sensitivity": 11}), "--reason", "a typing error")
    assert f"{first} was the reference's certificate for {number} of N1" in said
    assert "is now 8.80" in verify(number).reasons[-1]


def test_a_wrong_recorded_as_does_not_point_at_another_columns_certificate(first, tmp_path):
    other = proposed(campaign(tmp_path, field_log(), test={"serial": "X", "recorded_as": "T1", "column": "dif"}), "X")
    assert (other.earlier, other.advice) == (None, "")


def test_the_sensitivity_in_use_can_be_recorded_after_the_certificate(first, tmp_path):
    for value in (8.6, 8.5):
        assert issue(tmp_path, field_log(), test={"sensitivity_in_use": value})["T1"]["certificate"] == first
    run("salvage", "--out", "copy.sqlite")
    assert list(history("T1", "copy.sqlite")[["sensitivity_in_use", "advice"]].iloc[0]) == [8.5, "change"]
    with pytest.raises(InputError, match="125 looks like a factor; give 8"):
        issue(tmp_path, field_log(), test={"sensitivity_in_use": 125})


def test_a_mistyped_entry_is_put_right_under_its_true_number(tmp_path, monkeypatch):
    def reference():
        keys = {"sensitivity": None, "uncertainty": None, "certificate": "R-3"}
        return loading.load(campaign(tmp_path, reference=keys)).the("reference")

    monkeypatch.chdir(tmp_path)
    command = ["enter", "REF", "--uncertainty", 1, "--number", "R-3", "--date"]
    assert "in the future" in run(*command, "2096-01-01", "--sensitivity", 116)
    assert "add --replaces R-3" in refused(*command, "2026-01-01", "--sensitivity", 11.6)
    run("withdraw", "R-3", "--reason", "a typing error")
    with pytest.raises(InputError, match="R-3 was withdrawn"):
        reference()
    run(*command, "2026-01-01", "--sensitivity", 11.6)
    assert "already" in refused(*command, "2026-01-01", "--sensitivity", 11.7)
    run(*command, "2026-01-01", "--sensitivity", 11.7, "--replaces", "R-3")
    assert (reference().sensitivity, reference().certificate) == (11.7, "R-3")
    assert sorted(history("REF")["status"]) == ["calibration", "replaced", "withdrawn"]


def test_other_certificates_that_should_not_stand_are_named(first, tmp_path):
    log = field_log(days=3)
    later = issue(tmp_path, log, data={"start": "2026-06-12 07:00"})["T1"]["certificate"]
    enter(tmp_path, "T1", ("2096-01-01", 8))
    whole = proposed(campaign(tmp_path, log), reason="all days")
    assert whole.earlier.number == later and f"{first} of T1 is from the same readings" in whole.advice
    assert "N2096-01-01 of T1 is dated in the future" in whole.advice


def test_small_steps_add_up_against_the_sensitivity_in_use(tmp_path):
    def compared(**test):
        log = clear_log().assign(t1=lambda log: log["ref"])
        return calibrate(campaign(tmp_path, log, test=test)).to_dict()["instruments"]["T1"]["comparison"]

    alone = compared(sensitivity_in_use=10.4)
    assert (alone["previous"], alone["in_use"], alone["advice"]) == (None, None, "change")
    enter(tmp_path, "T1", ("2023-06-01", 10.51), ("2024-06-01", 10.34), ("2025-06-01", 10.17))
    table = history("T1", tmp_path / "pyracal.sqlite")
    assert list(table["advice"]) == ["", "keep", "change"] and table["normalised_error"].abs().max() < 1
    assert (compared()["sensitivity_in_use"], compared()["advice"]) == (10.17, "keep")
    for named in (10.51, "N2023-06-01"):
        found = compared(sensitivity_in_use=named)
        assert (found["in_use"], found["advice"]) == ("N2023-06-01", "change") and abs(found["normalised_error"]) < 1
        assert found["en_in_use"] == pytest.approx(-0.51 / np.hypot(0.1051 * 1.367, 0.1 * 1.37), rel=0.03)
    mistyped = calibrate(campaign(tmp_path, test={"sensitivity_in_use": "N2023-06-1"})).to_dict()
    assert "did you mean 'N2023-06-01'" in mistyped["warnings"][-1]


@pytest.mark.parametrize(
    ("sample", "archive", "statuses"),
    [
        ("v1", "demo.sqlite", ["verification"]),
        ("register-v2", "pyracal.sqlite", ["calibration"]),
        ("register-v3", "pyracal.sqlite", ["replaced", "withdrawn", "calibration"]),
        ("register-v3-recovered", "pyracal.sqlite", ["replaced", "calibration"]),
    ],
)
def test_a_stored_register_lists_verifies_and_can_be_withdrawn_from(tmp_path, monkeypatch, sample, archive, statuses):
    monkeypatch.chdir(shutil.copytree(ROOT / "tests/samples" / sample, tmp_path / sample))
    entries = catalogue.search(tmp_path / sample / archive)
    assert [status for _, status in register()] == statuses
    assert [verify(entry.number).holds for entry in entries] == [entry.stands for entry in entries]
    assert proposed(tmp_path / sample / "campaign.toml", entries[-1].serial).earlier == entries[-1]
    run("withdraw", entries[-1].number, "--reason", "a test")
    assert not verify(entries[-1].number).holds
