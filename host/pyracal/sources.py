"""From a campaign's [[data]] to one readings table."""

from .archive.readings import read_archive
from .campaign import Campaign
from .errors import InputError
from .importers.logger import Report, read_files
from .readings import Readings


def gather(campaign: Campaign, report: Report) -> Readings:
    if not campaign.data:
        raise InputError(f"{campaign.path}: there is no [[data]]; name the files or the archive to calibrate from")
    if len(campaign.data) > 1:
        raise InputError(f"{campaign.path}: this version reads one [[data]]")
    return read_files(campaign, 1, report) if campaign.data[0].files else read_archive(campaign, 1)
