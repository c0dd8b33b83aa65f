"""What was understood about a file, and how its columns are found."""

import unicodedata
from dataclasses import dataclass, field

from ...errors import InputError, suggestion


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


@dataclass
class Layout:
    """Delimited UTF-8 text. Line `first` (from 0) is the first row of data."""

    where: str
    format: str
    text: bytes
    delimiter: str
    first: int
    width: int  # fields in a row of data
    names: list[str]
    units: list[str] = field(default_factory=list)
    zone: str | None = None  # where the header states one
    stamp: str | None = None  # where the format or header states what a time marks
    site: tuple[float, float, float] | None = None
    date_order: str | None = None  # where the header shows it
    flags: dict[int, int] = field(default_factory=dict)  # a column's quality flag, of which 0 is good
    encoding: str = "utf-8"
    note: str = ""  # why the columns have no names

    def unit(self, index: int) -> str:
        return self.units[index] if index < len(self.units) else ""

    def find(self, column: int | str, purpose: str) -> int:
        """The index of a column given by name, in any letter case, or by its number from 1."""
        if isinstance(column, int):
            if column > self.width:
                raise InputError(f"{self.where}: no column {column} for {purpose}; rows have {self.width}")
            return column - 1
        matches = [index for index, name in enumerate(self.names) if name == column] or [
            index for index, name in enumerate(self.names) if folded(name) == folded(column)
        ]
        if len(matches) == 1:
            return matches[0]
        if matches:
            numbers = " and ".join(str(index + 1) for index in matches)
            raise InputError(f"{self.where}: columns {numbers} are both named {column!r}; give {purpose} by number")
        shown = ", ".join(self.names[:30]) + (", ..." if len(self.names) > 30 else "")
        hint = f"; {self.note}" if self.note else suggestion(column, self.names) or f"; it has {shown}"
        raise InputError(f"{self.where}: no column {column!r} for {purpose}{hint}")
