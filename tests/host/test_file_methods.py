"""The methods' own rules, on small files whose answers are known."""

import numpy as np
import pandas as pd
import pytest

from helpers import REFERENCE, SITE, calibrated, clear_log, codes, write_campaign
from pyracal import InputError, calibrate
from pyracal.campaign.model import Site
from pyracal.solar import sun_at

STATE = {"state": "state"}
BEAM = {"serial": "P", "role": "pyrheliometer", "column": "dni", "unit": "uV", "sensitivity": 10, "uncertainty": 0.4}


def lamp(folder, method, seconds, data=(), reference=(), test=(), keys=(), **columns):
    log = pd.DataFrame(columns)
    log.insert(0, "time", pd.date_range("2026-01-05 10:00", periods=len(log), freq=f"{seconds}s"))
    return calibrated(
        write_campaign(folder, log, data, STATE | dict(reference), STATE | dict(test), method=method, **dict(keys))
    )


def swap(folder, change=1.0, **more):
    columns = {"ref": [5160, 10, 4850 * change + 10, 10], "t1": [3900, 20, 4120 * change + 20, 20]}
    return lamp(
        folder,
        "iso9847-IIc-swap",
        90,
        {"position": "place"},
        state=["lit", "shaded"] * 2,
        place=[1, 1, 2, 2],
        **columns,
        **more,
    )


def test_the_swap_cancels_uneven_places_and_has_its_limit(tmp_path):
    assert swap(tmp_path)["sensitivity"] == pytest.approx(8)
    assert swap(tmp_path, 1.0024)["conforms"]
    failed = swap(tmp_path, 1.0026)
    assert (failed["sensitivity"], codes(failed)) == (None, {"unstable-lamp"})


def test_indoors_the_models_must_be_the_same(tmp_path):
    assert swap(tmp_path, reference={"model": "CMP 11"}, test={"model": "cmp11"})["conforms"]
    result = swap(tmp_path, reference={"model": "CMP11"}, test={"model": "CMP3"})
    assert codes(result) == {"different-model"} and not result["conforms"]


def test_a_continuous_log_is_read_at_the_end_of_each_phase(tmp_path):
    def phases(*levels):
        return [level * share for level in levels for share in (0.5, 0.9, 1)]

    columns = {"ref": phases(5160, 10, 4860, 10), "t1": phases(3900, 20, 4140, 20), "place": [1] * 6 + [2] * 6}
    result = lamp(
        tmp_path, "iso9847-IIc-swap", 30, {"position": "place"}, state=np.repeat(["lit", "shaded"] * 2, 3), **columns
    )
    assert result["sensitivity"] == pytest.approx(8)


@pytest.mark.parametrize(("later", "middle", "value"), [(1.004, 1, 8 / 1.002), (1.006, 1, None), (1, 1.009, None)])
def test_table_a2(tmp_path, later, middle, value):
    ref = [0, 700, 0, 700, 0] + [None] * 7 + [0, 700 * later, 0, 700 * later, 0]
    t1 = [None] * 5 + [0, 560, 0, 560 * middle, 0, 560, 0] + [None] * 5
    state = ["lit" if (one or other) else "shaded" for one, other in zip(ref, t1)]
    result = lamp(tmp_path, "iso9847-IIc-alternate", 120, ref=ref, t1=t1, state=state)
    assert result["sensitivity"] == (value and pytest.approx(value))


def test_table_a3_cancels_a_drifting_lamp_and_zero(tmp_path):
    step = np.arange(11)
    light, lit = 70 * (1 + 0.003 * step), step % 2 == 1
    columns = {"ref": 10 * light * lit + step, "t1": 8 * light * ~lit - 2 * step}
    states = {"state": np.where(lit, "lit", "shaded"), "other": np.where(lit, "shaded", "lit")}
    assert lamp(tmp_path, "iso9847-IIc-alternate", 120, test={"state": "other"}, **columns, **states)[
        "sensitivity"
    ] == pytest.approx(8)


