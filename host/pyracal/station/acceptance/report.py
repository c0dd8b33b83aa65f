"""The acceptance test's report: one text file, with the raw replies at its end."""

import json
from dataclasses import asdict

from ... import times
from ...campaign import Campaign
from ...version import __version__
from ..link.configuration import station_config
from .trial import Trial
from .verdicts import Verdict

FORMAT = 1
DATA_MARK = "The rest is for programs, as JSON:"


def row(verdict: Verdict) -> list[str]:
    digits = 2 if verdict.unit in ("µV", "%") else 0
    found, limit = (f"{value:z.{digits}f} {verdict.unit}".strip() for value in (verdict.found, verdict.limit))
    return [verdict.subject, verdict.quantity, found, limit, "ok" if verdict.passed else "FAIL"]


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True)).rstrip() for cells in rows]


def summary(trial: Trial, verdicts: list[Verdict]) -> str:
    failed = sum(not verdict.passed for verdict in verdicts)
    outcome = f"FAILED {failed} of {len(verdicts)} checks" if failed else f"Passed all {len(verdicts)} checks"
    longest = max((scan["scan_ms"] for scan in trial.scans), default=0)
    return (
        f"{outcome}: {len(trial.scans)} scans of up to {longest} ms and {trial.moves} moves,"
        f" in {(trial.ended - trial.began) / 60:.1f} minutes{', ended early' if trial.interrupted else ''}."
    )


def text(campaign: Campaign, trial: Trial, verdicts: list[Verdict], dummy_ohms: float) -> str:
    """Of the campaign it holds only how the station is wired, and no site or customer."""
    station, config = trial.station, station_config(campaign)
    wiring = campaign.station.model_dump(exclude_defaults=True)
    inputs = [{key: entry.get(key) for key in ("channel", "gain")} for entry in config["instruments"]]
    data = asdict(trial) | {"format": FORMAT, "dummy_ohms": dummy_ohms, "wiring": wiring, "inputs": inputs}
    lines = [
        "pyracal acceptance test",
        f"Station {station['station']} ({station['board']}, firmware {station['firmware']}), host {__version__}",
        f"From {times.minute(trial.began)}, with dummy resistors of {dummy_ohms:g} Ω",
        summary(trial, verdicts),
        "",
        *_aligned([["Of", "What", "Found", "Limit", "Result"], *map(row, verdicts)]),
        "",
        *_aligned([["Self-test", "Result", "Found"], *trial.selftest]),
        *(f"\n{failure}" for failure in dict.fromkeys(trial.failures)),
        "",
        DATA_MARK,
        json.dumps(data),
    ]
    return "\n".join(lines) + "\n"
