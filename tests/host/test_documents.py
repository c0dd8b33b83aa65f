"""What a customer's document says, and what it must not."""

import ast
import json
import re

import numpy as np
import pytest
from pydantic import BaseModel
from pypdf import PdfReader

from helpers import ROOT, pdf_text, shared
from laboratory import CUSTOMER, SI, TRACED, campaign, issue, logged, run, valid_dcc
from logs import field_log
from pyracal import loading
from pyracal.campaign import connection, data, model, station
from pyracal.certificates.comparison import histories_of
from pyracal.certificates.documents import content, plots

TABLES = [kind for module in (model, data, connection, station) for kind in vars(module).values()]
KEYS = {key for kind in TABLES if isinstance(kind, type) and issubclass(kind, BaseModel) for key in kind.model_fields}
FOR_THE_OPERATOR = re.compile(
    "|".join(key for key in KEYS if "_" in key)
    + r"|uncertainty\.[a-z]|\[\[|\[(site|disc|lamp)\]|`|\b(timezone|reversed|missing|zero|scale) = "
    + r"|(^|[.;] )(Check|Set|Give|Exchange|Pull|Look|Name|State|Measure) "
)


def texts(said):
    if isinstance(said, dict | list | tuple):
        return [text for part in (said.values() if isinstance(said, dict) else said) for text in texts(part)]
    return [said] if isinstance(said, str) else []


def wording(path, serial="T1"):
    analysis = loading.analysed(loading.load(path))
    issued = content.Issue("1", "2026-07-01")
    return content.build(analysis, analysis.results[serial], histories_of(analysis)[serial], issued)


def test_no_finding_has_a_key_or_advice_in_its_fact():
    """By the source: each Finding's text, whether it is written in the call or in a `text` before it."""
    facts = []
    for path in (ROOT / "host").rglob("*.py"):
        if "Finding(" not in (source := path.read_text("utf-8")):
            continue
        for function in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)):
            nodes = list(ast.walk(function))
            given = [
                node.args[1] for node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func) == "Finding"
            ]
            assigned = [node for node in nodes if given and isinstance(node, ast.Assign | ast.AugAssign)]
            given += [node.value for node in assigned if re.match(r"(text|said|names) \+?= ", ast.unparse(node))]
            facts += [part.value for node in given for part in ast.walk(node) if isinstance(part, ast.Constant)]
    assert len(facts) > 100 and [text for text in texts(facts) if FOR_THE_OPERATOR.search(text)] == []


@pytest.mark.parametrize("case", ["tucson-sum", "forgan", "lamp-g207"])
def test_no_method_prints_a_key(case):
    said = texts(wording(shared("cases", case, "campaign.toml")))
    assert [text for text in said if FOR_THE_OPERATOR.search(text)] == []
    assert "fewer than two days" not in said  # what was not tested is not listed as met


def test_a_failed_report_gives_no_way_to_use_its_value_and_no_advice(tmp_path):
    run(
        "enter",
        "T1",
        "--date",
        "2024-06-01",
        "--sensitivity",
        8.3,
        "--uncertainty",
        1,
        "--archive",
        tmp_path / "pyracal.sqlite",
    )
    log = field_log().assign(body=999.0)
    path = campaign(
        tmp_path, log, data={"timezone": "+01:00", "body_temperature": "body"}, uncertainty={"levelling": 1}
    )
    assert "clock_offset" in run("calibrate", path, "--out", tmp_path / "out", status=3)
    for text in (pdf_text(tmp_path / "out/T1.pdf"), " ".join(valid_dcc(tmp_path / "out/T1.xml").xpath("//text()"))):
        assert "not to be used" in text and "body temperature are impossible" in text
        assert not FOR_THE_OPERATOR.search(text) and not re.search("Divide|E = |change to|be kept", text)
    assert not (tmp_path / "out/labels").exists()


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    """T1 loses 1 % by 60°, and reads 0.4 % high in the afternoon. Another customer's has a dead probe."""
    folder, log = tmp_path_factory.mktemp("batch"), field_log()
    log["t1"] = (log["t1"] + 24) * (1.01 - 0.01 / log["up"].clip(0.3)) * np.where(log["hour"] > 12, 1.004, 1) - 24
    log = log.assign(other=log["ref"] * 1.2, dead=999.0)
    idle = [{"start": "2020-01-01", "end": "2020-01-02", "reason": "theirs"}]
    theirs = logged("X-77", "other", body_temperature="dead", exclude=idle, customer={"name": "Rival", "address": "9"})
    for date, value in (("2024-06-01", 8.1), ("2025-06-01", 8.05)):
        options = ["--date", date, "--sensitivity", value, "--uncertainty", 1.2, "--temperature", 20]
        run("enter", "T1", *options, "--archive", folder / "pyracal.sqlite")
    own = logged("T1", temperature_coefficient=-0.05, sensitivity_in_use=8.1)
    return folder / "out", issue(folder, log, instrument=[TRACED, own, theirs])


