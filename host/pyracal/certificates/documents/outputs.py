"""What a certificate says of an output that is not a plain voltage, and of the instrument's resistance."""

from ... import rounding
from ...calibration.steps.electrical import Electrical
from ...campaign import Instrument
from .particulars import CURRENT_UNIT, UNIT, Rows


def signal(test: Instrument) -> tuple[str, str]:
    """The term for it in the measurement equation, and what its symbol means."""
    if test.loop:
        return "I − 4000", "the loop current I in µA"
    if test.live_zero:
        return f"V − {1000 * test.live_zero:g}", "the instrument's signal V in µV"
    if test.modbus and test.logged_with:
        return "V", f"V, which is {test.logged_with:g} µV for each W/m² that the sensor reports"
    return (
        "V",
        "the raw signal V in µV from the sensor's registers" if test.modbus else "the instrument's signal V in µV",
    )


def headline(sensitivity: float, percent: float, output: Electrical) -> tuple[str, str, str]:
    """The value, its uncertainty and their unit, as the owner needs them: a loop's do not depend on our shunt."""
    if output.current_sensitivity:
        return *rounding.together(output.current_sensitivity, percent), CURRENT_UNIT
    return *rounding.together(sensitivity, percent), UNIT


def factor(output: Electrical) -> tuple[str, str] | None:
    """On the irradiance that a digital sensor reports, with its uncertainty."""
    if not (output.irradiance_factor and output.irradiance_factor_uncertainty_percent):
        return None
    return rounding.together(output.irradiance_factor, output.irradiance_factor_uncertainty_percent)


def rows(test: Instrument, sensitivity: float, percent: float, output: Electrical) -> Rows:
    """For the first page of a calibration certificate."""
    found = []
    if test.loop:
        across = " ± ".join(rounding.together(sensitivity, percent))
        found.append(("Across the shunt", f"{across} {UNIT} on {test.loop.shunt:g} Ω, as are the values that follow"))
    if stated := factor(output):
        stored = f" stays at {output.stored_sensitivity:g} {UNIT}" if output.stored_sensitivity else " is unchanged"
        text = f"Multiply the irradiance that the sensor reports by {' ± '.join(stated)}. That holds while the"
        found.append(("Reported irradiance", f"{text} sensitivity that is stored in it{stored}"))
    return found


def resistance(output: Electrical) -> tuple[str, str] | None:
    """In Ω, with its uncertainty; None where it was not measured, or is too small to tell."""
    ohms, uncertainty = output.resistance, output.resistance_uncertainty
    if not (ohms and uncertainty) or ohms <= uncertainty:
        return None
    return rounding.together(ohms, 100 * uncertainty / ohms)


def conditions(output: Electrical) -> Rows:
    if output.resistance is None or output.resistance_uncertainty is None:
        return []
    bound = rounding.two_digits(max(output.resistance, 0) + output.resistance_uncertainty)
    stated = resistance(output)
    return [("Resistance", f"{' ± '.join(stated) if stated else f'below {bound:f}'} Ω, with its cable")]
