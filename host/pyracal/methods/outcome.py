"""What a method makes of one test instrument, and the table of series behind it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..campaign import Instrument
from ..findings import Finding, Requirement
from ..readings import Floats, Integers, Mask
from . import response, series
from .session import Session


@dataclass
class Points:
    """The single readings of all series."""

    time: Floats
    series: Integers
    factor: Floats  # F(ij), W/m² per µV
    kept: Mask


@dataclass
class Outcome:
    """`series` has a row for each series; docs/results.md lists its columns."""

    series: pd.DataFrame
    points: Points
    averages_factors: bool = True  # ISO 9847 and G207 average F; G167 and Forgan average R
    requirements: list[Requirement] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    balance: str | None = None  # a column whose values weigh equally, however many series each has

    @property
    def used(self) -> pd.DataFrame:
        return self.series[self.series["used"]]

    def sensitivity(self, column: str = "factor") -> float | None:
        used = self.used
        if used.empty:
            return None
        factors = used[column].to_numpy()
        weights = 1 / used.groupby(self.balance)[column].transform("size").to_numpy() if self.balance else None
        if self.averages_factors:
            return float(1 / np.average(factors, weights=weights))
        return float(np.average(1 / factors, weights=weights))


def tabulate(
    session: Session,
    test: Instrument,
    groups: list[Integers],
    signal: Floats,
    parts: list[tuple[Instrument, Floats]],
    limit: float,
    averages_factors: bool = True,
    extras: dict[str, Floats] | None = None,
    correct: bool = True,
    fit: Mask | None = None,
) -> Outcome:
    """Series of a signal in µV against an irradiance, with rejection and temperature correction.

    `groups` holds the rows of each series. The irradiance is the sum of `parts`, each the share
    that one reference instrument measured. Means of `extras` become further columns. Rows
    that are not `fit` are rejected outright.
    """
    rows = np.concatenate(groups) if groups else np.zeros(0, int)
    sizes = np.array([len(group) for group in groups], int)
    label = np.repeat(np.arange(len(groups)), sizes)
    starts = np.cumsum(sizes) - sizes
    volts, shares = signal[rows], [share[rows] for _, share in parts]
    light = np.sum(shares, axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        single = light / volts
        top, bottom = (light, volts) if averages_factors else (1 / single, np.where(light > 0, 1.0, np.nan))
    kept = series.reject_each(top if fit is None else np.where(fit[rows], top, np.nan), bottom, starts, limit)

    def total(values: np.ndarray) -> Floats:
        return np.add.reduceat(values, starts, dtype=float) if len(starts) else np.zeros(0)

    count = total(kept)

    def mean(values: Floats, among: Mask | None = None) -> Floats:
        weight = kept if among is None else among
        return total(np.where(weight, values, 0)) / (count if among is None else total(among))

    def overall(column: np.ndarray) -> Floats:
        return total(column[rows]) / sizes

    sun, air = session.sun, session.temperature[rows]
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = mean(top) / mean(bottom)
        uncorrected = ratio if averages_factors else 1 / ratio
        each = top / bottom
        deviation = np.sqrt(mean((each - mean(each)[label]) ** 2) * count / (count - 1)) / ratio
        temperature = mean(air, np.isfinite(air))
        # ISO 9847 5.4.1.1 corrects the reference, and eq. 3 the test instrument.
        incidence = overall(session.incidence)
        means = [mean(share) for share in shares]
        corrected = sum(
            part / (session.thermal(entry, temperature) * response.directional(entry, incidence))
            for (entry, _), part in zip(parts, means, strict=True)
        )
        factor = uncorrected * corrected / sum(means) * session.thermal(test, temperature) if correct else uncorrected
        columns = {name: mean(column[rows]) for name, column in (extras or {}).items()}
        columns |= {f"part{index + 1}": part for index, part in enumerate(means)}
        voltage = mean(volts)
    survived = 2 * count >= sizes
    table = pd.DataFrame(
        {
            "start": session.time[rows[starts]],
            "end": session.time[rows[starts + sizes - 1]],
            "day": sun.day[rows[starts]],
            "taken": sizes,
            "kept": count.astype(int),
            "used": survived & np.isfinite(factor),
            "factor": factor,
            "factor_uncorrected": uncorrected,
            "deviation_percent": 100 * deviation,
            "signal": voltage,
            "irradiance": sum(means),
            "temperature": temperature,
            "elevation": overall(sun.elevation),
            "azimuth": np.degrees(np.arctan2(overall(sun.east), overall(sun.north))) % 360,
            "incidence": incidence,
            "hour_angle": overall(sun.hour_angle),
        }
        | columns
    )
    if session.campaign.indoor:
        table[["elevation", "azimuth", "incidence", "hour_angle"]] = np.nan
    outcome = Outcome(table, Points(session.time[rows], label, single, kept), averages_factors)
    outcome.findings += _response_findings(session, [test, *(entry for entry, _ in parts)], survived, factor)
    return outcome


def _response_findings(session: Session, involved: list[Instrument], survived: Mask, factor: Floats) -> list[Finding]:
    known = [entry.serial for entry in involved if response.has_temperature_response(entry)]
    if known and not session.has_temperature:
        text = (
            f"A temperature response is given for {', '.join(known)}, but the data hold no temperature, so"
            " nothing was corrected. Name the temperature column in [[data]]."
        )
        return [Finding("no-temperature", text)]
    if lost := int((survived & ~np.isfinite(factor)).sum()):
        text = f"{lost} series were left out: their temperature is missing, or they lie beyond a response's table."
        return [Finding("beyond-response", text)]
    return []


def rows_of(slices: list[slice]) -> list[Integers]:
    return [np.arange(piece.start, piece.stop) for piece in slices]
