"""The uncertain inputs of a measurement equation.

Each input is made once and then shared, which is how correlations are kept: one meter's gain
cancels in a ratio, and one reference's error is the same in every series.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from GTC import ureal

from ..campaign import Instrument
from ..methods import response
from ..methods.session import Session
from ..times import utc

_DIVISORS = {"normal": 1.0, "normal, k = 2": 2.0, "rectangular": math.sqrt(3)}
_BEAM_SHARE = 0.85  # of a clear sky's irradiance, where the beam is not measured


@dataclass(frozen=True)
class Input:
    name: str
    source: str
    distribution: str
    size: float  # in `unit`: a half-width, an expanded or a standard uncertainty, by distribution
    unit: str
    assumed: bool
    number: Any  # GTC's uncertain number, of value 0


class Inputs:
    """`row` is always a row of the series table."""

    def __init__(self, session: Session, middle: float) -> None:
        self.session = session
        self.campaign = session.campaign
        self.made: dict[str, Input] = {}
        self.groups: dict[str, str] = {}  # of the terms that belong to the references or the scale
        self._today = utc(middle).date()

    def error(
        self,
        name: str,
        size: float,
        unit: str,
        source: str,
        distribution: str = "rectangular",
        assumed: bool = False,
        freedom: float = math.inf,
    ) -> Any:
        """An error of expectation 0, in `unit`; a fraction where that is %."""
        if not size > 0:
            return 0.0
        if name not in self.made:
            standard = size / _DIVISORS[distribution] / (100 if unit == "%" else 1)
            number = ureal(0.0, standard, freedom, label=name)
            self.made[name] = Input(name, source, distribution, size, unit, assumed, number)
        return self.made[name].number

    def stated(self, name: str, given: float | None, default: float, unit: str, key: str, **more: Any) -> Any:
        """An error whose size the campaign gives under `key`, or else a default marked as assumed."""
        source = f"stated {key}" if given is not None else f"no {key} given"
        return self.error(name, default if given is None else given, unit, source, assumed=given is None, **more)

    def gain(self, instrument: Instrument) -> Any:
        signal = self.session.readings.signals[instrument.serial]
        # An ADS1263's reference is good to 0.2 %; ISO 9847 4.1 asks a meter for 0.1 %.
        default = 0.05 if signal.corrected else 0.23 if signal.meter.startswith("chip") else 0.1
        given = self.campaign.uncertainty.voltage
        return 1 + self.stated(f"Voltage gain, {signal.meter}", given, default, "%", "uncertainty.voltage")

    def _offset(self, instrument: Instrument, per_watt: float) -> Any:
        """What remains of the zero and the thermal offset in daylight, in µV."""
        zero, serial = self.session.zero(instrument), instrument.serial
        name = f"Zero and thermal offset, {serial}"
        if instrument.zero_offset is None and zero.kind == "night":
            # By day the offset lies between none and twice the night's.
            size = max(0.5, abs(float(np.average(zero.levels, weights=zero.counts))) / per_watt)
            watts = self.error(name, size, "W/m²", "as large as the night's zero", assumed=True)
        elif instrument.zero_offset is None and zero.kind == "dark" and self.campaign.indoor:
            size = max(float(np.ptp(zero.levels)) / 2, 0.1)
            return self.error(name, size, "µV", "half the change of the dark readings")
        else:
            default = 0.5 if instrument.role == "pyrheliometer" else 3.0
            watts = self.stated(name, instrument.zero_offset, default, "W/m²", "zero_offset")
        if zero.kind != "none":
            return watts * per_watt
        given = self.campaign.uncertainty.voltage_offset
        return watts * per_watt + self.stated(f"Voltage offset, {serial}", given, 2, "µV", "uncertainty.voltage_offset")

    def _thermal(self, instrument: Instrument, row: Any) -> Any:
        """The sensitivity at the series' temperature, over what the correction took it to be."""
        session, serial = self.session, instrument.serial
        corrected = session.has_temperature and response.has_temperature_response(instrument)
        slope = 0.0
        if corrected:
            around = session.thermal(instrument, row.temperature + np.array([-0.5, 0.0, 0.5]))
            slope = float(np.nan_to_num(np.nanmax([around[2] - around[1], around[1] - around[0], -np.inf]), neginf=0))
        stated = abs(instrument.temperature_coefficient or 0)
        default = 0.01 if corrected else max(0.03, stated * math.sqrt(3))
        name = f"Temperature response, {serial}"
        coefficient = self.stated(name, instrument.temperature_uncertainty, default, "%/K", "temperature_uncertainty")
        # With no thermometer, the air is taken to lie within 15 K of the reference temperature.
        away = row.temperature - self.campaign.reference_temperature if math.isfinite(row.temperature) else 8.7
        given = self.campaign.uncertainty.temperature
        body = self.stated("Body against air temperature", given, 3, "K", "uncertainty.temperature") if slope else 0
        return 1 + coefficient / 100 * away + slope * body

    def signal(self, instrument: Instrument, microvolts: float, row: Any, offset: bool = True) -> Any:
        """A signal as the instrument would give it at the reference temperature.

        `offset` is False for a difference of lit and shaded readings, in which the zero cancels.
        """
        per_watt = instrument.sensitivity if instrument.role != "test" else 1 / row.factor
        zero = self._offset(instrument, per_watt or math.nan) if offset else 0
        return (microvolts * self.gain(instrument) - zero) / self._thermal(instrument, row)

    def sensitivity(self, instrument: Instrument) -> Any:
        """Of a reference, on the day of the measurement."""
        serial, given = instrument.serial, instrument.uncertainty or 0
        stated, usual = self.campaign.uncertainty.scale, 0.3 if instrument.scale == "WRR" else 0
        scale = self.stated(
            f"{instrument.scale} scale", stated, usual, "%", "uncertainty.scale", distribution="normal, k = 2"
        )
        source = "its certificate"
        if instrument.includes_scale:  # which is then counted once, as a term of its own
            given = math.sqrt(max(0, given**2 - (usual if stated is None else stated) ** 2))
            source += ", less the scale"
        calibration = self.error(f"Calibration of {serial}", given, "%", source, "normal, k = 2")
        years = abs((self._today - instrument.calibrated).days) / 365.25 if instrument.calibrated else 1.0
        rate = 0.5 if instrument.drift is None else instrument.drift
        assumed = instrument.drift is None or instrument.calibrated is None
        drift = self.error(
            f"Drift of {serial}", rate * years, "%", f"{rate:g} % a year over {years:.1f} years", assumed=assumed
        )
        self.groups |= {
            f"{instrument.scale} scale": "scale",
            f"Calibration of {serial}": "reference",
            f"Drift of {serial}": "reference",
        }
        return (instrument.sensitivity or math.nan) * (1 + calibration + drift + scale)

    def irradiance(self, instrument: Instrument, watts: float, row: Any, offset: bool = True) -> Any:
        """What a reference measured, in W/m²."""
        microvolts = watts * (instrument.sensitivity or math.nan)
        return self.signal(instrument, microvolts, row, offset) / self.sensitivity(instrument)

    def levelling(self, instrument: Instrument, row: Any, beam_share: float = _BEAM_SHARE) -> Any:
        """The irradiance on an instrument that is slightly out of its plane, over that on the plane."""
        serial = instrument.serial
        if self.campaign.follows_sun:
            # Facing the sun, the loss is 1 - cos of the error, and of second order.
            given = self.campaign.uncertainty.tracking
            loss = 100 * (1 - math.cos(math.radians(1.0 if given is None else given)))
            source = "1 - cos of uncertainty.tracking" + (", taken as 1°" if given is None else "")
            return 1 + beam_share * self.error(f"Tracking, {serial}", loss, "%", source, assumed=given is None)
        tilt, height = math.radians(self.campaign.tilt), math.radians(row.elevation)
        turn = math.radians(row.azimuth - self.campaign.facing)
        along = math.cos(height) * math.cos(turn) * math.cos(tilt) - math.sin(height) * math.sin(tilt)
        across = math.cos(height) * math.sin(turn)
        given = self.campaign.uncertainty.levelling
        lean = sum(
            weight * self.stated(f"Levelling {axis}, {serial}", given, 0.1, "°", "uncertainty.levelling")
            for axis, weight in (("north-south", along), ("east-west", across))
        )
        return 1 + beam_share * lean * math.pi / 180 / max(math.cos(math.radians(row.incidence)), 0.05)

    def beam(self, watts: float, row: Any) -> Any:
        """The pyrheliometer's beam on the plane, with the sun where a wrong clock would put it."""
        campaign = self.campaign
        pointing = self.error("Pyrheliometer tracking", 0.1, "%", "for a sun within its slope angle", assumed=True)
        measured = self.irradiance(campaign.the("pyrheliometer"), watts, row) * (1 + pointing)
        if campaign.follows_sun:
            return measured
        # The sun turns about the Earth's axis, so d(cos)/dt is the normal's part of axis × sun.
        latitude, tilt, facing = np.radians([campaign.site.latitude, campaign.tilt, campaign.facing])
        height, azimuth = np.radians([row.elevation, row.azimuth])
        sun = [np.cos(height) * np.sin(azimuth), np.cos(height) * np.cos(azimuth), np.sin(height)]
        normal = [np.sin(tilt) * np.sin(facing), np.sin(tilt) * np.cos(facing), np.cos(tilt)]
        turning = np.dot(np.cross(sun, [0, np.cos(latitude), np.sin(latitude)]), normal) * 2 * math.pi / 86400
        late = self.stated("Time", campaign.uncertainty.clock, 10, "s", "uncertainty.clock")
        return measured * (1 + late * float(turning / max(np.dot(sun, normal), 0.05)))

    def placement(self, cancels: bool) -> Any:
        """Indoors, the irradiance at the test instrument over that at the reference."""
        given, survey = self.campaign.uncertainty.uniformity, self.campaign.lamp.survey
        if given is None and len(survey) > 1 and not cancels:
            worst = 100 * max(abs(value / survey[0] - 1) for value in survey)
            return 1 + self.error("Uniformity and placement", worst, "%", "the survey's largest difference")
        # Exchanging places cancels an uneven field, but not a difference in height or seating.
        return 1 + self.stated("Uniformity and placement", given, 0.3 if cancels else 1, "%", "uncertainty.uniformity")
