"""From the tables of a campaign's [[data]] to one."""

import numpy as np

from .. import times
from ..arrays import Floats
from ..campaign import Campaign
from ..errors import InputError
from ..findings import Finding
from . import joining
from .readings import LIT, Readings


def together(campaign: Campaign, tables: list[Readings]) -> Readings:
    """`tables` has one for each [[data]]."""
    for number, (data, table) in enumerate(zip(campaign.data, tables, strict=True), 1):
        if unused := data.keys_for_other_source:
            text = f"Some keys have no bearing on {'files' if data.files else 'an archive'}, and were not used."
            advice = f"In [[data]] {number}: {', '.join(unused)}."
            table.findings.append(Finding("file-read", text, note=True, advice=advice, internal=True))
    if len(tables) == 1:
        return tables[0]
    first = _base(campaign, tables)
    base, own = tables[first], _brightest(tables[first])
    for index, table in enumerate(tables):
        if table.time[0] > base.time[-1] or table.time[-1] < base.time[0]:
            spans = [f"{times.minute(entry.time[0])} to {times.minute(entry.time[-1])}" for entry in (table, base)]
            raise InputError(
                f"{campaign.path}: [[data]] {index + 1} ({spans[0]}) and [[data]] {first + 1} ({spans[1]}) do not"
                " overlap; check each timezone"
            )
        if table is not base and table.signals:
            found = joining.lag(base, own, table, _brightest(table))
            table.findings.append(joining.clock_finding(index + 1, first + 1, found, campaign.data[index].clock_offset))
    return joining.join(tables, base)


def _base(campaign: Campaign, tables: list[Readings]) -> int:
    """The logger whose times the others are brought to: the one with a shade's phases, or else the slowest."""
    own = (campaign.tests or campaign.instrument)[0].data_number - 1  # a monitor may have none under test
    if campaign.procedure.in_phases:
        return own
    with_signals = [index for index, table in enumerate(tables) if table.signals]
    return max(with_signals, key=lambda index: (round(np.median(tables[index].interval), 1), index == own))


def _brightest(table: Readings) -> Floats:
    lit = [np.where(signal.state == LIT, signal.microvolts, np.nan) for signal in table.signals.values()]
    return max(lit, key=np.nansum)
