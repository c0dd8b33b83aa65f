"""From readings to a result for each test instrument."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import methods
from .campaign import Campaign, Instrument
from .checks import clock
from .findings import Finding
from .methods.outcome import Outcome
from .methods.session import Session
from .readings import LIT, Readings
from .uncertainty import budget


@dataclass
class Result:
    instrument: Instrument
    outcome: Outcome
    sensitivity: float | None
    budget: budget.Budget | None
    findings: list[Finding]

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


def analyse(campaign: Campaign, readings: Readings) -> Analysis:
    session = Session(campaign, readings)
    method = methods.module(campaign.method)
    signal = readings.signals[campaign.the("reference").serial]
    shared = readings.findings + clock.check(
        campaign, readings.time, np.where(signal.state == LIT, signal.microvolts, np.nan)
    )
    results = {test.serial: _result(session, method, test, shared) for test in campaign.tests}
    return Analysis(session, method.title(session), results)


def _result(session: Session, method: Any, test: Instrument, shared: list[Finding]) -> Result:
    outcome: Outcome = method.run(session, test)
    findings = [finding for finding in shared if finding.serial in (None, test.serial)]
    findings += [requirement.finding() for requirement in outcome.requirements if not requirement.met]
    findings += outcome.findings
    sensitivity = outcome.sensitivity()
    spent = None if sensitivity is None else budget.build(session, test, outcome.used, method.equation)
    return Result(test, outcome, sensitivity, spent, sorted(findings, key=lambda finding: not finding.departure))
