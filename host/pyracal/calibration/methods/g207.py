"""ASTM G207: indoor transfer under a lamp, for any broadband or UV radiometer."""

from collections import deque
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...campaign import Instrument, survey
from ...findings import Requirement
from ..steps import requirements, series
from ..steps.groups import Cut
from ..steps.outcome import Outcome
from ..steps.session import Session
from ..steps.tabulation import Ratio, tabulate
from ..uncertainty.inputs import Inputs
from . import indoor
from .description import ByRun, Demo, Description

_READINGS = 30
_LIMIT = 0.02
_LAMP = 0.005


def title(session: Session) -> str:
    return "ASTM G207-11, indoor transfer from a reference radiometer"


def _settled(signal: Floats) -> slice:
    """The longest stretch within ±0.5 %. Single spikes are left to the rejection."""
    known = np.isfinite(signal)
    if not known.any():
        return slice(0, len(signal))
    padded = np.pad(np.interp(np.arange(len(signal)), np.flatnonzero(known), signal[known]), 1, mode="reflect")
    smooth = np.median([padded[:-2], padded[1:-1], padded[2:]], axis=0).tolist()
    highs: deque[int] = deque()  # candidates for the stretch's highest and lowest value
    lows: deque[int] = deque()
    best, start = slice(0, 1), 0
    for index, value in enumerate(smooth):
        for queue, sign in ((highs, 1), (lows, -1)):
            while queue and sign * smooth[queue[-1]] <= sign * value:
                queue.pop()
            queue.append(index)
        while start < index and smooth[highs[0]] - smooth[lows[0]] > 2 * _LAMP * smooth[highs[0]]:
            start += 1
            for queue in (highs, lows):
                if queue[0] < start:
                    queue.popleft()
        if index + 1 - start >= best.stop - best.start:
            best = slice(start, index + 1)
    return best


def _lamp_is_stable(time: Floats, signal: Floats) -> tuple[bool, str]:
    """By 8.5 and 6.2: within 0.5 %, and changing by less than 0.5 % a minute."""
    if len(signal) < 3:
        return True, "too few readings to tell"
    relative = signal / signal.mean()
    slope = float(np.polyfit((time - time[0]) / 60, relative, 1)[0])
    steady = relative.std() <= _LAMP and abs(slope) < _LAMP
    return steady, f"lamp {100 * relative.std():.2f} % and {100 * slope:+.2f} %/min"


def _survey(values: list[float]) -> Requirement:
    text = "20 or more placements within 1 % of the first"
    if not values:
        return Requirement("uneven-field", "G207 7.3.2", text, "no survey stated", None)
    found = f"{len(values)} within {survey.largest_difference_percent(values):.2f} %"
    met = len(values) >= survey.PLACEMENTS and survey.is_even(values)
    return Requirement("uneven-field", "G207 7.3.2", text, found, met)


def _exposures(session: Session, test: Instrument, irradiance: Floats) -> tuple[list[slice], list[bool]]:
    """8.5: each lit run's settled part, and whether it has one. A run that never settles is given whole."""
    lit = session.taken(session.campaign.the("reference")) & session.taken(test)
    slices, settled = [], []
    for start, stop in series.runs(lit, session.gap_before):
        part = _settled(irradiance[start:stop])
        settled.append(part.stop - part.start >= min(_READINGS, stop - start))
        slices.append(slice(start + part.start, start + part.stop) if settled[-1] else slice(start, stop))
    return slices, settled


def _stability_test(
    session: Session, outcome: Outcome, irradiance: Floats, slices: list[slice], settled: list[bool]
) -> None:
    """8.5 for the lamp and 9.4.1 for the coefficient of variation. A run that fails either is not used."""
    table, found = outcome.series, []
    for index, piece in enumerate(slices):
        kept = outcome.points.kept[outcome.points.series == index]
        steady, text = _lamp_is_stable(session.time[piece][kept], irradiance[piece][kept])
        variation = table["deviation_percent"][index]
        table.loc[index, "used"] &= steady and settled[index] and not variation >= 1
        found.append(f"{text if settled[index] else 'a lamp that never settled'}, variation {variation:.2f} %")
    requirements.stable(outcome, "G207 8.5 and 9.4.1", "a lamp within 0.5 %, and a variation below 1 %", found)


def _prefer_full_runs(table: pd.DataFrame) -> None:
    """Beside a full run, a short one, as before a power cut, adds nothing."""
    full = table["used"] & (table["taken"] >= _READINGS)
    if full.any():
        table["used"] = full


def _enough_readings(outcome: Outcome) -> Requirement:
    table = outcome.used if len(outcome.used) else outcome.series
    most = int(np.max(table["taken"].to_numpy(), initial=0))
    return Requirement("too-few-series", "G207 8.6", "a series of 30 or more readings", str(most), most >= _READINGS)


def _dark_readings(session: Session, used: pd.DataFrame, instruments: list[Instrument]) -> Requirement:
    zeros = [session.zero(instrument) for instrument in instruments]
    met = all(zero.brackets(row.start, row.end, 6 * 3600) for zero in zeros for row in used.itertuples())
    return Requirement("no-zero", "G207 8.4", "dark readings before and after", "both" if met else "not both", met)


def run(session: Session, test: Instrument) -> Outcome:
    reference = session.campaign.the("reference")
    irradiance = session.irradiance(reference)
    slices, settled = _exposures(session, test, irradiance)
    ratio = Ratio(test, session.net(test), [(reference, irradiance)])
    outcome = tabulate(session, ratio, Cut.of_slices(slices), _LIMIT)
    _stability_test(session, outcome, irradiance, slices, settled)
    _prefer_full_runs(outcome.series)
    outcome.requirements += [
        _enough_readings(outcome),
        _dark_readings(session, outcome.used, [reference, test]),
        _survey(session.campaign.lamp.survey),
        requirements.same_model(reference, test, "G207 5.8", binding=False),
    ]
    return outcome


def equation(inputs: Inputs, row: Any, test: Instrument) -> Any:
    return indoor.ratio(inputs, row, test, offset=True, exchanged=False)


METHOD = Description(
    name="g207",
    indoor=True,
    rig="lamp",
    title=title,
    run=run,
    judge=indoor.judge,
    equation=equation,
    audit=ByRun(tolerance=5e-4, own_zero=True),
    demo=Demo(tests=4),
    must_state=("band", "due", "lamp"),
)
