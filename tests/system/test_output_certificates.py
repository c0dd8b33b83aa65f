"""Certificates and exports of loops, amplified outputs and digital sensors."""

import re

import pandas as pd
import pytest

import helpers
from helpers import REFERENCE, pdf_text
from laboratory import CUSTOMER, LABORATORY, SI, TRACEABLE, refused, run, valid_dcc
from pyracal import loading
from pyracal.calibration.steps.electrical import Electrical
from pyracal.certificates import folder as results_folder
from pyracal.certificates.comparison import histories_of
from pyracal.certificates.documents import outputs
from pyracal.certificates.issuing import certificates

INSTRUMENTS = [
    REFERENCE | TRACEABLE | {"channel": 1},
    {"serial": "LOOP", "role": "test", "channel": 2, "loop": {"shunt": 100}, "sensitivity": 1000},
    {"serial": "HIGH", "role": "test", "channel": 3, "resistance": 45000},
    {"serial": "4711", "role": "test", "modbus": {"map": "hukseflux", "address": 1}},
    {"serial": "4712", "role": "test", "modbus": {"map": "hukseflux", "address": 2}},
]


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    """Too short to conform, so the departures are taken off before the certificates are issued."""
    keys = {"instrument": INSTRUMENTS, "laboratory": LABORATORY, "customer": CUSTOMER}
    with helpers.running(tmp_path_factory.mktemp("outputs"), **keys) as rig:
        rig.runtime.run(1400)
        rig.pull()
    analysis = loading.analysed(loading.load(rig.folder / "campaign.toml"))
    for result in analysis.results.values():
        result.findings = [finding for finding in result.findings if not finding.departure]
    histories = histories_of(analysis)
    made = certificates(analysis, histories, only=["LOOP", "HIGH", "4711"])
    results_folder.write_results(analysis, histories, made, rig.folder)
    return rig.folder, analysis.results, rig.scenario.truth


def stated(folder, serial, name):
    path = f"//dcc:result[dcc:name/dcc:content = '{name}']//si:real/*[position() < 3]/text()"
    value, unit = valid_dcc(folder / f"{serial}.xml").xpath(path, namespaces=SI)
    return value, unit


def test_a_loop_is_stated_as_a_current_above_4_ma(measured):
    folder, _, truth = measured
    value, unit = stated(folder, "LOOP", "Sensitivity of the current output")
    assert float(value) == pytest.approx(truth["LOOP"] / 100, rel=0.005) and unit.startswith(r"\micro\ampere")
    assert f"E = (I − 4000) / {value}" in pdf_text(folder / "LOOP.pdf") and "shunt of 100 Ω" in pdf_text(
        folder / "LOOP.pdf"
    )
    assert f"LOOP {value} µA/(W/m²)" in pdf_text(folder / "labels/labels.pdf")


def test_a_digital_sensor_has_its_factor_and_its_stored_sensitivity_is_in_use(measured):
    folder, results, _ = measured
    output, text = results["4711"].output, pdf_text(folder / "4711.pdf")
    value, _ = stated(folder, "4711", "Factor on the reported irradiance")
    assert float(value) == pytest.approx(output.stored_sensitivity / results["4711"].sensitivity, abs=0.003)
    assert f"reports by {value} ±" in text and f"Value in use {output.stored_sensitivity:g} " in text


def test_the_resistance_is_stated_or_bounded(measured):
    value, unit = stated(measured[0], "HIGH", "Resistance")
    assert (float(value), unit) == (pytest.approx(45000, rel=0.12), r"\ohm")
    assert re.search(rf"Resistance {value} ± \d+ Ω", pdf_text(measured[0] / "HIGH.pdf"))
    assert outputs.conditions(Electrical(-2, 7)) == [("Resistance", "below 7.0 Ω, with its cable")]


def test_export_has_what_a_digital_sensor_reported(measured):
    folder, results, _ = measured
    run("export", folder / "campaign.toml", "--out", folder / "all.csv")
    own = pd.read_csv(folder / "all.csv").query("serial == '4711'")
    ratio = (own["signal_uv"] / own["irradiance_reported"]).median()
    assert (
        ratio == pytest.approx(results["4711"].output.stored_sensitivity, rel=0.01) and own["temp_body"].notna().any()
    )


def test_exchanged_addresses_stop_as_channels_do(measured):
    text = (measured[0] / "campaign.toml").read_text("utf-8")
    exchanged = re.sub(r"address = ([12])\b", lambda found: f"address = {3 - int(found[1])}", text)
    (measured[0] / "exchanged.toml").write_text(exchanged, "utf-8")
    said = refused("calibrate", measured[0] / "exchanged.toml")
    assert "recorded 4711 on address 1" in said and 'recorded_as = "4712"' in said
