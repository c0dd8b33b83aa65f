"""`init` drafts what a file makes sure, and leaves the rest to fill in."""

import tomllib

import numpy as np
import pytest

from logs import drafted


def draft(folder, names, titles="", twins=()):
    """Each column gets values of its own, but for `twins`, which are the first in another unit."""
    random = np.random.default_rng(0)
    values = np.linspace(1, 9, 30)[:, None] * random.normal(1, 0.01, (30, len(names)))
    values[:, list(twins)] = 117.3 * values[:, :1]
    rows = [f"2026-06-13 12:{row:02d}," + ",".join(f"{value:.4f}" for value in values[row]) for row in range(30)]
    (folder / "log.csv").write_text("\n".join([titles + ",".join(["time", *names]), *rows]), "utf-8")
    return tomllib.loads(drafted(folder / "log.csv"))


def roles(found):
    return [(entry.get("column"), entry.get("role")) for entry in found["instrument"]]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["AirPressure (hPa)", "Air_humidity (%)", "AirTC_Avg"], "AirTC_Avg"),
        (["air_pressure", "air_humidity", "air_temperature"], "air_temperature"),
        (["PTemp_C", "Dew point (°C)", "Tair_max", "Tair"], "Tair"),
        (["Case (°C)", "Temp (°C)"], "Temp (°C)"),
        (["air_pressure", "ambient_rh", "Air density (kg/m3)", "airmass"], None),
        (["Temp 1 (°C)", "Temp 2 (°C)"], None),
        (["Air Temp 2m (C)", "Air Temp 50m (C)"], None),
    ],
)
def test_the_temperature(names, expected, tmp_path):
    assert draft(tmp_path, names)["data"][0].get("temperature") == expected


@pytest.mark.parametrize(
    "names",
    [
        ("GHI", "DNI", "DHI"),
        ("SWD [W/m**2]", "DIR [W/m**2]", "DIF [W/m**2]"),
        ("Global (W m-2)", "Beam (W m-2)", "Diffuse (W m-2)"),
        ("CMP22_mV", "CHP1_mV", "CMP22_shaded_mV"),
        ("SW_IN", "SW_DIR", "SW_DIF"),
        ("Globalstrahlung [W/m2]", "Direktstrahlung [W/m2]", "Diffusstrahlung [W/m2]"),
        ("Gh [W/m2]", "Bn [W/m2]", "Dh [W/m2]"),
        ("GlobalHoriz_Avg", "DirectNormal_Avg", "DiffuseHoriz_Avg"),
    ],
)
def test_global_direct_and_diffuse(names, tmp_path):
    others = ["Height [m]", "Wind_Dir", "LWD (W/m2)", "SW_OUT", "GHI_Std", "Batt (V)", "UVB (W/m2)"]
    others += ["SWout (W/m2)", "H (W/m2)", "LE (W/m2)", "Reflexstrahlung (W/m2)", "Vref (V)", "dhi_n"]
    found = draft(tmp_path, [*others, *names])
    assert found["method"] == "g167-sum"
    assert dict(roles(found)) == dict(zip(names, ("test", "pyrheliometer", "diffuse")))


@pytest.mark.parametrize(
    ("names", "twins", "expected"),
    [
        (["Height [m]", "Test (mV)", "Ref (mV)"], [], [("Ref (mV)", "reference"), ("Test (mV)", "test")]),
        (["CMP22 (mV)", "DUT (mV)"], [], [("CMP22 (mV)", "reference"), ("DUT (mV)", "test")]),
        (["A (mV)", "B (mV)"], [], [("A (mV)", None), ("B (mV)", None)]),
        (["Pyr_Wm2", "Pyr_mV"], [], [("Pyr_mV", "test"), (None, "reference")]),
        (["Vraw (mV)", "Slr (W/m2)"], [1], [("Vraw (mV)", "test"), (None, "reference")]),
        (["GHI_Avg", "GHI_Max", "GHI"], [], [("GHI_Avg", "test"), (None, "reference")]),
        (["ref", "ref table", "t1"], [], [("ref", "reference"), ("t1", "test")]),
        (["Height", "Level"], [], [(None, "reference"), (None, "test")]),
    ],
)
def test_a_reference_is_not_guessed(names, twins, expected, tmp_path):
    assert roles(draft(tmp_path, names, twins=twins)) == expected


@pytest.mark.parametrize(
    ("titles", "site", "zone"),
    [
        (
            "Latitude: 39.742 N\nLongitude: 105.18 W\nElevation: 1829 m\nTime zone: UTC-7\n",
            [39.742, -105.18, 1829],
            "-07:00",
        ),
        (
            "# lat=-33.9, lon=18.4, alt=100 ft\n# timezone=Africa/Johannesburg\n",
            [-33.9, 18.4, 30.5],
            "Africa/Johannesburg",
        ),
        ("Source,Latitude,Longitude,Time Zone,Elevation\nX,40.53,-108.54,-7,2168\n", [40.53, -108.54, 2168], "-07:00"),
        ("Latitude: 39.7\nLongitude: 8.1\nAltitude: 1,829 m\n", [39.7, 8.1], None),
        ("Latitude: 39° 44.5' N\nLongitude: 105° 10.8' W\nTime zone: Mountain\n", [], None),
    ],
)
def test_the_site_and_zone_that_titles_state(titles, site, zone, tmp_path):
    found = draft(tmp_path, ["ref", "t1"], titles)
    assert (list(found["site"].values()), found["data"][0].get("timezone")) == (site, zone)


@pytest.mark.parametrize(
    "titles",
    [
        "# ref: CMP22, SN 140123, 8.52 µV/(W/m²)\n# t1: serial number 7\n",
        "Serial,140123,7\nSensitivity (uV/W/m2),8.52,\n",
    ],
)
def test_the_serials_and_sensitivities_that_titles_state(titles, tmp_path):
    reference, test = draft(tmp_path, ["ref (W/m2)", "t1 (mV)"], titles)["instrument"]
    assert [reference[key] for key in ("serial", "sensitivity", "logged_with")] == ["140123", 8.52, 8.52]
    assert test["serial"] == "7" and "sensitivity" not in test


def test_units_and_serials_within_the_names(tmp_path):
    names = [f'"Solar Radiation, W/m² (LGR S/N: 111, SEN S/N: {serial})"' for serial in (222, 333)]
    found = draft(tmp_path, names)["instrument"]
    assert [(entry["serial"], entry["unit"]) for entry in found] == [("222", "W/m2"), ("333", "W/m2")]
