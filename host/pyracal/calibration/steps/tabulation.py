"""From readings to a table of series: the steps of ISO 9847 5.4.1 and G167 10.3."""

from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
import pandas as pd

from ...arrays import ByRow, Floats, Integers, Mask
from ...campaign import Campaign, Instrument
from ...findings import Finding
from . import response, series, sky
from .groups import Among, Cut, Groups
from .outcome import Outcome, Points
from .session import Session


@dataclass(frozen=True)
class Ratio:
    """What is compared, for every row of the session."""

    test: Instrument
    signal: ByRow  # µV
    parts: list[tuple[Instrument, Floats]]  # the irradiance, as the share that each reference measured
    averages_factors: bool = True
    corrected: bool = False  # the method has applied the known responses itself


def body_column(campaign: Campaign, instrument: Instrument) -> str:
    """The column of the series table that holds an instrument's temperature."""
    return f"body{[entry.serial for entry in campaign.instrument].index(instrument.serial) + 1}"


def tabulate(
    session: Session,
    ratio: Ratio,
    cut: Cut,
    limit: float,
    extras: dict[str, Floats] | None = None,
    fit: Mask | None = None,
) -> Outcome:
    """`limit` is that of the rejection.

    Means of `extras` become further columns. Rows that are not `fit` are rejected outright.
    """
    circumstances, laid = session.shared(_circumstances, cut), Groups(cut)
    with np.errstate(divide="ignore", invalid="ignore"):
        columns = circumstances | _temperatures(session, laid, ratio)
        volts = ratio.signal[laid.rows]
        top, bottom = _terms(volts, _light(laid.rows, ratio), ratio.averages_factors)
        kept = _rejection(laid, top, bottom, limit, fit)
        columns |= _series_factors(laid, top, bottom, kept, ratio.averages_factors)
        del top, bottom
        columns |= _means_of_kept(session, laid, ratio, volts, kept, extras or {}, columns)
        # A series with no reading kept has no value, but the plots show its readings, and those need a correction too.
        if (void := columns["kept"] == 0).any():
            shown = kept | laid.spread(void) & np.isfinite(_light(laid.rows, ratio) / volts)
            means = columns | _means_of_kept(session, laid, ratio, volts, shown, extras or {}, columns)
        else:
            means = columns
        columns["correction"] = np.ones(len(cut.sizes)) if ratio.corrected else _correction(session, ratio, means)
    columns["factor"] = columns["factor_uncorrected"] * columns["correction"]
    survived = 2 * columns["kept"] >= laid.sizes  # a series that loses more than half of its readings is dropped
    table = pd.DataFrame(columns | {"used": survived & np.isfinite(columns["factor"])})
    if session.campaign.indoor:
        table[["elevation", "azimuth", "incidence", "hour_angle"]] = np.nan
    points = Points(session.time, cut, kept, partial(_factors, ratio=ratio), fit, limit)
    outcome = Outcome(table, points, ratio.averages_factors)
    outcome.findings += _response_findings(session, ratio, int((survived & ~table["used"]).sum()))
    return outcome


def _light(rows: Integers, ratio: Ratio) -> Floats:
    return reduce(np.add, (share[rows] for _, share in ratio.parts))


def _factors(rows: Integers, ratio: Ratio) -> Floats:
    """F(ij) of ISO 9847 eq. 1."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return _light(rows, ratio) / ratio.signal[rows]


def _terms(volts: Floats, light: Floats, averages_factors: bool) -> tuple[Floats, Floats]:
    """The numerator and denominator whose sums give the value of a series.

    ISO 9847 divides summed irradiance by summed signal. G167 takes the plain mean of the responsivities.
    """
    if averages_factors:
        return light, volts
    return 1 / (light / volts), np.where(light > 0, 1.0, np.nan)


def _rejection(laid: Groups, top: Floats, bottom: Floats, limit: float, fit: Mask | None) -> Mask:
    """The readings that are kept: those that are fit, and within `limit` of their series' value."""
    if fit is not None:
        top = np.where(fit[laid.rows], top, np.nan)
    return series.reject_each(top, bottom, laid.starts, limit)


def _means_of_kept(
    session: Session,
    laid: Groups,
    ratio: Ratio,
    volts: Floats,
    kept: Mask,
    extras: dict[str, Floats],
    angles: dict[str, np.ndarray],
) -> dict[str, np.ndarray]:
    """Of each reference's part of the irradiance, the signal, the irradiance, the `extras` and the beam's share."""
    mean = Among(laid, kept).mean
    parts = {f"part{number}": mean(share[laid.rows]) for number, (_, share) in enumerate(ratio.parts, 1)}
    totals = {"signal": mean(volts), "irradiance": np.sum(list(parts.values()), axis=0)}
    means = parts | totals | {name: mean(column[laid.rows]) for name, column in extras.items()}
    return means | {"beam_share": _beam_share(session.campaign, angles | means)}


