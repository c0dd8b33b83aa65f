"""The daily check as one page."""

import numpy as np

from .. import __version__
from ..certificate import plots
from ..certificate.pdf import typeset
from ..readings import Floats
from .quality import Check, Day, upper_limit

_MOST_LINES = 10


def verdict(check: Check) -> str:
    return "-" if check.good is None else "ok" if check.good else "LOOK"


def _lines(day: Day, columns: dict[str, Floats], label: str, limit: Floats | None = None) -> bytes:
    with plots.style():
        axes, time = plots.new_axes(2.5), plots.moments(day.session.time)
        step = 1 + len(time) // 5000
        for index, (serial, values) in enumerate(columns.items()):
            name = plots.legend_text(serial) if index < _MOST_LINES else None
            axes.plot(time[::step], values[::step], ".", ms=1.5, label=name, rasterized=True)
        if limit is not None:
            axes.plot(time[::step], limit[::step], "--", color="grey", lw=0.7, label="BSRN limit")
        for cleaning in day.cleanings:
            axes.axvline(plots.moments(np.array(cleaning)), color=plots.ORANGE, lw=0.7)  # type: ignore[arg-type]
        axes.set(xlabel="Time (UTC)", ylabel=label)
        plots.time_axis(axes)
        return plots.svg(axes)


def render(day: Day) -> bytes:
    session, campaign = day.session, day.session.campaign
    first = (campaign.with_role("reference", "test") or campaign.instrument)[0]
    drawn = {"irradiance.svg": _lines(day, day.irradiance, "Irradiance, W/m²", upper_limit(session, first))}
    if day.closure:
        drawn["closure.svg"] = _lines(day, day.closure, "Global less components, W/m²")
    elif (base := day.irradiance.get(first.serial)) is not None:
        bright = np.where(base > 100, base, np.nan)
        others = [entry.serial for entry in campaign.tests if entry is not first and entry.serial in day.irradiance]
        if others:
            ratios = {serial: np.clip(100 * (day.irradiance[serial] / bright - 1), -10, 10) for serial in others}
            drawn["ratio.svg"] = _lines(day, ratios, f"Against {plots.legend_text(first.serial)}, %")
    fields = {
        "title": f"Daily check, {day.date}",
        "subtitle": ", ".join(filter(None, [campaign.site.name, campaign.method, f"pyracal {__version__}"])),
        "head": ["Check", "Found", "Verdict"],
        "rows": [[check.name, check.found, verdict(check)] for check in day.checks],
        "plots": list(drawn),
    }
    return typeset("report.typ", fields, drawn)
