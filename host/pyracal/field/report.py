"""The daily check and the side-by-side check, each as one page."""

import numpy as np
import pandas as pd

from .. import times
from ..arrays import Floats
from ..certificates.documents import plots
from ..certificates.documents.pdf import typeset
from ..version import __version__
from .quality import Check, Day, upper_limit


def verdict(check: Check) -> str:
    return "-" if check.good is None else "ok" if check.good else "LOOK"


def render(day: Day) -> bytes:
    campaign, time = day.session.campaign, day.session.time
    first = (campaign.with_role("reference", "test") or campaign.instrument)[0]
    limit = upper_limit(day.session, first)
    drawn = {"irradiance.svg": plots.traces(time, day.irradiance, "Irradiance, W/m²", limit, day.cleanings)}
    others = [entry.serial for entry in campaign.tests if entry is not first and entry.serial in day.irradiance]
    if day.closure:
        drawn["closure.svg"] = plots.traces(time, day.closure, "Global less components, W/m²", marks=day.cleanings)
    elif others and (base := day.irradiance.get(first.serial)) is not None:
        bright = np.where(base > 100, base, np.nan)
        ratios = {serial: np.clip(100 * (day.irradiance[serial] / bright - 1), -10, 10) for serial in others}
        drawn["ratio.svg"] = plots.traces(time, ratios, f"Against {plots.label(first.serial)}, %", marks=day.cleanings)
    fields = {
        "title": f"Daily check, {day.date}",
        "subtitle": ", ".join(filter(None, [campaign.site.name, campaign.method, f"pyracal {__version__}"])),
        "head": ["Check", "Found", "Verdict"],
        "rows": [[check.name, check.found, verdict(check)] for check in day.checks],
        "plots": list(drawn),
    }
    return typeset("report.typ", fields, drawn)


def side_by_side_table(verdicts: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """The head and the rows, as text."""
    head = ["Serial", "µV/(W/m²)", "U %", "From the others %", "Scatter %", "En", "Verdict"]
    rows = [
        [serial, *map(format, values, ("#.5g", ".2f", "+.2f", ".2f", "+.2f")), "ok" if agrees else "LOOK"]
        for serial, *values, agrees in verdicts.itertuples()
    ]
    return head, rows


def side_by_side(verdicts: pd.DataFrame, time: Floats, deviations: dict[str, Floats]) -> bytes:
    head, rows = side_by_side_table(verdicts)
    subtitle = f"{len(time)} steady readings, {times.minute(time[0])} to {times.minute(time[-1])}"
    fields = {"title": "Side-by-side check", "subtitle": subtitle, "head": head, "rows": rows, "plots": ["plot.svg"]}
    return typeset("report.typ", fields, {"plot.svg": plots.traces(time, deviations, "From the others, %")})
