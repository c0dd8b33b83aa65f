"""From readings to a result for each test instrument."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from ..campaign import Campaign, Instrument
from ..data.readings import Readings
from ..findings import Finding, Period
from . import checks, methods
from .checks import blunders, controls, large_terms, spoilt
from .methods.description import Description
from .steps import angles, electrical, infrared
from .steps.outcome import Outcome
from .steps.session import Session
from .uncertainty import budget
from .uncertainty.inputs import Inputs

# Raised when the same data may give another result. A certificate records it, and `verify` then allows for that.
RULES = 3


@dataclass(frozen=True)
class AtAngle:
    """A value read from the regression; none where the angle was not measured."""

    angle: float
    sensitivity: float | None = None
    expanded_uncertainty_percent: float | None = None
    coverage_factor: float | None = None


@dataclass
class Result:
    instrument: Instrument
    outcome: Outcome
    sensitivity: float | None
    budget: budget.Budget | None
    findings: list[Finding]
    stated_temperature: float | None = None  # °C at which the sensitivity holds
    curve: angles.Curve | None = None
    to_read: dict[str, Callable[[], AtAngle]] = field(default_factory=dict)  # from the curve
    output: electrical.Electrical = electrical.Electrical()

    @cached_property
    def at_angles(self) -> dict[str, AtAngle]:
        """Each has a budget of its own, so they wait until they are asked for."""
        return {name: read() for name, read in self.to_read.items()}

    @property
    def period(self) -> tuple[float, float] | None:
        """Of the series that were used, or else of all."""
        table = self.outcome.measured if len(self.outcome.used) else self.outcome.series
        return (table["start"].min(), table["end"].max()) if len(table) else None

    @property
    def plain_sensitivity(self) -> float | None:
        """Of a result that is corrected for net infrared: the value for a signal that is not."""
        return self.outcome.sensitivity("factor_plain") if "factor_plain" in self.outcome.series else None

    @property
    def conforms(self) -> bool:
        return self.sensitivity is not None and not any(finding.departure for finding in self.findings)

    @property
    def deviation_percent(self) -> float | None:
        """Of the series' factors; of the readings where there is one series."""
        used = self.outcome.used
        if self.sensitivity is None:
            return None
        value = (
            100 * used["factor"].std() / used["factor"].mean() if len(used) > 1 else used["deviation_percent"].iloc[0]
        )
        return float(value) if np.isfinite(value) else None


@dataclass
class Analysis:
    session: Session
    title: str
    results: dict[str, Result]

    @property
    def campaign(self) -> Campaign:
        return self.session.campaign

    def excluded(self, result: Result) -> list[Period]:
        """The campaign's exclusions that bear on a result. Forgan's pairs aside, other test instruments' do not."""
        others = {test.serial for test in self.campaign.tests} - {result.instrument.serial, result.outcome.partner}
        return [period for period in self.session.readings.excluded if period.serial not in others]


def analyse(campaign: Campaign, readings: Readings, earlier: Analysis | None = None) -> Analysis:
    """An `earlier` analysis of the same readings saves working out the sun again."""
    method = methods.of(campaign)
    same_sun = earlier and earlier.session.time is readings.time and earlier.campaign.site == campaign.site
    session = checks.screened(campaign, readings, earlier.session.sun if earlier and same_sun else None)
    if campaign.with_role("pyrgeometer"):
        infrared.correct(session)
    shared = session.readings.findings + checks.findings(session)
    outcomes = {test.serial: method.run(session, test) for test in campaign.tests}
    spoilt.set_aside(session, outcomes)
    results = {test.serial: _result(session, method, test, outcomes[test.serial], shared) for test in campaign.tests}
    _add_verdict_of_controls(session, list(results.values()))
    return Analysis(session, method.title(session), results)


def _result(session: Session, method: Description, test: Instrument, outcome: Outcome, shared: list[Finding]) -> Result:
    method.judge(session, test, outcome)
    findings = [finding for finding in shared if finding.serial in (None, test.serial)]
    findings += [requirement.finding() for requirement in outcome.requirements if requirement.met is False]
    said = {finding.code for finding in findings if finding.departure}
    findings += [finding for finding in outcome.findings if not (finding.departure and finding.code in said)]
    result = Result(test, outcome, outcome.sensitivity(), None, findings)
    if result.sensitivity is not None:
        findings += blunders.implausible(test, result.sensitivity)
        result.stated_temperature = _stated_temperature(session, test, outcome)
        inputs = Inputs(session, outcome, result.stated_temperature)
        result.budget = budget.build(inputs, test, outcome.used, method.equation)
        findings += large_terms.check(result.budget)
        result.output, of_output = electrical.describe(
            session, test, outcome, result.sensitivity, result.budget.expanded_percent
        )
        findings += of_output
        result.curve = angles.curve(session, outcome.used)
        if result.curve:
            _choose_angles(session, method, result, result.curve)
    findings.sort(key=lambda finding: not finding.departure)
    return result


def _stated_temperature(session: Session, test: Instrument, outcome: Outcome) -> float | None:
    """T_N where the instrument's response has brought the value there; or else where it was measured."""
    if session.corrects_temperature(test):
        return session.campaign.reference_temperature
    mean = outcome.used.get("holds_at", outcome.used["temperature"]).mean()
    return round(float(mean), 1) if np.isfinite(mean) else None


def _add_verdict_of_controls(session: Session, results: list[Result]) -> None:
    changes = [
        controls.change(session, result.instrument, result.sensitivity, result.stated_temperature, result.budget)
        for result in results
        if result.instrument.control and result.sensitivity and result.budget
    ]
    mute = [result.instrument.serial for result in results if result.instrument.control and not result.sensitivity]
    for finding in controls.verdict(changes) + controls.silent(mute, watched=bool(changes)):
        for result in results:
            result.findings.insert(0 if finding.departure else len(result.findings), finding)


def _choose_angles(session: Session, method: Description, result: Result, curve: angles.Curve) -> None:
    outcome = result.outcome
    wanted = {"at_45": 45.0, "chosen": session.campaign.angle, "daily_sums": angles.daily_angle(session, outcome.used)}
    read = partial(_at_angle, session, method, result.instrument, outcome, result.stated_temperature, curve)
    for name, angle in wanted.items():
        if angle is None:
            continue
        result.to_read[name] = partial(read, angle)
        if not curve.covers(angle):
            text = (
                f"No value is given at {angle:.0f}°, which was not measured: the series lie between"
                f" {curve.angle.min():.0f}° and {curve.angle.max():.0f}° of {curve.name}."
            )
            result.findings.append(Finding("angle-not-measured", text, note=name != "chosen"))


def _at_angle(
    session: Session,
    method: Description,
    test: Instrument,
    outcome: Outcome,
    stated_temperature: float | None,
    curve: angles.Curve,
    angle: float,
) -> AtAngle:
    if not curve.covers(angle):
        return AtAngle(angle)
    distance = (curve.angle - angle).abs()
    near = distance <= max(5, distance.nsmallest(6).max())
    inputs, fitted = Inputs(session, outcome, stated_temperature), curve.fit(curve.angle[near])
    spent = budget.build(inputs, test, outcome.used[near], method.equation, fitted, budget.ROWS_AT_AN_ANGLE)
    return AtAngle(angle, float(1 / curve.fit(angle)), spent.expanded_percent, spent.coverage_factor)