def _circumstances(session: Session, cut: Cut) -> dict[str, np.ndarray]:
    laid = Groups(cut)
    sun, first, last = session.sun, laid.rows[laid.starts], laid.rows[laid.starts + laid.sizes - 1]
    return {
        "start": session.time[first],
        "end": session.time[last],
        "day": sun.day[first],
        "interval": session.readings.interval[last],
        "taken": laid.sizes,
        "elevation": laid.overall(sun.elevation),
        "azimuth": np.degrees(np.arctan2(laid.overall(sun.east), laid.overall(sun.north))) % 360,
        "incidence": laid.total(session.incidence(laid.rows)) / laid.sizes,
        "hour_angle": laid.overall(sun.hour_angle),
    }


def _temperatures(session: Session, laid: Groups, ratio: Ratio) -> dict[str, np.ndarray]:
    columns = {}
    for instrument in (ratio.test, *(entry for entry, _ in ratio.parts)):
        known = session.knows_temperature(instrument)
        celsius = session.temperature_of(instrument)[laid.rows] if known else None
        mean = np.full(len(laid.sizes), np.nan) if celsius is None else Among(laid, np.isfinite(celsius)).mean(celsius)
        columns[body_column(session.campaign, instrument)] = mean
    return columns | {"temperature": columns[body_column(session.campaign, ratio.test)]}


def _series_factors(laid: Groups, top: Floats, bottom: Floats, kept: Mask, is_factor: bool) -> dict[str, np.ndarray]:
    """F(j) of ISO 9847 eq. 2 from the readings that were kept, and their standard deviation. It uses up `top`."""
    among = Among(laid, kept)
    count, quotient = among.count, among.mean(top) / among.mean(bottom)
    each = np.divide(top, bottom, out=top)  # in place, as these are the largest arrays of a long campaign
    each -= laid.spread(among.mean(each))
    variance = among.mean(np.square(each, out=each)) * count / (count - 1)
    return {
        "kept": count.astype(int),
        "factor_uncorrected": quotient if is_factor else 1 / quotient,
        "deviation_percent": 100 * np.sqrt(variance) / quotient,
    }


def _beam_share(campaign: Campaign, columns: dict[str, np.ndarray]) -> Floats:
    if "dni" in columns:
        return np.clip(columns["dni"] * np.cos(np.radians(columns["incidence"])) / columns["irradiance"], 0, 1)
    return sky.beam_share(campaign, columns["irradiance"], columns["elevation"], columns["incidence"])


def _reference_correction(session: Session, ratio: Ratio, columns: dict[str, np.ndarray]) -> Floats:
    """ISO 9847 5.4.1.1: the true irradiance over the measured, by each reference's known responses."""
    measured = true = np.zeros(len(columns["irradiance"]))
    for number, (reference, _) in enumerate(ratio.parts, 1):
        thermal = session.thermal(reference, columns[body_column(session.campaign, reference)])
        directional = response.directional(reference, columns["incidence"], np.nan_to_num(columns["beam_share"]))
        part = np.nan_to_num(columns[f"part{number}"], nan=1)
        measured = measured + part
        true = true + part / (thermal * directional)
    return true / measured


def _correction(session: Session, ratio: Ratio, columns: dict[str, np.ndarray]) -> Floats:
    """The factor on F(j)."""
    to_reference_temperature = session.thermal(ratio.test, columns["temperature"])  # ISO 9847 eq. 3
    spectral_mismatch = ratio.test.spectral_mismatch or 1  # G207 6.1.2
    return _reference_correction(session, ratio, columns) * to_reference_temperature * spectral_mismatch


def _response_findings(session: Session, ratio: Ratio, lost: int) -> list[Finding]:
    findings = []
    involved = [ratio.test, *(entry for entry, _ in ratio.parts)]
    idle = [entry for entry in involved if response.has_temperature_response(entry)]
    if serials := ", ".join(entry.serial for entry in idle if not session.knows_temperature(entry)):
        text = f"A temperature response is given for {serials}, but the data hold no temperature to apply it with."
        faults = [fault for _, code, fault in session.readings.events if code == "thermometer-fault"]
        advice = f"The station logged: {faults[-1]}." if faults else "Name the temperature column in [[data]]."
        findings.append(Finding("no-temperature", text, advice=advice))
    if lost:
        text = f"{lost} series were left out: their temperature is missing, or they lie beyond a response's table."
        findings.append(Finding("beyond-response", text))
    return findings
