"""What the plots of one result show between two times."""

from functools import partial
from typing import Any

import numpy as np

from ..arrays import Floats, Integers
from ..calibration import marks
from ..calibration.analysis import Analysis, Result
from ..calibration.checks.exclusions import rows_within
from ..data.readings import Readings
from . import thinning

Fields = dict[str, Any]

_LINE_COLUMNS = 400
_MARK_COLUMNS = 100  # a browser takes far longer over a mark than over a point of a line
_SERIES_COLUMNS = 150
_MOST_LIGHT = 2000  # W/m²
_LEAST_REACH = 0.002  # of the value, so that the last digit of a perfect instrument does not fill the frame


def _frame(*groups: Floats) -> list[float] | None:
    values = np.concatenate(groups)
    if not len(values := values[np.isfinite(values)]):
        return None
    middle = (values.max() + values.min()) / 2
    reach = max(0.58 * np.ptp(values), _LEAST_REACH * abs(middle)) or 1
    return [middle - reach, middle + reach]


def _usual(values: Floats, rows: Integers) -> Floats:
    """The range of all but the stray ones of those rows."""
    some = values[rows[:: 1 + len(rows) // 20000]]
    return np.quantile(some, [0.005, 0.995]) if len(some := some[np.isfinite(some)]) else some


def _thinned(across: Floats, values: Floats, rows: Integers, columns: int) -> Integers:
    """Some of those rows. One with no value counts as the highest, as it is drawn on the upper edge."""
    rows = rows[np.argsort(across[rows], kind="stable")]
    return rows[thinning.extremes(across[rows], np.nan_to_num(values[rows], nan=np.inf), columns)]


def _drawn(line: thinning.Line, start: float, end: float, beyond: int) -> Fields:
    time, values = line.between(start, end, _LINE_COLUMNS, beyond)
    return {"time": time, "value": values}


def _excluded_light(analysis: Analysis, unscreened: Readings) -> dict[str, Floats]:
    """What references read while they were excluded. Those rows were never screened, so may hold fill values."""
    session, lights = analysis.session, {}
    for reference in analysis.campaign.solar_references:
        if periods := [each for each in session.readings.excluded if each.serial in (None, reference.serial)]:
            rows = np.concatenate([rows_within(unscreened, each) for each in periods])
            net = unscreened.signals[reference.serial].microvolts[rows] - session.zero(reference).at(session.time[rows])
            light = net / (reference.sensitivity or np.nan)
            lights[reference.serial] = np.full(len(session.time), np.nan)
            lights[reference.serial][rows] = np.where(np.abs(light) < _MOST_LIGHT, light, np.nan)
    return lights


class Traces:
    """Sensitivities are corrected as the result is."""

    def __init__(self, analysis: Analysis, result: Result, unscreened: Readings) -> None:
        self.result, self._session = result, analysis.session
        session, outcome, table = analysis.session, result.outcome, result.outcome.series
        order = np.argsort(outcome.points.time, kind="stable")
        with np.errstate(divide="ignore", invalid="ignore"):
            why, self._reasons = marks.of_readings(analysis, result)
            self._values, self._means = 1 / outcome.corrected_points[order], 1 / table["factor"].to_numpy(float)
        self._time, self._why = outcome.points.time[order], why[order]
        self._middles = (table["start"] + table["end"]).to_numpy(float) / 2
        self._series_why = np.array(marks.of_series(analysis, result), str)
        rows = outcome.points.rows[order]
        self._kept, self._not_kept = np.flatnonzero(self._why == 0), np.flatnonzero(self._why)
        self._kept_line = thinning.Line(
            self._time[self._kept], self._values[self._kept], session.readings.interval[rows[self._kept]]
        )
        if result.curve and result.curve.name == "angle of incidence":
            self._angles, self._series_angles = session.incidence(rows), table["incidence"].to_numpy(float)
        else:
            self._angles, self._series_angles = (
                90 - session.sun.elevation[rows],
                90 - table["elevation"].to_numpy(float),
            )
        lights = {each.serial: session.irradiance(each) for each in analysis.campaign.solar_references}
        if result.sensitivity:
            lights[result.instrument.serial] = session.net(result.instrument) / result.sensitivity
        line = partial(thinning.Line, session.time, interval=session.readings.interval)
        self._lights = [
            ({"serial": serial, "excluded": excluded}, line(light))
            for excluded, some in ((False, lights), (True, _excluded_light(analysis, unscreened)))
            for serial, light in some.items()
        ]
        self._temperature = line(session.temperature_of(result.instrument))

    def _readings(self, rows: Integers) -> Fields:
        return {"time": self._time[rows], "angle": self._angles[rows], "value": self._values[rows]}

    def _rejected(self, rows: Integers, across: Floats) -> Fields:
        """Thinned for each kind of reason apart, so that a rare one is not hidden by a common one."""
        kinds = np.minimum(self._why[rows], marks.WITH_ITS_SERIES)
        groups = [rows[kinds == kind] for kind in np.flatnonzero(np.bincount(kinds))]
        columns = _MARK_COLUMNS // max(1, len(groups))
        rows = np.concatenate([rows[:0], *(_thinned(across, self._values, group, columns) for group in groups)])
        return self._readings(rows) | {"why": [self._reasons[place] for place in self._why[rows]]}

    def _series(self, rows: Integers) -> Fields:
        """One that kept no reading has no value to show."""
        rows = _thinned(self._middles, self._means, rows[np.isfinite(self._means[rows])], _SERIES_COLUMNS)
        table = self.result.outcome.series.iloc[rows]
        return {name: table[name].to_numpy(float) for name in ("start", "end", "kept", "taken", "hour_angle")} | {
            "time": self._middles[rows],
            "angle": self._series_angles[rows],
            "value": self._means[rows],
            "why": self._series_why[rows].tolist(),
        }

    def _against_angle(self, kept: Integers, rejected: Integers) -> Fields | None:
        if self._session.campaign.indoor:
            return None
        curve = self.result.curve
        grid = np.linspace(curve.angle.min(), curve.angle.max(), 60) if curve else np.zeros(0)
        return {
            "name": curve.name if curve else "zenith angle",
            "curve": {"angle": grid, "value": 1 / curve.fit(grid) if curve else grid},
            "kept": self._readings(kept[:: 1 + len(kept) // (2 * _MARK_COLUMNS)]),
            "rejected": self._rejected(rejected, self._angles),
        }

    def between(self, start: float, end: float) -> Fields:
        rows = thinning.window(self._time, start, end)
        kept, rejected = (
            each[slice(*np.searchsorted(each, (rows.start, rows.stop)))] for each in (self._kept, self._not_kept)
        )
        table = self.result.outcome.series
        series = np.flatnonzero((table["end"] >= start) & (table["start"] <= end))
        used, unused = series[self._series_why[series] == ""], series[self._series_why[series] != ""]
        sound = [self._means[used], _usual(self._values, kept)]
        return {
            "counts": {"kept": len(kept), "rejected": len(rejected), "used": len(used), "unused": len(unused)},
            "thinned": max(len(used), len(unused)) > 2 * _SERIES_COLUMNS,
            "frames": {
                "used": _frame(*sound),
                "all": _frame(*sound, self._means[unused], _usual(self._values, rejected)),
            },
            "kept": _drawn(self._kept_line, start, end, beyond=0),
            "rejected": self._rejected(rejected, self._time),
            "reasons": [
                {"why": self._reasons[place], "count": count}
                for place, count in enumerate(np.bincount(self._why[rejected]).tolist())
                if count
            ],
            "used": self._series(used),
            "unused": self._series(unused),
            "irradiance": [whose | _drawn(light, start, end, beyond=1) for whose, light in self._lights],
            "temperature": _drawn(self._temperature, start, end, beyond=1),
            "angle": self._against_angle(kept, rejected),
        }
