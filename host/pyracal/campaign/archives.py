"""Which archive is meant. Every command finds it by the files that `calibrate` goes by."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from .model import Campaign
from .parsing import ARCHIVE, laboratory_file, laboratory_of, read_text, read_toml

_CAMPAIGN, _LABORATORY = "campaign.toml", "lab.toml"


@dataclass(frozen=True)
class Archives:
    """One file, unless a campaign keeps its records apart from its laboratory's register."""

    records: list[Path]  # several where its stations each have their own
    register: Path


Which = Callable[[Archives], list[Path]]


def _archives(folder: Path, of_laboratory: str | None, of_data: Iterable[str | None]) -> Archives:
    records = [folder / Path(name).expanduser() for name in of_data if name]
    if of_laboratory or not records:
        register = folder / Path(of_laboratory or ARCHIVE).expanduser()
        return Archives(records or [register], register)
    return Archives(records, records[0])


def of_campaign(campaign: Campaign) -> Archives:
    return _archives(campaign.path.parent, campaign.laboratory.archive, (data.archive for data in campaign.data))


def _archive_in(table: Any) -> str | None:
    named = table.get("archive") if isinstance(table, dict) else None
    return named if isinstance(named, str) else None


def _named_by(path: Path) -> Archives:
    """By a campaign, which need not be complete, or by a laboratory's file."""
    raw = read_toml(read_text(path), path)
    if "method" not in raw:
        return _archives(path.parent, laboratory_file(path, Path())["archive"], ())
    data = raw["data"] if isinstance(raw.get("data"), list) else []
    return _archives(path.parent, _archive_in(laboratory_of(raw, path)), map(_archive_in, data))


def is_campaign(path: Path) -> bool:
    try:
        return {"method", "instrument"} <= read_toml(read_text(path), path).keys()
    except InputError:
        return False


def _settings_in(folder: Path) -> list[Path]:
    """campaign.toml; or else the campaigns of other names; or else lab.toml."""
    if (folder / _CAMPAIGN).is_file():
        return [folder / _CAMPAIGN]
    return sorted(filter(is_campaign, folder.glob("*.toml"))) or list(folder.glob(_LABORATORY))


def _records(archives: Archives) -> list[Path]:
    return archives.records


def _register(archives: Archives) -> list[Path]:
    return [archives.register]


def _agreed(settings: list[Path], which: Which) -> Path:
    found = [archive for path in settings for archive in which(_named_by(path))]
    if len({path.resolve() for path in found}) > 1:
        raise InputError(f"{', '.join(map(str, settings))}: different archives are named; choose one with --archive")
    return found[0]


def _search(which: Which) -> Path | None:
    """In this folder, and then in those above it. An archive that lies here serves where the files are of no help."""
    lies_here = Path(ARCHIVE).is_file()
    above = [Path(*[".."] * steps) for steps in range(1, len(Path.cwd().parents) + 1)]
    for folder in [Path()] + ([] if lies_here else above):
        if settings := _settings_in(folder):
            try:
                return _agreed(settings, which)
            except InputError:
                if not lies_here:
                    raise
    return None


def _find(given: Path | None, which: Which) -> Path | None:
    if given is None:
        return _search(which)
    return _agreed([given], which) if given.suffix.lower() == ".toml" else given


def find_records(given: Path | None) -> Path:
    """`given` is an archive, or a campaign or laboratory's file that names it."""
    return _find(given, _records) or Path(ARCHIVE)


def find_register(given: Path | None) -> Path:
    return _find(given, _register) or Path(ARCHIVE)


def is_named(given: Path | None) -> bool:
    """Whether the user or a file says where the records belong, so that `find_records` does not just guess."""
    return _find(given, _records) is not None
