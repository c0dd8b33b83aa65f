"""One day's quality checks."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
from pvlib.irradiance import get_extra_radiation

from .. import times
from ..arrays import Floats
from ..calibration import checks
from ..calibration.analysis import Analysis, analyse
from ..calibration.checks import clock
from ..calibration.steps.session import LOWEST_SUN, Session
from ..campaign import Campaign, Instrument
from ..certificates.references import take_in_force
from ..data.readings import SHADED, Readings
from ..errors import InputError
from ..solar import NIGHT_DEGREES, clear_sky, sun_at

_EPOCH = dt.date(1970, 1, 1)
_CLEANING_S = 300
_NIGHT_LIMIT = 10  # W/m²
_STEP_LIMIT = 1  # %
_LEAST_SHARE = 0.5  # of the day's sun
_LEAST_HOURS = 0.5
_LONGEST_STEP_S = 600  # between readings that cover the time between them


@dataclass(frozen=True)
class Check:
    name: str
    found: str
    good: bool | None  # None: the data cannot tell


@dataclass
class Day:
    date: dt.date
    session: Session
    irradiance: dict[str, Floats]  # W/m², with no zero taken off
    closure: dict[str, Floats]  # global less its components
    cleanings: list[float]
    checks: list[Check]


def compensated(readings: Readings, values: Floats, response_time: float) -> Floats:
    """ISO/TR 9901 formula 1, with a third of the 95 % response time as the time constant.

    The slope is a central difference, and is left out beside a gap.
    """
    slope, gap = np.zeros(len(values)), readings.gap_before()
    slope[1:-1] = np.where(
        gap[1:-1] | gap[2:], 0, (values[2:] - values[:-2]) / (readings.time[2:] - readings.time[:-2])
    )
    return values + response_time / 3 * np.nan_to_num(slope)


def upper_limit(session: Session, instrument: Instrument) -> Floats:
    """BSRN's physically possible limit. On a tilted plane, the greater of its cosine and the sun's stands for µ."""
    outside = float(get_extra_radiation(times.utc(session.time[0]).timetuple().tm_yday))
    if instrument.role == "pyrheliometer":
        return np.full(len(session.time), outside)
    height = np.maximum(np.maximum(session.sun.up, session.cosine), 0) ** 1.2
    shaded = (session.readings.signals[instrument.serial].state == SHADED) | (instrument.role == "diffuse")
    return np.where(shaded, 0.95 * outside * height + 50, 1.5 * outside * height + 100)


def _listed(parts: list[str]) -> str:
    return "; ".join(parts[:8]) + (f"; and {len(parts) - 8} more" if len(parts) > 8 else "")


def _limits(day: Day) -> Check:
    counts = {}
    for instrument in day.session.campaign.instrument:
        if (values := day.irradiance.get(instrument.serial)) is not None:
            beyond = (values < -4) | (values > upper_limit(day.session, instrument))
            counts[instrument.serial] = int((beyond & (day.session.sun.elevation > 0)).sum())
    wrong = [f"{serial}: {count} readings beyond" for serial, count in counts.items() if count]
    return Check(
        "BSRN limits", _listed(wrong) or f"{len(counts)} instruments within them by day", not wrong if counts else None
    )


def _closure(day: Day) -> Check:
    """Formula 2: within 15 W/m² or 2 %, whichever is less, with the sun above 10°."""
    session, parts, good = day.session, [], True
    roles = {instrument.role: day.irradiance.get(instrument.serial) for instrument in session.campaign.instrument}
    beam, diffuse = roles.get("pyrheliometer"), roles.get("diffuse")
    for instrument in session.campaign.with_role("test", "reference"):
        if (total := day.irradiance.get(instrument.serial)) is not None and beam is not None and diffuse is not None:
            rest = np.where(session.sun.elevation > 10, total - beam * np.maximum(session.cosine, 0) - diffuse, np.nan)
            if (known := np.isfinite(rest)).any():
                day.closure[instrument.serial] = rest
                share = 100 * np.mean(np.abs(rest[known]) < np.minimum(15, 0.02 * total[known]))
                parts.append(f"{instrument.serial}: {share:.0f} % of readings close")
                good = good and share >= 90
    return (
        Check("Closure", _listed(parts), bool(good))
        if parts
        else Check("Closure", "needs beam, diffuse and global", None)
    )


def _nights(day: Day) -> Check:
    night = day.session.sun.elevation < NIGHT_DEGREES
    means = {
        serial: np.nanmean(values[night])
        for serial, values in day.irradiance.items()
        if np.isfinite(values[night]).any()
    }
    if not means:
        return Check("Night offsets", "no readings with the sun below −10°", None)
    worst_first = sorted(means, key=lambda serial: -abs(means[serial]))
    text = _listed([f"{serial}: {means[serial]:+.1f} W/m²" for serial in worst_first])
    return Check("Night offsets", text, bool(abs(means[worst_first[0]]) <= _NIGHT_LIMIT))


def _clock(day: Day) -> Check:
    shift = clock.shift_of(day.session)
    if shift is None or abs(shift.seconds) > clock.LIMIT_S and not shift.clear:
        return Check("Clock against the sun", "the day's curve cannot tell", None)
    text = f"the curve lies {-shift.seconds / 60:+.0f} min from the computed sun"
    return Check("Clock against the sun", text, abs(shift.seconds) <= clock.LIMIT_S)


def _step(session: Session, values: Floats, time: float) -> float | None:
    """The jump in % across a cleaning, from a trend and a step fitted to ten minutes on each side."""
    since = session.time - time
    shape = clear_sky(session.sun.up, session.cosine, session.campaign.tilt)
    known = np.isfinite(values) & (values > 50) & (shape > 50)
    before, after = known & (-660 < since) & (since < -60), known & (_CLEANING_S < since) & (since < _CLEANING_S + 600)
    if min(before.sum(), after.sum()) < 4:
        return None
    rows = before | after
    design, level = np.column_stack([np.ones(rows.sum()), since[rows], after[rows]]), np.log(values[rows] / shape[rows])
    fitted = np.linalg.lstsq(design, level)[0]
    return float(100 * np.expm1(fitted[2])) if np.std(level - design @ fitted) < 0.005 else None


def _cleanings(day: Day) -> list[Check]:
    found = []
    for time in day.cleanings[:4]:
        steps = {
            serial: step
            for serial, values in day.irradiance.items()
            if (step := _step(day.session, values, time)) is not None
        }
        worst_first = sorted(steps, key=lambda serial: -abs(steps[serial]))
        text = (
            _listed([f"{serial}: {steps[serial]:+.1f} %" for serial in worst_first]) or "the sky was not steady enough"
        )
        found.append(
            Check(
                f"Step at cleaning, {times.utc(time):%H:%M} UTC",
                text,
                abs(steps[worst_first[0]]) <= _STEP_LIMIT if steps else None,
            )
        )
    return found or [Check("Step at cleaning", "no cleaning was marked", None)]


def _hours_of_sun(day: Day) -> tuple[float, float]:
    """Those that the readings cover, and all: above 20°, or a third of the noon height where that is less."""
    session = day.session
    midnight = (day.date - _EPOCH).days * 86400 - 240 * session.campaign.site.longitude
    heights = sun_at(midnight + np.arange(0, 86400, 60.0), session.campaign.site).elevation
    lowest = min(LOWEST_SUN, heights.max() / 3)
    step = np.diff(session.time, append=np.inf)
    covered = np.where(step <= _LONGEST_STEP_S, step, session.readings.interval)
    if heights.max() <= 0:  # the polar night
        return float(covered.sum() / 3600), 24.0
    return float(covered[session.sun.elevation > lowest].sum() / 3600), float((heights > lowest).sum() / 60)


def _readings(day: Day, covered: float, whole: float) -> Check:
    counts = {serial: int(signal.flagged.sum()) for serial, signal in day.session.readings.signals.items()}
    rows, enough = len(day.session.time), covered >= _LEAST_SHARE * whole
    text = _listed([f"{serial}: {count} flagged" for serial, count in counts.items() if count]) or "none flagged"
    if not enough:
        text += f"; they cover only {covered:.1f} of {whole:.1f} h of sun. If the day is not over, --day picks another"
    return Check("Readings", f"{rows} taken; {text}", enough and max(counts.values()) <= 0.1 * rows)


def _unless_too_few(check: Check, covered: float) -> Check:
    """A few readings can show a fault, but not that the day had none."""
    return replace(check, good=None) if check.good and covered < _LEAST_HOURS else check


def _progress(analysis: Analysis) -> Check:
    lacking: dict[str, list[str]] = {}
    for serial, result in analysis.results.items():
        missed = [
            f"{entry.text} (found {entry.found})"
            for entry in result.outcome.requirements
            if entry.binding and entry.met is False
        ]
        if missed:
            lacking.setdefault(", ".join(missed), []).append(serial)
    text = _listed([f"{', '.join(serials)} still need {needs}" for needs, serials in lacking.items()])
    return Check("Progress, all days", text or "the method's minimum is reached", None if lacking else True)


def _day_number(session: Session, date: dt.date | None) -> int:
    sun = session.sun
    if date is None:
        daylight = sun.day[sun.elevation > 5]
        return int(daylight[-1] if len(daylight) else sun.day[-1])
    number = (date - _EPOCH).days
    if number not in sun.day:
        first, last = (_EPOCH + dt.timedelta(int(day)) for day in (sun.day[0], sun.day[-1]))
        raise InputError(f"{session.campaign.path}: no readings on {date}; the data run from {first} to {last}")
    return number


def _irradiances(session: Session, analysis: Analysis | None, compensate: bool) -> dict[str, Floats]:
    """Of each instrument that sees the sun and has a sensitivity: stated, applied by its logger, or just found."""
    irradiances, results = {}, analysis.results if analysis else {}
    for instrument in session.campaign.instrument:
        found = results[instrument.serial].sensitivity if instrument.serial in results else None
        sensitivity = instrument.sensitivity or instrument.logged_with or found
        if not sensitivity or instrument.role == "pyrgeometer":
            continue
        values = session.readings.signals[instrument.serial].microvolts / sensitivity
        if compensate:
            values = compensated(session.readings, values, instrument.response_time or 0)
        irradiances[instrument.serial] = values
    return irradiances


def examine(campaign: Campaign, readings: Readings, date: dt.date | None, compensate: bool) -> Day:
    """`date` is a local solar day; by default the last with daylight in the data."""
    if campaign.indoor:
        raise InputError(f"{campaign.path}: the daily check is for outdoor campaigns")
    if compensate and not any(instrument.response_time for instrument in campaign.instrument):
        raise InputError(f"{campaign.path}: --compensate needs an instrument with a response_time")
    examined = date or times.utc(readings.time[-1]).date()
    take_in_force(campaign, (examined, examined))
    analysis = analyse(campaign, readings) if campaign.procedure.calibrates else None
    whole = analysis.session if analysis else checks.screened(campaign, readings)
    readings, sun, number = whole.readings, whole.sun, _day_number(whole, date)
    readings = readings.take(sun.day == number)
    cleanings = [
        time
        for time, code, _ in readings.events
        if code == "cleaning" and readings.time[0] <= time <= readings.time[-1]
    ]
    day = Day(_EPOCH + dt.timedelta(number), Session(campaign, readings), {}, {}, cleanings, [])
    day.irradiance = _irradiances(day.session, analysis, compensate)
    covered, hours = _hours_of_sun(day)
    by_day = [_unless_too_few(check, covered) for check in (_limits(day), _closure(day))]
    day.checks = [_readings(day, covered, hours), *by_day, _nights(day), _clock(day), *_cleanings(day)]
    day.checks += [_progress(analysis)] if analysis else []
    return day
