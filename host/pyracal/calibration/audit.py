"""Recomputes the station's F(j) from its raw readings, with the host's own code."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from .. import times
from ..arrays import Floats
from ..campaign import Campaign
from ..data.archive import journal
from ..data.archive.journal import Reading, Series
from ..data.archive.runs import Run
from ..data.archive.setups import SITE, Setup
from ..data.archive.table import table_of
from ..data.readings import Readings
from ..errors import InputError
from ..findings import Finding
from . import methods
from .methods.description import TOLERANCE, ByRun, Description, InCounts
from .steps import series as host_series
from .steps.session import Session

_OF_A_METHOD = ("serial", "role", "sensitivity", "detector")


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
    method = methods.CALIBRATING.get(run.setup.method)
    if not method or run.setup.flaws or not run.readings:
        return []
    if isinstance(method.audit, InCounts):
        return _in_counts(run, method.audit)
    return _by_run(run, method, method.audit)


def _in_counts(run: Run, how: InCounts) -> list[Check]:
    if not run.setup.with_role("reference"):
        return []
    numbers = [reading.number for reading in run.readings]
    config, checks = run.setup.config, []
    integral = how.whole_integrals and bool(config["sky"] == "cloudy" or config.get("integrate"))
    for series in run.series:
        span = run.readings[bisect_left(numbers, series.first) : bisect_left(numbers, series.number)]
        readings = [reading for reading in span if reading.state & journal.IN_SERIES]
        zeros = [codes for number, codes in run.zeros if number < series.first]
        if zeros and len(readings) == series.taken:
            checks += _check(run.setup, series, _counts(readings, zeros[-1]), integral)
    return checks


def _counts(readings: list[Reading], zero: list[int]) -> Floats:
    """Above the zero, with a row for each reading and a column for each instrument. NaN where flagged."""
    counts = np.array([reading.codes for reading in readings], float) - zero
    counts[np.array([list(reading.faults) for reading in readings]) > 0] = np.nan
    counts[[bool(reading.state & (journal.UNUSABLE | journal.CLOUDED)) for reading in readings]] = np.nan
    return counts


def _check(setup: Setup, series: Series, counts: Floats, integral: bool) -> list[Check]:
    reference = setup.with_role("reference")[0]
    per_count = setup.scale(reference) / setup.instruments[reference]["sensitivity"]
    bright = counts[:, reference].mean() * per_count > 100
    checks = []
    for test, index in enumerate(setup.with_role("test")):
        keep = host_series.reject(counts[:, reference], counts[:, index], np.inf if integral else 0.02)
        stands = (keep.all() and bright) if integral else host_series.survives(keep)
        factor = 0.0
        if stands:
            factor = counts[keep, reference].sum() / counts[keep, index].sum() * per_count / setup.scale(index)
        same = (~keep).tolist() == series.rejected[test]
        checks.append(Check(setup.instruments[index]["serial"], series.time, series.factors[test], factor, same))
    return checks


def _as_campaign(setup: Setup, how: ByRun) -> Campaign:
    config = setup.config
    fields = {key: config[key] for key in ("method", "tilt", "azimuth", "tracking")}
    site = {key: config[key] for key in SITE}
    zero = None if how.own_zero else "none"
    instruments = [{key: entry[key] for key in _OF_A_METHOD if key in entry} for entry in setup.instruments]
    return methods.campaign_from(fields | {"site": site, "zero": zero, "instrument": instruments})


def _subtract_station_zero(run: Run, table: Readings) -> None:
    """From each reading, the zero that was in force when it was taken."""
    zeros = np.array([codes for _, codes in run.zeros])
    earlier = np.searchsorted([number for number, _ in run.zeros], [reading.number for reading in run.readings])
    in_force = zeros[np.maximum(earlier - 1, 0)]
    for index, signal in enumerate(table.signals.values()):
        signal.microvolts -= in_force[:, index] * run.setup.scale(index)


def _ends_of_series(run: Run, how: ByRun) -> list[int]:
    """The time of each series' last reading. Empty where no reading is in a series."""
    counted = [reading for reading in run.readings if reading.state & journal.IN_SERIES]
    if how.ends_lit:
        counted = [reading for reading in counted if not reading.state & journal.SHADED]
    if not counted:
        return []
    numbers = [reading.number for reading in counted]
    return [counted[max(bisect_left(numbers, series.number) - 1, 0)].time for series in run.series]


def _by_run(run: Run, method: Description, how: ByRun) -> list[Check]:
    """Run the host's method on the readings with the station's zero, and match series by their end."""
    try:
        campaign = _as_campaign(run.setup, how)
    except ValueError:  # the station takes set-ups that no campaign file could give
        return []
    ends = _ends_of_series(run, how)
    if not ends or not run.zeros or not campaign.with_role("reference", "pyrheliometer"):
        return []
    table = table_of(run, method, [instrument.serial for instrument in campaign.instrument])
    if (np.diff(table.time) <= 0).any():
        return []
    if not campaign.indoor:
        _subtract_station_zero(run, table)
    session, checks = Session(campaign, table), []
    for test, instrument in enumerate(campaign.tests):
        try:
            own = method.run(session, instrument).series
        except InputError:
            continue
        for series, end in zip(run.series, ends, strict=True):
            if len(match := own[(own["end"] - end).abs() <= how.within_s]):
                factor = match["factor_uncorrected"].iloc[0] if match["used"].iloc[0] else 0.0
                checks.append(Check(instrument.serial, series.time, series.factors[test], factor, True, how.tolerance))
    return checks


def findings(runs: list[Run], serials: list[str]) -> list[Finding]:
    """What the audit of these runs says of each instrument."""
    checks = [check for run in runs for check in audit(run)]
    found = []
    for serial in serials:
        own = [check for check in checks if check.serial == serial]
        if wrong := [check for check in own if not check.agrees]:
            text = (
                f"The station's F(j) or its rejections differ from the host's in {len(wrong)} of {len(own)} series,"
                f" first at {times.minute(wrong[0].time)}. The host's figures were used."
            )
            found.append(Finding("station-disagrees", text, serial=serial))
        elif own:
            worst = math.floor(1e6 * max(check.difference for check in own)) + 1
            text = f"The host recomputed the station's {len(own)} series; F(j) agrees within {worst} ppm."
            found.append(Finding("station-audited", text, serial=serial, note=True))
    return found
