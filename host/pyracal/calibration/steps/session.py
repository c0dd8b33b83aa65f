"""A campaign's readings, with what every method derives from them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ...arrays import Floats, Integers, Mask
from ...campaign import Campaign, Instrument
from ...data.readings import LIT, Readings, own_temperature, step_of
from ...errors import InputError
from ...findings import Period
from ...solar import Sun, sun_at
from . import clipping, response, twilight
from .zero import NONE, Zero, from_dark, from_nights

Derived = TypeVar("Derived")

LOWEST_SUN = 20.0
_TEMPERATURE_GAP_S = 1800
_ONE_PERIOD_S = 1800


def beam_cosine(campaign: Campaign, sun: Sun) -> Floats:
    """Of the beam's angle of incidence on the instruments."""
    if campaign.follows_sun or campaign.indoor:
        return np.ones(len(sun.up))
    return sun.cosine(campaign.tilt, campaign.facing)


@dataclass(frozen=True)
class Net:
    """A signal above its zero, for the rows that are asked for."""

    microvolts: Floats
    zero: Zero
    time: Floats

    def __getitem__(self, rows: Integers | slice) -> Floats:
        return self.microvolts[rows] - self.zero.at(self.time[rows])


class Session:
    """Signals here are in µV above their zero, and irradiances in W/m²."""

    def __init__(self, campaign: Campaign, readings: Readings, sun: Sun | None = None) -> None:
        """`sun` is that of an earlier session on the same rows and site."""
        self.campaign, self._sun = campaign, sun
        self.time = readings.time
        self.infrared: dict[str, float] = {}  # by serial, the µV per W/m² of net infrared that were taken out
        self._clipped: dict[str, str] = {}
        self.use(readings)

    def use(self, readings: Readings) -> None:
        """Go on with a screened or corrected table of the same rows. What came from the signals is forgotten."""
        self.readings = readings
        for name in ("temperature", "dni"):
            self.__dict__.pop(name, None)
        self._temperatures: dict[str, Floats] = {}
        self._known: dict[str, bool] = {}
        self._nights: dict[str, Zero] = {}
        self._zeros: dict[str, Zero] = {}
        self._irradiances: dict[str, Floats] = {}
        self._shared: dict[object, Any] = {}

    def shared(self, derive: Callable[..., Derived], *arguments: Hashable) -> Derived:
        """`derive(session, *arguments)`, worked out once for all the test instruments that ask for it."""
        if (key := (derive, *arguments)) not in self._shared:
            self._shared[key] = derive(self, *arguments)
        return self._shared[key]

    def periods(self, rows: Mask, reason: str, serial: str | None = None) -> tuple[Period, ...]:
        """That hold those rows. Rows up to half an hour apart are of one period."""
        time = self.time[rows]
        starts = time[np.diff(time, prepend=-np.inf) > _ONE_PERIOD_S]
        ends = time[np.diff(time, append=np.inf) > _ONE_PERIOD_S]
        return tuple(Period(*span, reason, serial) for span in zip(starts.tolist(), ends.tolist(), strict=True))

    @cached_property
    def sun(self) -> Sun:
        return self._sun or sun_at(self.time, self.campaign.site)

    @cached_property
    def gap_before(self) -> Mask:
        return self.readings.gap_before()

    @cached_property
    def cosine(self) -> Floats:
        return beam_cosine(self.campaign, self.sun)

    def incidence(self, rows: Integers) -> Floats:
        return np.degrees(np.arccos(np.clip(self.cosine[rows], -1, 1)))

    @cached_property
    def sun_is_high(self) -> Mask:
        return (self.sun.elevation > LOWEST_SUN) & (self.cosine > 0)

    def _bridged(self, name: str, otherwise: Floats | None = None) -> Floats:
        """A column of temperatures. Holes of half an hour are bridged, and longer ones filled from `otherwise`."""
        if otherwise is not None and name not in self.readings.extras:
            return otherwise
        values = self.readings.extra(name)
        known = np.isfinite(values)
        if known.any() and not known.all():
            times = self.time[known]
            after = np.clip(np.searchsorted(times, self.time), 0, len(times) - 1)
            away = np.minimum(np.abs(times[after] - self.time), np.abs(times[np.maximum(after - 1, 0)] - self.time))
            values = np.where(away <= _TEMPERATURE_GAP_S / 2, np.interp(self.time, times, values[known]), np.nan)
        return values if otherwise is None else np.where(np.isfinite(values), values, otherwise)

    @cached_property
    def temperature(self) -> Floats:
        """In °C: of the bodies where it was logged, or else of the air."""
        return self._bridged("body_temperature", self._bridged("temperature"))

    def temperature_of(self, instrument: Instrument) -> Floats:
        """Its own body's where that was logged, or else `temperature`."""
        if instrument.serial not in self._temperatures:
            self._temperatures[instrument.serial] = self._bridged(own_temperature(instrument.serial), self.temperature)
        return self._temperatures[instrument.serial]

    def knows_temperature(self, instrument: Instrument) -> bool:
        if instrument.serial not in self._known:
            self._known[instrument.serial] = bool(np.isfinite(self.temperature_of(instrument)).any())
        return self._known[instrument.serial]

    def corrects_temperature(self, instrument: Instrument) -> bool:
        return response.has_temperature_response(instrument) and self.knows_temperature(instrument)

    def thermal(self, instrument: Instrument, temperature: Floats, base: float | None = None) -> Floats:
        """The instrument's sensitivity at those temperatures, over that at `base`.

        By default that is T_N for a test instrument, and for a reference where its own sensitivity holds.
        """
        if not self.corrects_temperature(instrument):
            return np.ones(len(temperature))
        if base is None:
            tested = instrument.role == "test"
            base = self.campaign.reference_temperature if tested else self.campaign.holds_at(instrument)
        return response.thermal(instrument, temperature, base)

    def resolution(self, instrument: Instrument) -> float:
        """The logger's step in µV."""
        signal = self.readings.signals[instrument.serial]
        return step_of(signal.microvolts) if signal.resolution is None else signal.resolution

    def clipped(self, instrument: Instrument) -> str:
        """How its logger lost the negative values of the nights, in words; empty where it kept them."""
        if instrument.serial not in self._clipped:
            self._clipped[instrument.serial] = "" if self.campaign.indoor else self._clipping(instrument)
        return self._clipped[instrument.serial]

    def _clipping(self, instrument: Instrument) -> str:
        readings, serial = self.readings, instrument.serial
        if clipping.at_zero(readings, self.sun, serial, self.resolution(instrument), self.campaign.follows_sun):
            return "clipped at 0"
        if twilight.blanked(readings, self.sun, serial):
            return "missing, as are all negative values"
        if twilight.floored(self.campaign, readings, self.sun, self.cosine, instrument):
            return "clipped, lit or without their sign, as dawn and dusk show"
        return ""

    def nights(self, instrument: Instrument) -> Zero:
        """What the nights show, whether or not it is taken as the zero."""
        if instrument.serial not in self._nights:
            useless = self.campaign.indoor or self.clipped(instrument)
            self._nights[instrument.serial] = (
                NONE if useless else from_nights(self.readings, self.sun, instrument.serial)
            )
        return self._nights[instrument.serial]

    def zero(self, instrument: Instrument) -> Zero:
        if instrument.serial not in self._zeros:
            self._zeros[instrument.serial] = self._choose_zero(instrument)
        return self._zeros[instrument.serial]

    def _choose_zero(self, instrument: Instrument) -> Zero:
        wanted = self.campaign.zero
        if wanted == "none" or not self.campaign.procedure.subtracts_zero:
            return NONE
        return self._wanted_zero(instrument, wanted) if wanted else self._best_zero(instrument)

    def _dark(self, instrument: Instrument) -> Zero:
        """A logger that clips the nights clips capped readings too."""
        dark = from_dark(self.readings, instrument.serial)
        return NONE if self.clipped(instrument) and not dark.levels.all() else dark

    def _wanted_zero(self, instrument: Instrument, wanted: str) -> Zero:
        chosen = self._dark(instrument) if wanted == "dark" else self.nights(instrument)
        read = np.isfinite(self.readings.signals[instrument.serial].microvolts).any()
        if chosen is NONE and read and not self.clipped(instrument):
            what = "rows whose state is dark" if wanted == "dark" else "readings with the sun below -10°"
            raise InputError(
                f'{self.campaign.path}: zero = "{wanted}", but {instrument.serial} has no {what};'
                " include them, or leave zero out"
            )
        return chosen

    def _best_zero(self, instrument: Instrument) -> Zero:
        """Capped readings are the better zero, but only where each day has them on both sides of noon."""
        dark, night = self._dark(instrument), self.nights(instrument)
        if night is NONE or dark is NONE:
            return dark if night is NONE else night
        lit = self.sun_is_high & (self.readings.signals[instrument.serial].state == LIT)
        noons = [float(np.median(self.time[lit & (self.sun.day == day)])) for day in np.unique(self.sun.day[lit])]
        return dark if all(dark.brackets(noon, noon, 12 * 3600) for noon in noons) else night

    def net_by_row(self, instrument: Instrument) -> Net:
        return Net(self.readings.signals[instrument.serial].microvolts, self.zero(instrument), self.time)

    def net(self, instrument: Instrument) -> Floats:
        return self.net_by_row(instrument)[:]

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
