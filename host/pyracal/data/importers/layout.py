"""What was understood about a file, and how its columns are found."""

import unicodedata
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from ...campaign.time_format import TimeFormat
from ...errors import InputError, suggestion
from ...findings import Finding
from .cells import is_comment, split
from .content import Text

MAX_COLUMNS = 2000


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def check_width(width: int, where: str) -> None:
    if width > MAX_COLUMNS:
        raise InputError(f"{where}: more than {MAX_COLUMNS} columns")


class Flag(NamedTuple):
    """The column that holds another's quality flag, and its values that mean "good"."""

    column: int
    good: tuple[int, ...] = (0,)


@dataclass
class Sensor:
    """What a file states about the instrument in a column."""

    serial: str | None = None
    model: str | None = None
    sensitivity: float | None = None  # µV/(W/m²)
    role: str | None = None


@dataclass
class Layout:
    """One table as delimited text, which every format becomes. Lines and columns count from 0."""

    where: str
    format: str
    text: Text
    delimiter: str
    first: int  # the first line of data
    width: int  # fields in a row of data
    names: list[str]
    units: list[str] = field(default_factory=list)
    aliases: list[list[str]] = field(default_factory=list)  # header rows below the names, which also find a column
    note: str = ""  # why the columns have no names
    start: int = 0  # the first line of its header
    stop: int | None = None  # the line after its last; None until the text has been gone through
    converted: bool = False  # the text is not the file's own, so messages count rows
    file_name: str = ""
    encoding: str = "utf-8"
    decimal: str | None = None
    # The rest is there where the format or the header states it.
    time: list[int] = field(default_factory=list)
    parts: dict[int, str] = field(default_factory=dict)  # "year", "doy" and so on, for unnamed columns
    date_order: str | None = None
    time_format: TimeFormat | None = None  # the user's, once it is known to be for these time columns
    times_rewritten: bool = False  # they were read once already, so the keys for times have had their effect
    zone: str | None = None
    stamp: str | None = None  # what a time marks
    period: float | None = None  # seconds that a row covers
    site: tuple[float, float, float | None] | None = None
    flags: dict[int, Flag] = field(default_factory=dict)
    states: dict[int, int] = field(default_factory=dict)  # the column that says whether another was lit
    sensors: dict[int, Sensor] = field(default_factory=dict)
    sparse: bool = False  # a row may belong to other sensors alone
    remarks: list[Finding] = field(default_factory=list)  # on how it was read

    def name(self, index: int) -> str:
        return self.names[index] if index < len(self.names) else ""

    def unit(self, index: int) -> str:
        return self.units[index] if index < len(self.units) else ""

    def label(self, index: int) -> str:
        """A column as messages name it."""
        return repr(self.name(index)) if self.name(index) and not self.note else str(index + 1)

    def at(self, line: int) -> str:
        """`line` counts from 1."""
        return f"{self.where}, {self.counted} {line}"

    @property
    def counted(self) -> str:
        return "row" if self.converted else "line"

    def remark(self, code: str, text: str, advice: str = "", note: bool = False) -> None:
        self.remarks.append(Finding(code, text, note=note, advice=advice))

    def remark_aside(self, text: str, advice: str = "") -> None:
        """Add a note for the operator, which no certificate prints."""
        finding = Finding("file-read", text, note=True, advice=advice, internal=True)
        self.remarks += [finding] if finding not in self.remarks else []

    def note_unused(self, key: str, reason: str) -> None:
        self.remark_aside(f"the key {key} was not used, since {reason}.")

    @property
    def findings(self) -> list[Finding]:
        return [replace(remark, text=f"{self.file_name}: {remark.text}") for remark in self.remarks]

    @cached_property
    def preamble(self) -> list[str]:
        """The lines above the data, names and units included."""
        return self.text.lines(self.start, self.first - self.start)

    @cached_property
    def sample(self) -> list[list[str]]:
        """The cells of the first rows, without repeated headers and lines that are cut short."""
        count = 400 if self.stop is None else min(400, self.stop - self.first)
        headers = set(self.preamble)
        lines = [line for line in self.text.lines(self.first, count) if not is_comment(line) and line not in headers]
        rows = [row for line in lines if any(row := split(line, self.delimiter))]
        whole = [row for row in rows if len(row) >= min(self.width, len(self.names))]
        return [(row + [""] * self.width)[: self.width] for row in whole or rows]

    def has(self, column: int | str) -> bool:
        return column <= self.width if isinstance(column, int) else bool(self._called(column))

    def _called(self, column: str) -> list[int]:
        for names in (self.names, *self.aliases):
            exact = [index for index, name in enumerate(names[: self.width]) if name == column]
            if found := exact or [at for at, name in enumerate(names[: self.width]) if folded(name) == folded(column)]:
                return found
        return []

    def find(self, column: int | str, purpose: str) -> int:
        """The index of a column given by name, in any letter case, or by its number from 1."""
        if isinstance(column, int):
            if column > self.width:
                raise InputError(f"{self.where}: no column {column} for {purpose}; rows have {self.width}")
            return column - 1
        matches = self._called(column)
        if len(matches) == 1:
            return matches[0]
        if matches:
            numbers = " and ".join(str(index + 1) for index in matches)
            raise InputError(f"{self.where}: columns {numbers} are both named {column!r}; give {purpose} by number")
        shown = ", ".join(self.names[:30]) + (", ..." if len(self.names) > 30 else "")
        hint = f"; {self.note}" if self.note else suggestion(column, self.names) or f"; it has {shown}"
        raise InputError(f"{self.where}: no column {column!r} for {purpose}{hint}")
