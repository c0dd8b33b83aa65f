"""Cells to numbers: decimal commas, thousands separators and missing-value marks."""

from typing import NamedTuple

import numpy as np
import polars as pl

from ...arrays import Floats, Integers
from ...errors import InputError
from ..readings import DARK, LIT, SHADED, UNKNOWN
from .cells import MARKS

_MISSING = [-7999.0, -6999.0, -9999.0, -9999.9, -9999.99, -99999.0]
_OVERLOAD = 1e30  # meters write ±9.9E+37
STATES = {"lit": LIT, "unshaded": LIT, "shaded": SHADED, "dark": DARK}
_BEYOND = (
    r"(?:over|under|out)[ _-]?(?:of[ _-]?)?(?:range|load|flow|scale|limit)?|o\.?l\.?|o/?r|oor|ovl?d|ovr|ovfl?|ovl|sat"
)
_FAULT = r"not ?yet ?set|err(?:or)?|fault|fail(?:ed)?|invalid|bad|open|burn ?out|no ?data|#ref!|1\.#(?:inf|ind|qnan)0*"
_DIGITS = r"[-+]?[\d.,]*\d[.,]?(?:[eE][-+]?\d+)?"
# A word, a row of signs, or a number with a sign or a letter that takes it back. PANGAEA puts its own in front.
OVER_RANGE = (
    rf"^(?:[-+]?(?i:{_BEYOND}|{_FAULT})|[-+*#?<>^]{{2,}}|[*#?]|[<>≤≥?/*#&!]=? ?{_DIGITS}"
    rf"|{_DIGITS} ?(?:[*#!^<>?+&$@~]+|[ORUX]|[\[(]?(?i:{_BEYOND}|{_FAULT})[\])]?))$"
)


class AmbiguousDecimal(InputError):
    """The cells do not settle the decimal mark."""


class Numbers(NamedTuple):
    values: Floats
    over_range: int  # how many are missing for such a mark
    unread: Integers  # the rows that hold neither a number nor a mark


def _grouped(separator: str, decimal: str = "") -> str:
    fraction = rf"(\{decimal}\d*)?" if decimal else ""
    return rf"^[-+]?[1-9]\d{{0,2}}({separator}\d{{3}})+{fraction}$"


def cleaned(cells: pl.Series) -> pl.Series:
    return cells.fill_null("").str.strip_chars(' \t"\xa0')


def _marks(cells: pl.Series) -> dict[str, tuple[str, bool]]:
    """For each mark that occurs, a cell that has it, and whether it is proven to be the decimal one."""
    found = {}
    for mark, other in ((",", "."), (".", ",")):
        having = cells.filter(cells.str.contains(rf"\d\{mark}\d|^[-+]?\{mark}\d"))
        if len(having):
            # As in 1.234 or 1.234,5, where the mark may be separating thousands.
            found[mark] = (having[0], not having.str.contains(_grouped("\\" + mark, other)).all())
    return found


def decimal_mark(columns: list[pl.Series], others: list[str], delimiter: str, where: str) -> str | None:
    """The decimal mark that these cells prove, or None where they hold only whole numbers.

    `others` are more of the file's numbers, to settle a doubt.
    """
    found = _marks(cleaned(pl.concat([column.gather_every(1 + len(column) // 20000) for column in columns])))
    proven = [mark for mark, (_, proof) in found.items() if proof]
    if len(proven) == 2:
        raise AmbiguousDecimal(f"{where}: it mixes decimal marks, as in {found[','][0]!r} and {found['.'][0]!r}")
    if proven or not found:
        return proven[0] if proven else None
    if list(found) == ["."] and delimiter == ",":
        return "."
    elsewhere = [mark for mark, (_, proof) in _marks(pl.Series(others, dtype=pl.String)).items() if proof]
    if len(elsewhere) == 1 and elsewhere == list(found):
        return elsewhere[0]
    example = next(iter(found.values()))[0]
    raise AmbiguousDecimal(f'{where}: {example!r} can be read two ways; set decimal = "." or "," in [[data]]')


def plain_numbers(columns: dict[int, pl.Series], decimal: str) -> dict[int, pl.Series]:
    """Cells that need no cleaning, converted on all cores; the rest are null."""
    if all(cells.dtype == pl.Float64 for cells in columns.values()):
        return columns
    text = pl.all() if decimal == "." else pl.all().str.replace(".", "?", literal=True).str.replace(",", ".")
    frame = pl.DataFrame({str(index): cells for index, cells in columns.items()}).select(
        text.cast(pl.Float64, strict=False)
    )
    return {index: frame[str(index)] for index in columns}


def _respelt(cells: pl.Series, decimal: str) -> pl.Series:
    """As Python writes numbers."""
    text = cells.str.normalize("NFKC").str.replace_all("−", "-").str.replace(r"^([-+]) +", "$1")
    text = text.str.replace(r"(\d)[dD]([-+]?\d+)$", "${1}e$2")
    separator = "[, \xa0\u202f'’]" if decimal == "." else "[. \xa0\u202f'’]"
    text = text.str.replace_all(separator, "").zip_with(text.str.contains(_grouped(separator, decimal)), text)
    if decimal == ".":
        return text
    text = text.str.replace(r"^(-9999)\.(9+)$", "$1,$2").str.replace(r"9\.9[eE]\+?37", "1e38")
    return text.str.replace(".", "?", literal=True).str.replace(",", ".")


def to_numbers(cells: pl.Series, numbers: pl.Series, decimal: str, missing: list[float | str]) -> Numbers:
    """Finishes `plain_numbers`. `missing` has the user's own marks."""
    values = numbers.to_numpy(writable=True)
    over_range, unread = 0, np.zeros(0, int)
    if numbers.null_count() > cells.null_count():
        odd = np.flatnonzero((numbers.is_null() & cells.is_not_null()).to_numpy())
        original = cleaned(cells.gather(odd))
        numbers = _respelt(original, decimal).cast(pl.Float64, strict=False)
        words = [*MARKS, *(mark.strip().lower() for mark in missing if isinstance(mark, str))]
        others = numbers.is_null() & ~original.str.to_lowercase().is_in(words)
        beyond = others & original.str.contains(OVER_RANGE)
        if 2 * len(odd) < len(cells):  # Among plain numbers, this is one of Delta-T's marks and not a unit.
            beyond |= others & original.str.contains(f"^{_DIGITS}%$")
        over_range, unread = int(beyond.sum()), odd[(others & ~beyond).to_numpy()]
        values[odd] = numbers.fill_null(np.nan).to_numpy()
    suspect = np.flatnonzero((values <= -6999) | (values >= _OVERLOAD))
    marked = np.isin(values[suspect], _MISSING) | (np.abs(values[suspect]) >= _OVERLOAD)
    values[suspect[marked]] = np.nan
    if missing:
        spelt = pl.Series([mark.strip() for mark in missing if isinstance(mark, str)], dtype=pl.String)
        codes = _respelt(spelt, decimal).cast(pl.Float64, strict=False).drop_nulls()  # as in "-99,9"
        values[np.isin(values, [*codes, *(mark for mark in missing if not isinstance(mark, str))])] = np.nan
    return Numbers(values, over_range, unread)


def to_states(cells: pl.Series) -> tuple[Integers, Integers]:
    """The states, and the rows that hold some other word."""
    words = cleaned(cells).str.to_lowercase()
    states = words.replace_strict(STATES, default=UNKNOWN, return_dtype=pl.Int8).to_numpy()
    return states, (~words.is_in([*STATES, *MARKS])).arg_true().to_numpy()