def g207(folder, light, noise=0, after=30, **more):
    light = np.concatenate([np.zeros(30), light, np.zeros(after)])
    t1 = 8 * light * (1 + noise * (-1) ** np.arange(len(light))) - 30
    return lamp(folder, "g207", 10, ref=10 * light + 9, t1=t1, state=np.where(light > 0, "lit", "dark"), **more)


def test_g207_waits_for_the_lamp(tmp_path):
    result = g207(tmp_path, 700 * (1 + 0.2 * np.exp(-np.arange(120) / 10)))
    assert result["conforms"] and 80 < result["readings_used"] < 95
    assert codes(g207(tmp_path, np.linspace(700, 730, 60))) == {"unstable-lamp"}


def test_g207s_other_rules(tmp_path):
    steady = np.full(40, 700)
    assert g207(tmp_path, steady, noise=0.009)["conforms"]
    assert g207(tmp_path, steady, noise=0.011)["sensitivity"] is None
    assert codes(g207(tmp_path, steady[:29])) == {"too-few-series"}
    assert codes(g207(tmp_path, steady, after=0)) == {"no-zero"}
    assert codes(g207(tmp_path, steady, keys={"lamp": {"survey": [700] * 19 + [708]}})) == {"uneven-field"}


def test_a_uv_radiometer(tmp_path):
    ultraviolet = {"kind": "UV-A radiometer", "band": "315 to 400 nm"}
    result = g207(
        tmp_path,
        np.full(40, 700),
        reference=ultraviolet | {"sensitivity": 2000, "scale": "NIST spectral irradiance"},
        test=ultraviolet,
    )
    assert result["conforms"] and result["sensitivity"] == pytest.approx(1600)
    assert "WRR scale" not in [term["name"] for term in result["budget"]]


@pytest.mark.parametrize(("uneven", "found"), [(0.004, set()), (0.01, {"places-differ"})])
def test_the_sphere_weighs_both_positions_equally(tmp_path, uneven, found):
    place = np.repeat([1, 1, 2], [5, 147, 63])
    light = np.where(np.arange(215) < 5, 0, 600)
    columns = {
        "ref": 10 * light,
        "t1": 8 * light * np.where(place == 1, 1 + uneven, 1 - uneven),
        "body": 27,
        "wall": 35,
    }
    data = {"position": "place", "body_temperature": "body", "wall_temperature": "wall"}
    result = lamp(tmp_path, "iso9847-IIa", 10, data, state=np.where(light, "lit", "dark"), place=place, **columns)
    assert (result["series_used"], codes(result)) == (10, found)
    assert result["sensitivity"] == pytest.approx(8, rel=1.1 * uneven**2)


def test_five_logged_integrations_suffice_in_the_sphere(tmp_path):
    columns = {"ref": [0] + [6000] * 5, "t1": [0] + [4800] * 5, "state": ["dark"] + ["lit"] * 5}
    result = lamp(tmp_path, "iso9847-IIb", 480, {"stamp": "end"}, **columns)
    assert (result["series_used"], result["conforms"]) == (5, True)


def components(days=2):
    log = clear_log(days)
    sun = sun_at(log["time"].astype("datetime64[s]").astype(int).to_numpy(float), Site(**SITE))
    dni = np.where(sun.up > 0, 900 + 50 * sun.up, 0)
    return log.assign(
        dni=10 * dni, beam=dni * sun.up, sky=np.where(sun.up > 0, 40 + 30 * sun.up, 0), zenith=90 - sun.elevation
    )


def test_forgan_finds_its_pairs_from_the_states(tmp_path):
    log, truth = components(), {"A": 7, "B": 9, "C": 11, "D": 13}
    for serial, sensitivity in truth.items():
        shaded = (log.index < 1440) == (serial in "AB")
        log[serial], log[f"s{serial}"] = (
            sensitivity * (log["sky"] + log["beam"] * ~shaded),
            np.where(shaded, "shaded", "lit"),
        )
    tests = [
        {"serial": serial, "role": "test", "column": serial, "unit": "uV", "state": f"s{serial}"} for serial in truth
    ]
    found = calibrate(write_campaign(tmp_path, log, method="forgan", instrument=[BEAM, *tests])).summary()
    assert found["sensitivity"].to_dict() == pytest.approx(truth)


