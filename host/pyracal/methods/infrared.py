"""Takes the thermal offset out of pyranometer signals, with a pyrgeometer's net infrared."""

from dataclasses import replace

import numpy as np

from ..campaign import Campaign
from ..errors import InputError
from ..findings import Finding
from ..readings import Readings
from ..solar import sun_at
from .zero import NIGHT_DEGREES


def corrected(campaign: Campaign, readings: Readings) -> Readings:
    """V - response · net infrared. A response that is not stated is fitted to the nights."""
    pyrgeometer = campaign.the("pyrgeometer")
    net = readings.signals[pyrgeometer.serial].microvolts / (pyrgeometer.sensitivity or np.nan)
    if np.nanmedian(net) > 50:
        raise InputError(
            f"{campaign.path}: {pyrgeometer.serial} reads about {np.nanmedian(net):.0f} W/m², which is no net"
            " infrared; name the column of its thermopile, not that of the downwelling irradiance"
        )
    night = sun_at(readings.time, campaign.site).elevation < NIGHT_DEGREES
    signals, findings = dict(readings.signals), list(readings.findings)
    for instrument in campaign.with_role("test", "diffuse"):
        signal, response = signals[instrument.serial], instrument.infrared_response
        if response is None:
            rows = night & np.isfinite(net + signal.microvolts)
            if rows.sum() < 10 or np.abs(net[rows]).mean() < 5:
                raise InputError(
                    f"{campaign.path}: the data hold no clear night to fit {instrument.serial}'s infrared response to;"
                    " include one, or give its infrared_response"
                )
            response = float(net[rows] @ signal.microvolts[rows] / (net[rows] @ net[rows]))
        origin = "as stated" if instrument.infrared_response is not None else "fitted to the nights"
        text = f"{instrument.serial} was corrected by {response:.3g} µV per W/m² of net infrared, {origin}."
        findings.append(
            Finding(
                "infrared-corrected", text, serial=instrument.serial if instrument.role == "test" else None, note=True
            )
        )
        flagged = signal.flagged | readings.signals[pyrgeometer.serial].flagged
        signals[instrument.serial] = replace(signal, microvolts=signal.microvolts - response * net, flagged=flagged)
    return replace(readings, signals=signals, findings=findings)
