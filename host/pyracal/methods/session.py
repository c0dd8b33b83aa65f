"""A campaign's readings, with what every method derives from them."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..campaign import Campaign, Instrument
from ..errors import InputError
from ..readings import LIT, Floats, Mask, Readings
from ..solar import Sun, sun_at
from . import response
from .zero import NONE, Zero, from_dark, from_nights

Derived = TypeVar("Derived")

LOWEST_SUN = 20.0
_TEMPERATURE_GAP_S = 1800


def beam_cosine(campaign: Campaign, sun: Sun) -> Floats:
    """Of the beam's angle of incidence on the instruments."""
    if campaign.follows_sun or campaign.indoor:
        return np.ones(len(sun.up))
    return sun.cosine(campaign.tilt, campaign.facing)


class Session:
    """Signals here are in µV above their zero, and irradiances in W/m²."""

    def __init__(self, campaign: Campaign, readings: Readings) -> None:
        self.campaign = campaign
        self.readings = readings
        self.time = readings.time
        self._zeros: dict[str, Zero] = {}
        self._irradiances: dict[str, Floats] = {}
        self._shared: dict[object, Any] = {}

    def shared(self, derive: "Callable[[Session], Derived]") -> Derived:
        """Something that is the same for every test instrument, worked out once."""
        if derive not in self._shared:
            self._shared[derive] = derive(self)
        return self._shared[derive]

    @cached_property
    def sun(self) -> Sun:
        return sun_at(self.time, self.campaign.site)

    @cached_property
    def gap_before(self) -> Mask:
        return self.readings.gap_before()

    @cached_property
    def cosine(self) -> Floats:
        return beam_cosine(self.campaign, self.sun)

    @cached_property
    def incidence(self) -> Floats:
        return np.degrees(np.arccos(np.clip(self.cosine, -1, 1)))

    @cached_property
    def sun_is_high(self) -> Mask:
        return (self.sun.elevation > LOWEST_SUN) & (self.cosine > 0)

    @cached_property
    def temperature(self) -> Floats:
        """In °C: of the bodies where it was logged, or else of the air. Holes of half an hour are bridged."""
        values = self.readings.extra(
            "body_temperature" if "body_temperature" in self.readings.extras else "temperature"
        )
        known = np.isfinite(values)
        if known.all() or not known.any():
            return values
        times = self.time[known]
        after = np.clip(np.searchsorted(times, self.time), 0, len(times) - 1)
        away = np.minimum(np.abs(times[after] - self.time), np.abs(times[np.maximum(after - 1, 0)] - self.time))
        return np.where(away <= _TEMPERATURE_GAP_S / 2, np.interp(self.time, times, values[known]), np.nan)

    @cached_property
    def has_temperature(self) -> bool:
        return bool(np.isfinite(self.temperature).any())

    def thermal(self, instrument: Instrument, temperature: Floats) -> Floats:
        """The instrument's sensitivity at those temperatures, over that at the reference temperature."""
        if not self.has_temperature:
            return np.ones(len(temperature))
        return response.thermal(instrument, temperature, self.campaign.reference_temperature)

    def zero(self, instrument: Instrument) -> Zero:
        if instrument.serial not in self._zeros:
            self._zeros[instrument.serial] = self._choose_zero(instrument.serial)
        return self._zeros[instrument.serial]

    def _choose_zero(self, serial: str) -> Zero:
        wanted = self.campaign.zero
        if wanted == "none" or self.campaign.method.startswith("iso9847-IIc"):  # which has its shaded readings
            return NONE
        dark = from_dark(self.readings, serial)
        night = NONE if wanted == "dark" or self.campaign.indoor else from_nights(self.readings, self.sun, serial)
        if wanted:
            chosen = dark if wanted == "dark" else night
            if chosen is NONE and np.isfinite(self.readings.signals[serial].microvolts).any():
                what = "rows whose state is dark" if wanted == "dark" else "readings with the sun below -10°"
                raise InputError(
                    f'{self.campaign.path}: zero = "{wanted}", but {serial} has no {what};'
                    " include them, or leave zero out"
                )
            return chosen
        if night is NONE or dark is NONE:
            return dark if night is NONE else night
        # Capped readings are the better zero, but only where each day has them on both sides of noon.
        lit = self.sun_is_high & (self.readings.signals[serial].state == LIT)
        noons = [float(np.median(self.time[lit & (self.sun.day == day)])) for day in np.unique(self.sun.day[lit])]
        return dark if all(dark.brackets(noon, noon, 12 * 3600) for noon in noons) else night

    def net(self, instrument: Instrument) -> Floats:
        return self.readings.signals[instrument.serial].microvolts - self.zero(instrument).at(self.time)

    def irradiance(self, instrument: Instrument) -> Floats:
        """What an instrument of known sensitivity reads, before any correction."""
        if instrument.serial not in self._irradiances:
            self._irradiances[instrument.serial] = self.net(instrument) / (instrument.sensitivity or np.nan)
        return self._irradiances[instrument.serial]

    @cached_property
    def dni(self) -> Floats:
        return self.irradiance(self.campaign.the("pyrheliometer"))

    def taken(self, instrument: Instrument, state: int | None = LIT) -> Mask:
        """Rows in which the instrument was read in that state, if only with a fault."""
        signal = self.readings.signals[instrument.serial]
        present = np.isfinite(signal.microvolts) | signal.flagged
        return present if state is None else present & (signal.state == state)