@pytest.mark.parametrize(
    ("disc", "found", "conforms"),
    [((30, 687), set(), True), ((30, 400), {"shade-geometry"}, True), ((24, 550), {"shade-geometry"}, False)],
)
def test_shade_series_and_geometry(tmp_path, disc, found, conforms):
    log = components()
    shaded = log.index // 4 % 2 == 0
    log = log.assign(t1=8 * (log["sky"] + log["beam"] * ~shaded) - 100, state=np.where(shaded, "shaded", "lit"))
    test = {"serial": "T1", "role": "test", "column": "t1", "unit": "uV"} | STATE
    geometry = {"radius": disc[0], "distance": disc[1], "dome_radius": 22}
    calibration = calibrate(
        write_campaign(
            tmp_path, log, method="g167-shade", instrument=[BEAM | {"field_of_view": 5}, test], disc=geometry
        )
    )
    result = calibration.to_dict()["instruments"]["T1"]
    assert (codes(result), result["conforms"]) == (found, conforms) and result["sensitivity"] == pytest.approx(
        8, rel=1e-5
    )
    assert calibration.series("T1")["taken"].max() == 4  # nine phases of 4 minutes; a fifth would pass 36


def test_a_references_directional_response_is_applied_and_nothing_is_extrapolated(tmp_path):
    log = components()
    log = log.assign(
        ref=10 * (log["beam"] * (1 - 0.0002 * log["zenith"]) + log["sky"]), t1=8 * (log["beam"] + log["sky"])
    )
    reference = REFERENCE | {"column": "ref", "unit": "uV", "directional_table": [[0, 0], [80, -1.6]]}
    test = {"serial": "T1", "role": "test", "column": "t1", "unit": "uV"}
    result = calibrated(write_campaign(tmp_path, log, instrument=[reference, BEAM, test], angle=5))
    assert result["sensitivity"] == pytest.approx(8, rel=1e-5) and result["angles"]["at_45"][
        "sensitivity"
    ] == pytest.approx(8, rel=1e-5)
    assert result["angles"]["chosen"]["sensitivity"] is None and codes(result) == {"angle-not-measured"}
    assert 30 < result["angles"]["daily_sums"]["angle"] < 45


@pytest.mark.parametrize(
    ("days", "found"), [(10, set()), (9, {"too-few-days"}), (4, {"too-few-days", "too-few-series"})]
)
def test_a_cloudy_sky_needs_over_fifty_hours_on_ten_days(tmp_path, days, found):
    log = clear_log(days)
    log[["ref", "t1"]] = log[["ref", "t1"]].mul(np.random.default_rng(0).uniform(0.2, 0.6, len(log)), axis=0)
    result = calibrated(write_campaign(tmp_path, log, sky="cloudy"))
    assert codes(result) == found and result["series_used"] == 11 * days and result["sensitivity"] == pytest.approx(8)


def test_normal_incidence_takes_only_readings_above_600(tmp_path):
    log = components(1)
    log["ref"] = log["dni"] * np.where(log["zenith"] > 50, 0.6, 1)
    log["t1"] = log["ref"] * np.where(log["zenith"] > 50, 0.5, 0.8)
    result = calibrated(write_campaign(tmp_path, log, method="iso9847-Ic"))
    assert result["conforms"] and result["sensitivity"] == pytest.approx(8)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"method": "iso9847-Ib"}, "needs the table's tilt"),
        ({"method": "iso9847-IIc-alternate"}, "needs its state column"),
        ({"method": "g207", "zero": "night"}, "is indoors"),
        ({"method": "g167-sum"}, 'role = "pyrheliometer"'),
        ({"integrate": 120}, "only under sky"),
        ({"instrument": [REFERENCE | {"column": 2, "unit": "uV"}]}, 'role = "test"'),
    ],
)
def test_keys_that_do_not_fit_the_method(tmp_path, keys, said):
    with pytest.raises(InputError, match=said):
        calibrate(write_campaign(tmp_path, **keys))
