"""Reads all of a campaign's [[data]], and audits what a station computed from its part."""

from collections.abc import Sequence
from typing import Any

from ..campaign import Campaign
from ..data.archive.readings import read_archive
from ..data.importers.logger import Report, read_files
from ..data.readings import Readings
from ..data.sources import together
from ..errors import InputError
from ..times import Window
from . import audit
from .checks import series_resistors


def read_audited(
    campaign: Campaign, number: int, until: dict[str, int] | None = None, certified: Sequence[Window] = ()
) -> Readings:
    """One [[data]] that names an archive."""
    table, runs = read_archive(campaign, number, until, certified)
    table.findings += audit.findings(runs, list(table.signals))
    table.findings += series_resistors.findings(campaign, table, runs, campaign.data[number - 1].clock_offset)
    return table


def gather(
    campaign: Campaign, report: Report, extent: list[Any] | None = None, certified: Sequence[Window] = ()
) -> Readings:
    """With the `extent` of an earlier table, files and records that came since are left out.

    The periods that the campaign has `certified` tell its records from those of its instruments' other visits.
    """
    if not campaign.data:
        raise InputError(f"{campaign.path}: there is no [[data]]; name the files or the archive to calibrate from")
    limits = extent or [None] * len(campaign.data)
    tables = [
        read_files(campaign, number, report, only) if data.files else read_audited(campaign, number, only, certified)
        for number, (data, only) in enumerate(zip(campaign.data, limits, strict=True), 1)
    ]
    return together(campaign, tables)
