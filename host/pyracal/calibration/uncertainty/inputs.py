"""The uncertain inputs of a measurement equation: the references, the geometry and the spectrum."""

import math
from functools import cached_property
from typing import Any

from ...campaign import Instrument, detectors, scales
from ...campaign.survey import largest_difference_percent
from ...times import utc
from ..steps.outcome import Outcome
from ..steps.session import Session
from . import timing
from .ledger import EXPANDED, once
from .signals import Signals
from .specifications import Limit, limit

_BEAM_SHARE = 0.85  # of a clear sky's irradiance
_TABLE_LEAVES = 0.25  # of a directional error: the table's own uncertainty, and its change with azimuth


class Inputs(Signals):
    """For the result of one `outcome`."""

    def __init__(self, session: Session, outcome: Outcome, stated_temperature: float | None) -> None:
        super().__init__(session, outcome.sensitivity() or math.nan, stated_temperature)
        self._outcome = outcome
        self._today = utc(float(outcome.measured["start"].mean())).date()

    def _scale_and_calibration(self, instrument: Instrument) -> Any:
        stated, usual = self.campaign.uncertainty.scale, 0.3 if scales.of(instrument) == scales.WRR else 0
        name = f"{scales.of(instrument)} scale"
        scale = self.stated(name, stated, usual, "%", "uncertainty.scale", distribution=EXPANDED, group="scale")
        given, source = instrument.uncertainty or 0, "its certificate"
        if instrument.includes_scale:  # which is then counted once, as a term of its own
            given = math.sqrt(max(0, given**2 - (usual if stated is None else stated) ** 2))
            source += ", less the scale"
        return scale + self.error(
            f"Calibration of {instrument.serial}", given, "%", source, EXPANDED, group="reference"
        )

    def _drift(self, instrument: Instrument) -> Any:
        years = abs((self._today - instrument.calibrated).days) / 365.25 if instrument.calibrated else 1.0
        rate = limit(instrument, "drift", 0.5)
        source = f"{rate.size:g} % a year over {years:.1f} years"
        source += f", {rate.source}" if rate.assumed and instrument.iso_class else ""
        size = Limit(rate.size * years, source, rate.assumed or instrument.calibrated is None)
        return self.within(f"Drift of {instrument.serial}", size, "%", group="reference")

    @once
    def sensitivity(self, instrument: Instrument) -> Any:
        """Of a reference, on the day of the measurement."""
        return (instrument.sensitivity or math.nan) * (
            1 + self._scale_and_calibration(instrument) + self._drift(instrument)
        )

    def directional(self, reference: Instrument, row: Any) -> Any:
        """A reference's response to this series' light, over that to the light of its own calibration.

        A limit in W/m² of a 1000 W/m² beam allows a relative error that grows with 1/cos of the angle.
        The error is taken as a · (1/cos - 1), which meets that limit at 70° where a is 1.5 times it.
        The sky's light acts as a beam from 60°; a clear sky's share of it was in the calibration too.
        """
        size = limit(reference, "directional_error", 10)
        at_limit = 1.5 * self.within(f"Directional error, {reference.serial}", size, "W/m²") / 1000
        own = 1 / math.cos(math.radians(reference.calibration_angle))
        beam = row.beam_share * (1 / max(math.cos(math.radians(row.incidence)), 0.1) - own)
        sky = max(0, _BEAM_SHARE - row.beam_share) * (2 - own)
        return 1 + at_limit * (beam * (_TABLE_LEAVES if reference.directional_table else 1) + sky)

    def spectral(self, reference: Instrument, test: Instrument, row: Any) -> Any:
        """Outdoors, for unlike detectors. That of flat ones is in the reference's calibration (ISO/TR 9901 5.6).

        The limit holds for clear skies, and is taken to more than treble under an overcast one.
        """
        if not detectors.unlike(reference, test, self._found):
            return 1
        selective = reference if detectors.is_photodiode(reference) else test
        error = self.within(f"Spectral error, {selective.serial}", limit(selective, "spectral_error", 2), "%")
        return 1 + error * (1 + 3 * max(0, _BEAM_SHARE - row.beam_share))

    def mismatch(self, reference: Instrument, test: Instrument) -> Any:
        """Under a lamp. Between instruments of one model it cancels (ISO/TR 9901 5.5.1.1)."""
        name = f"Spectral mismatch, {test.serial}"
        if factor := test.spectral_mismatch:
            given, default = test.spectral_mismatch_uncertainty, max(2, 10 * abs(1 / factor - 1))
            return 1 + self.stated(name, given, default, "%", "spectral_mismatch_uncertainty", distribution=EXPANDED)
        if reference.model and test.model and not detectors.same_model(reference, test):
            return 1 + self.within(name, limit(test, "spectral_error", 1), "%")
        return 1

    @cached_property
    def _late(self) -> Any:
        return self.within("Time", timing.clock_limit(self.session, self._outcome), "s")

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
            size = Limit(loss, source, given is None, f"1 - cos of {1 if given is None else given:g}°")
            return 1 + beam_share * self.within(f"Tracking, {serial}", size, "%")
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
        return measured * (1 + self._late * float(timing.turning(campaign, row.elevation, row.azimuth)))

    def placement(self, cancels: bool) -> Any:
        """Indoors, the irradiance at the test instrument over that at the reference."""
        given, survey = self.campaign.uncertainty.uniformity, self.campaign.lamp.survey
        if given is None and len(survey) > 1 and not cancels:
            worst = largest_difference_percent(survey)
            return 1 + self.error("Uniformity and placement", worst, "%", "the survey's largest difference")
        # Exchanging places cancels an uneven field, but not a difference in height or seating.
        return 1 + self.stated("Uniformity and placement", given, 0.3 if cancels else 1, "%", "uncertainty.uniformity")