def test_each_instrument_has_its_customer_and_nothing_of_anothers(batch):
    for name, own, others in (("T1", CUSTOMER["name"], "Rival|X-77|2020-01"), ("X-77", "Rival", r"A customer|\bT1\b")):
        for text in (pdf_text(batch[0] / f"{name}.pdf"), (batch[0] / f"{name}.xml").read_text("utf-8")):
            assert own in text and not re.search(others, text)


def test_the_first_page_has_the_equation_the_conditions_and_the_change(batch):
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(batch[0] / "T1.pdf").pages]
    result = batch[1]["T1"]
    for item in (
        f"E = V / ({result['sensitivity']:.2f} · [1 − 0.0005 · (T − 20)])",
        "Reference conditions 20 °C;",
        "Previous value 8.050 ± 0.097 µV/(W/m²) at 20 °C, by certificate 2025-06-01",
        f"Change −{100 - 100 * result['sensitivity'] / 8.05:.2f} %",
        "Value in use 8.100",
        "Authorised by",
    ):
        assert item in pages[0]
    assert ["End of document" in page for page in pages] == [False] * (len(pages) - 1) + [True] and len(pages[-1]) > 300


def test_the_zero_and_the_table_against_angle_are_in_both_documents(batch):
    text, dcc = pdf_text(batch[0] / "T1.pdf"), valid_dcc(batch[0] / "T1.xml")

    def numbers(result, tag):
        found = dcc.xpath(f"//dcc:result[dcc:name/dcc:content = '{result}']//si:{tag}/text()", namespaces=SI)
        return [each.split() for each in found]

    assert float(numbers("Zero subtracted", "value")[0][0]) == pytest.approx(-24, abs=0.3)
    assert re.search(r"Zero subtracted −2[34]\.\d µV.*?−3\.0 W/m²", text)
    for half, gain in (("morning", 1), ("afternoon", 1.004)):
        angles, values = numbers(f"Sensitivity against angle, {half}", "valueXMLList")
        (uncertainties,) = numbers(f"Sensitivity against angle, {half}", "valueExpandedMUXMLList")
        truth = 8 * gain * (1.01 - 0.01 / np.cos(np.radians(np.array(angles, float))))
        assert len(values) == 6 and np.array(values, float) == pytest.approx(truth, abs=0.012)
        assert uncertainties[-1] > uncertainties[3]  # the reference's directional error grows
        assert all(f"{value} ± {uncertainty}" in text for value, uncertainty in zip(values, uncertainties))


def test_the_labels_state_what_the_certificates_do(batch):
    text = pdf_text(batch[0] / "labels/labels.pdf")
    for serial, result in json.loads((batch[0] / "result.json").read_text("utf-8"))["instruments"].items():
        assert f"{serial} {result['sensitivity']:.2f} µV/(W/m²)" in text and result["certificate"] in text


def test_the_plots_show_the_sensitivity_and_rejected_readings_corrected_like_the_rest(tmp_path, monkeypatch):
    log, table = field_log(), [[0, 0], [80, -3]]
    log.loc[log.eval("day == 0 and 8 < hour < 9"), ["ref", "t1"]] *= 0.6  # too dim to keep, but mostly beam
    keys = {"reference": {"directional_table": table}, "test": {"temperature_coefficient": -0.1}}
    analysis = loading.analysed(loading.load(campaign(tmp_path, log.assign(air=30.0), cloud_threshold=800, **keys)))
    result, drawn = analysis.results["T1"], []
    monkeypatch.setattr(plots, "_saved", drawn.append)
    plots.against_angle(analysis.session, result)
    plots.against_time(result)
    assert all(axes.get_ylim()[0] < result.sensitivity < axes.get_ylim()[1] for axes in drawn)
    series = result.outcome.series
    void = series[series["kept"] == 0]
    assert len(void) and (void["correction"] > 1.002 * 0.99).all()  # the temperature's alone is 0.99
    rejected = next(line for line in drawn[0].lines if line.get_label() == "rejected")
    corrected = 1 / result.outcome.corrected_points[~result.outcome.points.kept]
    assert np.median(rejected.get_ydata()) == pytest.approx(np.median(corrected))


def test_a_plot_keeps_nothing_of_the_one_before(tmp_path, monkeypatch):
    def drawn(log):
        analysis = loading.analysed(loading.load(campaign(tmp_path, log)))
        return plots.against_time(analysis.results["T1"]), plots.against_angle(analysis.session, analysis.results["T1"])

    monkeypatch.setattr(plots, "_spare", {})
    small = field_log(days=1).query("9 < hour < 12")
    first = drawn(small)
    drawn(field_log(later=90).assign(t1=lambda log: 30 * log["t1"]))
    assert drawn(small) == first
