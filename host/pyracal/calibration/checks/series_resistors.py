"""Temperatures that a station may have worked out with the wrong fixed resistor above a thermistor.

`series` is 10 kΩ by default, and the drawn circuit has 100 kΩ. The station records only the temperature.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...campaign import Campaign
from ...campaign.station import Thermistor
from ...data.archive.runs import Run
from ...data.climate import usual_temperatures
from ...data.readings import Readings, own_temperature
from ...findings import Finding
from .blunders import whose
from .temperatures import LABORATORY

_CODE = "series-resistor"
_DRAWN_OHMS = 100_000
_ZERO_CELSIUS = 273.15
_UNLIKELY_KELVIN = 21  # beyond the usual temperatures: more than a rare day, with the sun on a body
_LABORATORY_KELVIN = 8  # beyond a laboratory's; a hot wall is likelier than a frozen one


class _Thermometer(NamedTuple):
    name: str
    keys: Thermistor
    column: str  # in `Readings.extras`
    place: str  # its key in a stored set-up, or the serial of its instrument
    only_of: str | None = None  # the one test instrument that it concerns

    @property
    def stated(self) -> bool:
        return "series" in self.keys.model_fields_set

    def recorded_ohms(self, run: Run) -> Any:
        """Return the `series` with which that run was recorded, if it had this thermistor."""
        bodies = {entry["serial"]: entry.get("body") for entry in run.setup.instruments}
        fields = (run.setup.config if self.column in ("temperature", "wall_temperature") else bodies).get(self.place)
        return fields.get("series") if isinstance(fields, dict) and not fields.get("pt100") else None


def _thermometers(campaign: Campaign) -> Iterator[_Thermometer]:
    if keys := campaign.station.thermistor:
        yield _Thermometer("the air", keys, "temperature", "thermistor")
    if keys := campaign.station.wall_thermistor:
        yield _Thermometer("the sphere's wall", keys, "wall_temperature", "wall_thermistor")
    for entry in campaign.instrument:
        if keys := entry.thermistor:
            yield _Thermometer(entry.serial, keys, own_temperature(entry.serial), entry.serial, whose(entry))


def _with_other_resistor(keys: Thermistor, celsius: float, ratio: float) -> float:
    """Return the true temperature for one that was recorded, if the resistor is `ratio` times what was assumed."""
    inverse = 1 / (celsius + _ZERO_CELSIUS)
    if not keys.steinhart_hart:
        return 1 / (inverse + math.log(ratio) / keys.beta) - _ZERO_CELSIUS
    a, b, c = keys.steinhart_hart
    log_ohms = np.linspace(2, 16, 141)
    curve = a + b * log_ohms + c * log_ohms**3
    return float(1 / np.interp(np.interp(inverse, curve, log_ohms) + math.log(ratio), log_ohms, curve)) - _ZERO_CELSIUS


def unstated(campaign: Campaign) -> list[str]:
    """Return a warning for each thermistor whose `series` is left out."""
    return [
        f"The thermistor of {each.name} has no series, so 10 kΩ is assumed. The drawn circuit needs series = 100000, or"
        " else 25 °C reads as 88 °C. State the resistor that is fitted."
        for each in _thermometers(campaign)
        if not each.stated
    ]


def _finding(campaign: Campaign, each: _Thermometer, ohms: float, celsius: float, time: float) -> Finding:
    """It is a departure where the temperature is unlikely, and the other resistor gives a likelier one."""
    other = each.keys.series if each.stated or ohms != each.keys.series else _DRAWN_OHMS
    otherwise = _with_other_resistor(each.keys, celsius, other / ohms)
    usual = LABORATORY if campaign.indoor else usual_temperatures(campaign.site, time)
    as_read, with_other = abs(usual.beyond(celsius)), abs(usual.beyond(otherwise))
    wrong = as_read > _UNLIKELY_KELVIN and with_other < (_LABORATORY_KELVIN if campaign.indoor else as_read)
    why = f"where the campaign has {other / 1000:g} kΩ" if other == each.keys.series else "which was not stated"
    text = f"The temperature of {each.name} was recorded for a series resistor of {ohms / 1000:g} kΩ, {why}."
    advice = "State the resistor that is fitted as series."
    if wrong:
        text += f" It read {celsius:z.0f} °C; with {other / 1000:g} kΩ it would be {otherwise:z.0f} °C."
    if wrong or each.stated:
        advice += " Readings that were taken with another cannot be corrected: leave them out with start in [[data]]."
    return Finding(_CODE, text, wrong, each.only_of, note=not (wrong or each.stated), advice=advice)


def findings(campaign: Campaign, table: Readings, runs: list[Run], clock_offset: float) -> list[Finding]:
    """Remark on each thermistor that was recorded with a `series` which the campaign does not state."""
    found = []
    for each in _thermometers(campaign):
        column, rows_by_ohms = table.extra(each.column), dict[float, Any]()
        for run in runs:
            ohms = each.recorded_ohms(run)
            if run.readings and isinstance(ohms, int | float) and ohms > 0:
                first, last = (run.readings[end].time + clock_offset for end in (0, -1))
                rows_by_ohms[ohms] = rows_by_ohms.get(ohms, False) | ((first <= table.time) & (table.time <= last))
        for ohms, rows in rows_by_ohms.items():
            values = column[rows & np.isfinite(column)]
            if len(values) and not (each.stated and ohms == each.keys.series):
                by_day = float(np.quantile(values, 0.75))
                found.append(_finding(campaign, each, ohms, by_day, float(table.time[rows].mean())))
    return found
