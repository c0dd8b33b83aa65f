"""The campaign that is open: its analysis, the edits that can be undone, and the drafts that were shown."""

import secrets
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from .. import files, loading
from ..calibration.analysis import Analysis, Result
from ..campaign import Campaign, archives, editing
from ..campaign.editing import Version
from ..campaign.parsing import read_toml
from ..certificates.comparison import histories_of
from ..certificates.delivery import Delivery
from ..certificates.folder import left_over, write_results
from ..certificates.previewing import Preview, issue, preview, standing
from ..certificates.register import register_path
from ..data.archive.readings import update_outlines
from ..data.importers.logger import find_files
from ..data.readings import Readings
from ..errors import InputError, suggestion

_USUAL = Path("campaign.toml")
_MOST_PREVIEWS = 20

Stamps = dict[Path, tuple[int, int]]


def _stamped(paths: list[Path]) -> Stamps:
    return {path: (path.stat().st_mtime_ns, path.stat().st_size) for path in paths if path.exists()}


def _stamps(version: Version, campaign: Campaign) -> Stamps:
    """Of the files that a result rests on, besides the campaign's own."""
    paths = [register_path(campaign), *archives.of_campaign(campaign).records]
    if isinstance(named := read_toml(version.text, version.path).get("laboratory"), str):
        paths.append(version.path.parent / Path(named).expanduser())
    for number in range(1, len(campaign.data) + 1):
        paths += find_files(campaign, number)
    return _stamped(paths)


def _told(out: Path, written: list[Path]) -> str:
    text = f"Wrote {', '.join(files.relative(path, out) for path in written)} in {out}."
    if older := ", ".join(path.name for path in left_over(out, written)):
        text += f" Not from this run: {older}; result.json and the labels do not go with those."
    return text


@dataclass
class Opened:
    """One version of the campaign, analysed. A request names the `revision` that its user was looking at."""

    version: Version
    stamps: Stamps
    readings: Readings
    analysis: Analysis
    revision: str = field(default_factory=lambda: secrets.token_hex(8))

    @classmethod
    def read(cls, path: Path) -> "Opened":
        version = Version.read(path)
        campaign = loading.parse(version.text, path)
        update_outlines(campaign)
        stamps, readings = _stamps(version, campaign), loading.measured(campaign)
        return cls(version, stamps, readings, loading.reanalysed(campaign, readings))

    @property
    def outdated(self) -> bool:
        try:
            self.version.check()
            return _stamps(self.version, self.analysis.campaign) != self.stamps
        except (InputError, OSError):
            return True

    def result(self, serial: str) -> Result:
        if serial not in self.analysis.results:
            raise InputError(f"no test instrument {serial!r}{suggestion(serial, self.analysis.results)}")
        return self.analysis.results[serial]

    def owner(self, serial: str | None) -> editing.Owner:
        serials = [instrument.serial for instrument in self.analysis.campaign.instrument]
        if serial is not None and serial not in serials:
            raise InputError(f"no instrument {serial!r}{suggestion(serial, serials)}")
        return None if serial is None else serials.index(serial)


Change = tuple[Analysis, Analysis]  # before and after


class Desk:
    """With no campaign `given`, it takes campaign.toml, which need not be there yet."""

    def __init__(self, given: Path | None, out: Path) -> None:
        if given:
            loading.load(given)  # a wrong file is named at once
        self.given, self.path, self.out = given, given or _USUAL, out
        self._lock = threading.RLock()  # also for matplotlib, whose settings are global
        self._opened: Opened | None = None
        self._edits: list[tuple[Version, Version]] = []  # before and after
        self._previews: dict[str, Preview] = {}

    def prepare(self) -> None:
        """While the browser starts."""
        with suppress(InputError, OSError):
            self.opened()

    def opened(self) -> Opened:
        if opened := self._opened:
            return opened
        with self._lock:
            return self._opened or self.read_again()

    def read_again(self) -> Opened:
        with self._lock:
            self._opened = None
            if not (self.given or self.path.exists()):
                raise InputError(
                    f"there is no {self.path} in {Path.cwd()}. Name a campaign, as in `pyracal serve my.toml`, or"
                    " draft one with `pyracal init`"
                )
            self._opened = Opened.read(self.path)
            return self._opened

    def state(self) -> tuple[str | None, bool]:
        """The revision that is open, and whether its files have changed. Nothing while it is being worked on."""
        if not self._lock.acquire(blocking=False):
            return None, False
        try:
            return (self._opened.revision, self._opened.outdated) if self._opened else (None, False)
        finally:
            self._lock.release()

    def _as_seen(self, revision: str) -> Opened:
        if (opened := self.opened()).revision != revision:
            raise InputError("the campaign was changed or read again meanwhile, so nothing was done. Look at it again")
        return opened

    def _write(self, old: Opened, version: Version) -> Change:
        """An edit that cannot be computed is not written."""
        old.version.check()
        analysis = loading.reanalysed(loading.parse(version.text, self.path), old.readings, old.analysis)
        old.version.replace_by(version)
        self._opened = Opened(version, old.stamps, old.readings, analysis)
        return old.analysis, analysis

    def _edit(self, old: Opened, version: Version) -> Change:
        change = self._write(old, version)
        self._edits.append((old.version, version))
        return change

    def exclude(self, revision: str, serial: str | None, exclusion: editing.Fields) -> Change:
        with self._lock:
            old = self._as_seen(revision)
            return self._edit(old, editing.with_exclusion(old.version, old.owner(serial), exclusion))

    def include(self, revision: str, serial: str | None, index: int) -> Change:
        with self._lock:
            old = self._as_seen(revision)
            return self._edit(old, editing.without_exclusion(old.version, old.owner(serial), index))

    def can_undo(self, opened: Opened) -> bool:
        """Not past an edit that was made elsewhere."""
        return bool(self._edits) and self._edits[-1][1] == opened.version

    def undo(self, revision: str) -> Change:
        with self._lock:
            if not self.can_undo(old := self._as_seen(revision)):
                raise InputError("there is nothing to undo")
            change = self._write(old, self._edits[-1][0])
            self._edits.pop()
            return change

    def preview(self, revision: str, serial: str, reason: str) -> tuple[str, Preview]:
        """The draft, and the key by which it is shown and issued."""
        with self._lock:
            opened = self._as_seen(revision)
            opened.result(serial)
            if opened.outdated:
                raise InputError("the campaign's files have changed. Read them again, and review the result first")
            key, made = secrets.token_hex(8), preview(opened.analysis, histories_of(opened.analysis), serial, reason)
            self._previews = dict([*self._previews.items(), (key, made)][-_MOST_PREVIEWS:])
            return key, made

    def previewed(self, key: str) -> Preview:
        if key not in self._previews:
            raise InputError("that preview is no longer held; preview it again")
        return self._previews[key]

    def issue(self, key: str) -> tuple[Delivery, str]:
        """From the files as they are now. Also says what was written."""
        with self._lock:
            seen, now = self.previewed(key), Opened.read(self.path)
            histories = histories_of(now.analysis)
            files.make_folder(self.out)
            delivery = issue(now.analysis, histories, seen, self.out)
            now.stamps |= _stamped([register_path(now.analysis.campaign)])  # which this has changed
            self._opened = now
            del self._previews[key]
            deliveries = standing(now.analysis, histories) | {seen.serial: delivery}
            try:
                written = write_results(now.analysis, histories, deliveries, self.out)
            except InputError as error:
                return delivery, f"It is in the register, but no files were written: {error}"
            return delivery, _told(self.out, written)
