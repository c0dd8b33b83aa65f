"""A sheet of labels for the instruments, each with what its certificate states."""

from ...calibration.steps.electrical import Electrical
from ...campaign import Campaign
from ..register import Entry
from . import outputs, pdf
from .particulars import celsius


def _label(entry: Entry) -> dict[str, str]:
    output = Electrical(**entry.details.get("output", {}))
    value, uncertainty, unit = outputs.headline(entry.sensitivity or 1, entry.uncertainty or 1, output)
    conditions = [f"± {uncertainty} (k = {entry.coverage_factor:g})"]
    conditions += [] if entry.stated_temperature is None else [f"at {celsius(entry.stated_temperature)}"]
    conditions += ["with the net-infrared correction"] * bool(entry.plain_sensitivity)
    conditions += [f"or its reading × {factor[0]}"] if (factor := outputs.factor(output)) else []
    due = entry.details.get("due")
    return {
        "serial": entry.serial,
        "value": f"{value} {unit}",
        "conditions": " ".join(conditions),
        "dates": f"Calibrated {entry.date} UTC" + f", due {due}" * bool(due),
        "number": f"Certificate {entry.number}",
        "laboratory": entry.laboratory,
    }


def render(campaign: Campaign, entries: list[Entry]) -> bytes:
    """The certificates are issued by now, so a font that has gone missing since must not stop the run."""
    fields = {"labels": [_label(entry) for entry in entries]}
    try:
        return pdf.typeset("labels.typ", fields, {}, pdf.fonts_of(campaign))
    except pdf.NoFont:
        return pdf.typeset("labels.typ", pdf.printable(fields), {})
