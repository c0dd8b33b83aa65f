"""Calibrates one modelled campaign through the public API, and judges its result."""

import tempfile
import traceback
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyracal

from .catalogue import Trouble, write_case
from .scene import Truth


@dataclass(frozen=True)
class Trial:
    seed: int
    trouble: Trouble
    kind: str
    verdict: str  # "holds" and "misses" conform; otherwise "refused" or "crashed"
    why: str = ""  # the departures, the refusal or the traceback
    truth: float | None = None
    error: float | None = None  # % of the result
    uncertainty: float | None = None  # U, in %

    @property
    def conforms(self) -> bool:
        return self.verdict in ("holds", "misses")


def truth_for(truth: Truth, document: dict[str, Any]) -> float:
    """At `stated_temperature`. Without that key the claim is for T_N; with null, for the temperature as it was."""
    stated = document["instruments"]["T1"].get("stated_temperature", document["reference_temperature"])
    return truth.at(truth.measured_at if stated is None else stated)


def judge(truth: Truth, document: dict[str, Any]) -> dict[str, Any]:
    """A trial's fields from `verdict` on, given result.json."""
    result = document["instruments"]["T1"]
    why = " ".join(finding["code"] for finding in result["findings"] if finding["departure"])
    if not result["conforms"] and not result["sensitivity"]:
        return {"verdict": "refused", "why": why}
    true, uncertainty = truth_for(truth, document), result["expanded_uncertainty_percent"]
    error = 100 * (1 - true / result["sensitivity"])
    verdict = "refused" if not result["conforms"] else "holds" if abs(error) <= uncertainty else "misses"
    return {"verdict": verdict, "why": why, "truth": true, "error": error, "uncertainty": uncertainty}


def run(trouble: Trouble, seed: int, keep: Path | None = None, ideal: bool = False) -> Trial:
    with tempfile.TemporaryDirectory() as scratch:
        case = write_case(trouble, seed, keep or Path(scratch), ideal)
        try:
            document = pyracal.calibrate(case.path).to_dict()
        except pyracal.InputError as refusal:
            return Trial(seed, trouble, case.kind, "refused", str(refusal))
        except Exception:  # noqa: BLE001 - a crash is a result of its own
            return Trial(seed, trouble, case.kind, "crashed", traceback.format_exc())
    return Trial(seed, trouble, case.kind, **judge(case.truth, document))
