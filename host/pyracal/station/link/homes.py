"""Keeps `pull` from letting a station free its records for the sake of a stray archive."""

from pathlib import Path

from ...data.archive.store import open_archive
from ...errors import InputError
from .protocol import Link


def _holds(archive: Path, journal: str) -> bool:
    with open_archive(archive, create=True) as opened:
        return journal in opened.journals()


def may_confirm(link: Link, archive: Path) -> bool:
    """For an archive that is only the default: neither the user nor a campaign has named it.

    A new one gets the records, but the station keeps them too. Refuses where the journal has been pulled elsewhere.
    """
    exists = archive.is_file()
    if exists and _holds(archive, link.hello["journal"]):
        return True
    if link.ask("status")["journal"]["confirmed"]:
        raise InputError(
            f"{link.port.name}: its earlier records were pulled into another archive than {archive.resolve()}, and no"
            " campaign here names one. Pull in the campaign's folder, or name the archive with --archive"
        )
    return exists
