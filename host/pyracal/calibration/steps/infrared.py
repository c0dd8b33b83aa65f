"""Takes the thermal offset out of pyranometer signals, with a pyrgeometer's net infrared."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...campaign import Instrument
from ...errors import InputError
from ...findings import Finding
from .session import Session
from .zero import night_rows


def _net_infrared(session: Session) -> Floats:
    campaign, pyrgeometer = session.campaign, session.campaign.the("pyrgeometer")
    net = session.readings.signals[pyrgeometer.serial].microvolts / (pyrgeometer.sensitivity or np.nan)
    net = net / session.thermal(pyrgeometer, session.temperature_of(pyrgeometer))
    if np.isfinite(net).any() and np.nanmedian(net) > 50:
        raise InputError(
            f"{campaign.path}: {pyrgeometer.serial} reads about {np.nanmedian(net):.0f} W/m², which is no net"
            " infrared; name the column of its thermopile, not that of the downwelling irradiance"
        )
    return net


def _fitted_response(session: Session, instrument: Instrument, net: Floats) -> float:
    """Through the origin, to the nights without their outliers."""
    volts = session.readings.signals[instrument.serial].microvolts
    rows = night_rows(volts, session.sun) & night_rows(net, session.sun)
    if rows.sum() < 10 or np.abs(net[rows]).mean() < 5:
        raise InputError(
            f"{session.campaign.path}: the data hold no clear night to fit {instrument.serial}'s infrared response to;"
            " include one, or give its infrared_response"
        )
    return float(net[rows] @ volts[rows] / (net[rows] @ net[rows]))


def _note(instrument: Instrument, response: float) -> Finding:
    origin = "as stated" if instrument.infrared_response is not None else "fitted to the nights"
    text = f"{instrument.serial} was corrected by {response:z.3g} µV per W/m² of net infrared, {origin}."
    return Finding(
        "infrared-corrected", text, serial=instrument.serial if instrument.role == "test" else None, note=True
    )


def correct(session: Session) -> None:
    """V - response · net infrared. A response that is not stated is fitted to the nights."""
    readings, net = session.readings, _net_infrared(session)
    signals, findings = dict(readings.signals), list(readings.findings)
    faulty = readings.signals[session.campaign.the("pyrgeometer").serial].flagged
    for instrument in session.campaign.with_role("test", "diffuse"):
        signal, response = signals[instrument.serial], instrument.infrared_response
        if response is None:
            response = _fitted_response(session, instrument, net)
        session.clipped(instrument)  # which only the signal as it was logged can show
        session.infrared[instrument.serial] = response
        findings.append(_note(instrument, response))
        volts = signal.microvolts - response * net
        signals[instrument.serial] = replace(signal, microvolts=volts, flagged=signal.flagged | faulty)
    session.use(replace(readings, signals=signals, findings=findings))


def extras(session: Session) -> dict[str, Floats]:
    """Further columns for the series of instruments that were corrected."""
    return {"net_infrared": session.shared(_net_infrared)} if session.infrared else {}


def add_plain_factors(session: Session, test: Instrument, table: pd.DataFrame) -> None:
    """The factor for a customer with no pyrgeometer. The uncorrected factor loses the correction too."""
    if session.infrared:
        correction = table["signal"] / (table["signal"] + session.infrared[test.serial] * table["net_infrared"])
        table["factor_plain"] = table["factor"] * correction
        table["factor_uncorrected"] *= correction
