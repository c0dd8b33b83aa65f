"""An instrument's known responses, as factors on its sensitivity."""

import numpy as np

from ...arrays import Floats
from ...campaign import Instrument


def has_temperature_response(instrument: Instrument) -> bool:
    forms = (
        instrument.temperature_coefficient,
        instrument.temperature_polynomial,
        instrument.temperature_table,
    )
    return any(form is not None for form in forms)


def thermal(instrument: Instrument, temperature: Floats, reference: float) -> Floats:
    """R(T) / R(T_N) of ISO 9847 eq. 3; NaN beyond the ends of a table, and 1 with no response."""
    if instrument.temperature_coefficient is not None:
        return 1 + instrument.temperature_coefficient / 100 * (temperature - reference)
    if instrument.temperature_polynomial is not None:
        curve = np.polynomial.Polynomial(instrument.temperature_polynomial)
        return np.asarray(curve(temperature) / curve(reference), float)
    if instrument.temperature_table is not None:
        known, percent = np.array(instrument.temperature_table).T
        at_reference = np.interp(reference, known, percent, np.nan, np.nan)
        return (100 + np.interp(temperature, known, percent, np.nan, np.nan)) / (100 + at_reference)
    return np.ones_like(temperature)


def steepest(instrument: Instrument) -> float:
    """The largest slope of its known response in %/K, over the temperatures of outdoor use."""
    around = np.arange(-20.0, 51.0, 5.0)
    slopes = np.abs(np.diff(thermal(instrument, around, 20))) * 100 / 5
    return float(np.max(slopes[np.isfinite(slopes)], initial=0))


def directional(instrument: Instrument, incidence: Floats, beam_share: Floats) -> Floats:
    """The sensitivity at those angles over the stated one; NaN beyond the ends of the table.

    The table is for a beam. The rest of the light comes from the whole sky, wherever the sun is.
    `beam_share` is of what the instrument read.
    """
    if instrument.directional_table is None:
        return np.ones_like(incidence)
    known, percent = np.array(instrument.directional_table).T
    return 1 / (1 - beam_share * np.interp(incidence, known, percent, np.nan, np.nan) / 100)
