"""Recomputes the station's F(j) from its raw readings, with the host's own code."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from ..campaign import Campaign
from ..data.archive import journal
from ..data.archive.journal import Reading, Series
from ..data.archive.runs import Run
from ..data.archive.setups import Setup
from ..data.archive.table import table_of
from ..errors import InputError
from . import methods
from .steps import series as host_series
from .steps.session import Session

TOLERANCE = 10e-6
_IN_COUNTS = ("iso9847-Ia", "iso9847-Ib", "iso9847-Ic", "iso9847-IIa", "iso9847-IIb")
# Elsewhere the station has its own sun, good to 0.02°, and a coarser match of Forgan's periods.
_LOOSER = {"g167-sum": 1e-3, "g167-shade": 1e-3, "forgan": 5e-3, "g207": 5e-4}


@dataclass(frozen=True)
class Check:
    """One series of one test instrument."""

    serial: str
    time: int
    station: float  # F(j); 0 where the series was dropped
    host: float
    same_rejections: bool
    tolerance: float = TOLERANCE

    @property
    def difference(self) -> float:
        return abs(self.station / self.host - 1) if self.host else float(self.station != 0)

    @property
    def agrees(self) -> bool:
        return self.same_rejections and self.difference <= self.tolerance


def audit(run: Run) -> list[Check]:
    """Series of which a reading or the zero was lost cannot be checked, and are passed over.

    The station is judged by its own set-up, site included, even where the campaign has since corrected that.
    """
    if run.setup.flaws or not run.readings:
        return []
    if run.setup.config["method"] not in _IN_COUNTS:
        return _by_method(run)
    if not run.setup.with_role("reference"):
        return []
    numbers = [reading.number for reading in run.readings]
    checks = []
    for series in run.series:
        span = run.readings[bisect_left(numbers, series.first) : bisect_left(numbers, series.number)]
        readings = [reading for reading in span if reading.state & journal.IN_SERIES]
        zeros = [codes for number, codes in run.zeros if number < series.first]
        if zeros and len(readings) == series.taken:
            checks += _check(run, series, readings, zeros[-1])
    return checks


def _check(run: Run, series: Series, readings: list[Reading], zero: list[int]) -> list[Check]:
    setup = run.setup
    counts = np.array([reading.codes for reading in readings], float) - zero
    counts[np.array([list(reading.faults) for reading in readings]) > 0] = np.nan
    counts[[bool(reading.state & (journal.UNUSABLE | journal.CLOUDED)) for reading in readings]] = np.nan
    reference = setup.with_role("reference")[0]
    per_count = setup.scale(reference) / setup.instruments[reference]["sensitivity"]
    integral = setup.config["method"] == "iso9847-Ia" and (
        setup.config["sky"] == "cloudy" or setup.config.get("integrate")
    )
    checks = []
    for test, index in enumerate(setup.with_role("test")):
        keep = host_series.reject(counts[:, reference], counts[:, index], np.inf if integral else 0.02)
        factor = 0.0
        if keep.all() and counts[:, reference].mean() * per_count > 100 if integral else host_series.survives(keep):
            factor = counts[keep, reference].sum() / counts[keep, index].sum() * per_count / setup.scale(index)
        same = (~keep).tolist() == series.rejected[test]
        checks.append(Check(setup.instruments[index]["serial"], series.time, series.factors[test], factor, same))
    return checks


def _as_campaign(setup: Setup) -> Campaign:
    config = setup.config
    fields = {key: config[key] for key in ("method", "tilt", "azimuth", "tracking")}
    site = {key: config[key] for key in ("latitude", "longitude", "altitude")}
    zero = None if config["method"] == "g207" else "none"
    return Campaign.model_validate(fields | {"site": site, "zero": zero, "instrument": setup.instruments})


def _by_method(run: Run) -> list[Check]:
    """Run the host's method on the readings with the station's zero, and match series by their end."""
    try:
        campaign = _as_campaign(run.setup)
    except ValueError:  # the station takes set-ups that no campaign file could give
        return []
    if not run.series or not run.zeros or not campaign.with_role("reference", "pyrheliometer"):
        return []
    table = table_of(run, [instrument.serial for instrument in campaign.instrument])
    numbers = np.array([reading.number for reading in run.readings])
    if not campaign.indoor:
        zeros = np.array([codes for _, codes in run.zeros])
        in_force = zeros[np.maximum(np.searchsorted([number for number, _ in run.zeros], numbers) - 1, 0)]
        for index, signal in enumerate(table.signals.values()):
            signal.microvolts -= in_force[:, index] * run.setup.scale(index)
    # A series ends with its last reading; one of the shade method, with its last lit reading.
    state = np.array([reading.state for reading in run.readings])
    counted = state & (journal.IN_SERIES | journal.SHADED * (campaign.method == "g167-shade")) == journal.IN_SERIES
    if not counted.any() or (np.diff(table.time) <= 0).any():
        return []
    ends = table.time[counted][
        np.maximum(np.searchsorted(numbers[counted], [entry.number for entry in run.series]) - 1, 0)
    ]
    session, checks = Session(campaign, table), []
    reach, tolerance = 300 if campaign.method == "forgan" else 0, _LOOSER.get(campaign.method, TOLERANCE)
    for test, instrument in enumerate(campaign.tests):
        try:
            own = methods.module(campaign.method).run(session, instrument).series
        except InputError:
            continue
        for series, end in zip(run.series, ends, strict=True):
            if len(match := own[(own["end"] - end).abs() <= reach]):
                factor = match["factor_uncorrected"].iloc[0] if match["used"].iloc[0] else 0.0
                checks.append(Check(instrument.serial, series.time, series.factors[test], factor, True, tolerance))
    return checks
