"""Checks a calibrated group of pyranometers against each other."""

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..calibration import checks
from ..calibration.steps import sky
from ..calibration.steps.session import Session
from ..campaign import Campaign, Instrument
from ..campaign.rules import refusal
from ..certificates.references import Days, days_of, fill
from ..data.readings import Readings
from ..errors import InputError

_LOWEST_IRRADIANCE = 200


def _group(campaign: Campaign, days: Days) -> list[Instrument]:
    """The pyranometers, each with a sensitivity and its uncertainty."""
    group = campaign.with_role("reference", "test")
    if len(group) < 2 or campaign.indoor:
        raise InputError(f"{campaign.path}: a side-by-side check needs two or more pyranometers outdoors")
    for instrument in group:
        if instrument.sensitivity is None:
            fill(campaign, instrument, days)
        if instrument.uncertainty is None:
            raise refusal(campaign, instrument, "a side-by-side check needs its uncertainty")
    return group


def _steady_irradiances(session: Session, group: list[Instrument]) -> tuple[Floats, Floats]:
    """The times, and a row of W/m² for each instrument, corrected for its temperature."""
    campaign = session.campaign
    thermal = [session.thermal(entry, session.temperature_of(entry), campaign.holds_at(entry)) for entry in group]
    light = np.array([session.irradiance(entry) for entry in group]) / thermal
    rows = session.sun_is_high & np.all([session.taken(entry) for entry in group], axis=0)
    rows &= (light.mean(axis=0) > _LOWEST_IRRADIANCE) & sky.steady(session, light.mean(axis=0))
    if rows.sum() < 21:
        raise InputError(
            f"{campaign.path}: only {rows.sum()} steady readings have the sun high and every instrument lit"
        )
    return session.time[rows], light[:, rows]


def compare_group(campaign: Campaign, readings: Readings) -> tuple[pd.DataFrame, Floats, dict[str, Floats]]:
    """The verdicts, and the times and deviations in % behind them.

    Each instrument is held against the mean of the others. E_n counts both uncertainties as
    independent, which is lenient where the group shares one reference.
    """
    group = _group(campaign, days_of(readings.time[0], readings.time[-1]))
    time, light = _steady_irradiances(checks.screened(campaign, readings), group)
    percents = np.array([entry.uncertainty for entry in group], float)
    table, deviations = [], {}
    for index, instrument in enumerate(group):
        others = np.delete(light, index, axis=0).mean(axis=0)
        deviations[instrument.serial] = 100 * (light[index] / others - 1)
        mean = 100 * (light[index].sum() / others.sum() - 1)
        error = mean / np.hypot(percents[index], np.linalg.norm(np.delete(percents, index)) / (len(group) - 1))
        table.append(
            {
                "serial": instrument.serial,
                "sensitivity": instrument.sensitivity,
                "expanded_uncertainty_percent": instrument.uncertainty,
                "deviation_percent": mean,
                "scatter_percent": deviations[instrument.serial].std(),
                "normalised_error": error,
                "agrees": abs(error) <= 1,
            }
        )
    return pd.DataFrame(table).set_index("serial"), time, deviations
