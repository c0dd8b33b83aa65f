"""What is uncertain between the light on one instrument and its logged signal."""

import math
from typing import Any

import numpy as np

from ...campaign import Instrument, detectors, ranges
from ...data.climate import usual_temperatures
from ...data.readings import own_temperature
from ..steps import electrical, response
from ..steps.session import Session
from ..steps.tabulation import body_column
from .ledger import EXPANDED, Ledger, once
from .specifications import OFFSET_BY_DAY, Limit, given_or, limit

_UNKNOWN_K = 8.7  # the standard deviation of a temperature that lies within 15 K


def unapplied_response(instrument: Instrument, sensitivity: float | None = None) -> Limit:
    """The half-width in %/K of a temperature response that no correction took out."""
    if known := response.steepest(instrument):
        size = math.hypot(math.sqrt(3) * known, instrument.temperature_uncertainty or 0.01)
        return Limit(size, "its stated response, which was not applied", False)
    return limit(
        instrument, "temperature_uncertainty", 0.15 if detectors.is_photodiode(instrument, sensitivity) else 0.03
    )


class Signals(Ledger):
    """`row` is always a row of the series table."""

    def __init__(self, session: Session, sensitivity: float, stated_temperature: float | None) -> None:
        super().__init__()
        self._found = sensitivity
        self.session = session
        self.campaign = session.campaign
        self._stated_at = self.campaign.reference_temperature if stated_temperature is None else stated_temperature

    def _per_watt(self, instrument: Instrument) -> float:
        return self._found if instrument.role == "test" else instrument.sensitivity or math.nan

    @once
    def gain(self, instrument: Instrument) -> Any:
        signal, stated = self.session.readings.signals[instrument.serial], self.campaign.uncertainty
        if signal.input and signal.input.digital:  # its converter is calibrated with it
            return 1
        # An ADS1263's reference is good to 0.2 %; ISO 9847 4.1 asks a meter for 0.1 %.
        default = 0.05 if signal.corrected else 0.23 if signal.on_station else 0.1
        gain = self.stated(f"Voltage gain, {signal.meter}", stated.voltage, default, "%", "uncertainty.voltage")
        # Its reference and amplifier drift by up to 16 ppm/K, and a station outdoors spans 45 K.
        default = 0.07 if signal.on_station else 0
        drift = self.stated(f"Drift of gain, {signal.meter}", stated.gain_drift, default, "%", "uncertainty.gain_drift")
        return 1 + gain + drift + self._range(instrument) + self._shunt(instrument)

    def _range(self, instrument: Instrument) -> Any:
        """Against gain 32. Each gain has an error of its own of up to 300 ppm, which no other shares."""
        signal = self.session.readings.signals[instrument.serial]
        if not signal.input or signal.input.gain in (None, ranges.USUAL_GAIN):
            return 0
        which = "with no amplifier" if signal.input.bypassed else f"at gain {signal.input.gain}"
        return self.error(f"Range {which}, {signal.meter}", 0.03 * math.sqrt(2), "%", "the converter's data sheet")

    def _shunt(self, instrument: Instrument) -> Any:
        if not instrument.loop:
            return 0
        name, given = f"Shunt, {instrument.serial}", instrument.loop.uncertainty
        return self.stated(name, given, 0.15, "%", "loop.uncertainty", distribution=EXPANDED)

    @once
    def _resolution(self, instrument: Instrument) -> Any:
        """In µV. A steady signal, and so a zero, is rounded the same way every time.

        Two rounded values enter each signal: the reading, and its zero or its shaded neighbour.
        """
        name, given = f"Resolution, {instrument.serial}", self.campaign.uncertainty.resolution
        if given is None:
            return math.sqrt(2) * self.error(
                name, self.session.resolution(instrument) / 2, "µV", "half the step of its values"
            )
        return math.sqrt(2) * self.error(name, given / 2, "µV", "half of uncertainty.resolution", basis="half the step")

    def _offset_limit(self, instrument: Instrument, per_watt: float) -> Limit:
        """In W/m². By day the offset lies between none and twice the night's."""
        nights, zero = self.session.nights(instrument), self.session.zero(instrument)
        default = 0.5 if instrument.role == "pyrheliometer" else 3.0
        if instrument.zero_offset is not None or not len(nights.times):
            return limit(instrument, "zero_offset", default)
        size = abs(float(np.average(nights.levels, weights=nights.counts))) / per_watt
        if zero.kind == "none":
            seen = Limit(2 * size, "twice the night's offset, which was not subtracted", True)
            return max(seen, given_or(None, default, "zero_offset"))
        # The input current's share is as steady by day. It may hide the thermal offset, and so may an output stage.
        steady = electrical.input_current_microvolts(self.session, instrument) / per_watt
        hidden = steady > 0.5 or bool(instrument.dark_millivolts)
        seen = Limit(max(size - (steady if hidden else 0), 0.5), "as large as the night's zero", True)
        if zero.kind == "dark" or hidden:  # a capped instrument does not see the sky, so the nights show what is left
            return max(seen, limit(instrument, "zero_offset", default))
        by_class = OFFSET_BY_DAY.get(instrument.iso_class or "", 0)
        return max(seen, Limit(by_class, f"offset b of class {instrument.iso_class}", True))

    @once
    def _offset(self, instrument: Instrument) -> Any:
        """What remains of the zero and the thermal offset in daylight, in µV."""
        zero, serial = self.session.zero(instrument), instrument.serial
        name, per_watt = f"Zero and thermal offset, {serial}", self._per_watt(instrument)
        if instrument.zero_offset is None and zero.kind == "dark" and self.campaign.indoor:
            return self.error(
                name, max(float(np.ptp(zero.levels)) / 2, 0.1), "µV", "half the change of the dark readings"
            )
        offset = self.within(name, self._offset_limit(instrument, per_watt), "W/m²") * per_watt
        if zero.kind != "none":
            return offset
        given = self.campaign.uncertainty.voltage_offset
        usual = max(2, electrical.input_current_microvolts(self.session, instrument), 5 * instrument.dark_millivolts)
        return offset + self.stated(f"Voltage offset, {serial}", given, usual, "µV", "uncertainty.voltage_offset")

    def _infrared(self, instrument: Instrument, row: Any) -> Any:
        """The error of the net-infrared correction in µV. A pyrgeometer's scale cancels in a fitted response."""
        if instrument.serial not in self.session.infrared:
            return 0
        name, given = f"Net-infrared correction, {instrument.serial}", instrument.infrared_uncertainty
        error = self.stated(name, given, 20, "%", "infrared_uncertainty")
        if instrument.infrared_response is not None:
            pyrgeometer = self.campaign.the("pyrgeometer")
            name, size = f"Calibration of {pyrgeometer.serial}", pyrgeometer.uncertainty or 0
            error += self.error(name, size, "%", "its certificate", "normal, k = 2", group="reference")
        return error * self.session.infrared[instrument.serial] * row.net_infrared

    def _kelvin_away(self, instrument: Instrument, celsius: float, row: Any) -> float:
        """From where its sensitivity holds. With no thermometer, the site and season say how far that may be."""
        holds_at = self._stated_at if instrument.role == "test" else self.campaign.holds_at(instrument)
        if math.isfinite(celsius):
            return celsius - holds_at
        usual = 22 if self.campaign.indoor else usual_temperatures(self.campaign.site, row.start).middle
        return math.hypot(_UNKNOWN_K, usual - holds_at)

    @once
    def _response(self, instrument: Instrument) -> Any:
        """The error of its temperature response, per kelvin."""
        if self.session.corrects_temperature(instrument):
            size = given_or(instrument.temperature_uncertainty, 0.01, "temperature_uncertainty")
        else:
            size = unapplied_response(instrument, self._per_watt(instrument))
        return self.within(f"Temperature response, {instrument.serial}", size, "%/K") / 100

    def _thermal_slope(self, instrument: Instrument, celsius: float) -> float:
        """Of its stated response, per kelvin; 0 beyond that."""
        steps = np.diff(self.session.thermal(instrument, celsius + np.array([-0.5, 0.0, 0.5])))
        return 2 * float(np.nanmean(steps)) if np.isfinite(steps).any() else 0

    def _has_own_thermometer(self, instrument: Instrument) -> bool:
        own = self.session.readings.extras.get(own_temperature(instrument.serial))
        return own is not None and np.isfinite(own[:: 1 + len(own) // 1000]).mean() > 0.9

    def _thermometer(self, instrument: Instrument, celsius: float) -> Any:
        """The effect on a correction of the body's being warmer or colder than was measured."""
        if not self.session.corrects_temperature(instrument):
            return 0
        if not (slope := self._thermal_slope(instrument, celsius)):
            return 0
        given = self.campaign.uncertainty.temperature
        if self._has_own_thermometer(instrument):
            return slope * self.stated(
                f"Body temperature, {instrument.serial}", given, 1, "K", "uncertainty.temperature"
            )
        return slope * self.stated("Body against air temperature", given, 3, "K", "uncertainty.temperature")

    def _thermal(self, instrument: Instrument, row: Any) -> Any:
        """The sensitivity at the series' temperature, over what the calculation took it to be."""
        celsius = getattr(row, body_column(self.campaign, instrument))
        away = self._kelvin_away(instrument, celsius, row)
        return 1 + self._response(instrument) * away + self._thermometer(instrument, celsius)

    def signal(self, instrument: Instrument, microvolts: float, row: Any, offset: bool = True) -> Any:
        """A signal as the instrument would give it at the temperature where its sensitivity holds.

        `offset` is False for a difference of lit and shaded readings, in which the zero cancels.
        """
        volts = microvolts * self.gain(instrument) + self._resolution(instrument) - self._infrared(instrument, row)
        volts -= self._offset(instrument) if offset else 0
        return volts / self._thermal(instrument, row)
