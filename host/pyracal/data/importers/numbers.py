"""Cells to numbers: decimal commas, thousands separators and missing-value marks."""

import numpy as np
import polars as pl

from ...arrays import Floats, Integers
from ...errors import InputError
from ..readings import DARK, LIT, SHADED, UNKNOWN

MARKS = {
    "",
    "nan",
    "-nan",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "#nv",
    "null",
    "none",
    "-",
    "--",
    "---",
    "–",
    "—",
    "inf",
    "-inf",
    "+inf",
    "#value!",
    "#div/0!",
    "#num!",
    "missing",
}
_MISSING = [-7999.0, -6999.0, -9999.0, -9999.9, -9999.99, -99999.0]
_OVERLOAD = 1e30  # meters write ±9.9E+37
_STATES = {"lit": LIT, "unshaded": LIT, "shaded": SHADED, "dark": DARK}


def _grouped(separator: str, decimal: str = "") -> str:
    fraction = rf"(\{decimal}\d*)?" if decimal else ""
    return rf"^[-+]?[1-9]\d{{0,2}}({separator}\d{{3}})+{fraction}$"


def cleaned(cells: pl.Series) -> pl.Series:
    return cells.fill_null("").str.strip_chars(' \t"\xa0')


def decimal_mark(columns: list[pl.Series], delimiter: str, where: str) -> str | None:
    """The decimal mark that these cells prove, or None where they hold only whole numbers."""
    cells = cleaned(pl.concat([column.gather_every(1 + len(column) // 20000) for column in columns]))
    found = {}
    for mark, other in ((",", "."), (".", ",")):
        having = cells.filter(cells.str.contains(rf"\d\{mark}\d|^[-+]?\{mark}\d"))
        if len(having):
            # As in 1.234 or 1.234,5, where the mark may be separating thousands.
            found[mark] = (having[0], not having.str.contains(_grouped("\\" + mark, other)).all())
    proven = [mark for mark, (_, proof) in found.items() if proof]
    if len(proven) == 2:
        raise InputError(f"{where}: it mixes decimal marks, as in {found[','][0]!r} and {found['.'][0]!r}")
    if proven or not found:
        return proven[0] if proven else None
    if list(found) == ["."] and delimiter == ",":
        return "."
    example = next(iter(found.values()))[0]
    raise InputError(f'{where}: {example!r} can be read two ways; set decimal = "." or "," in [[data]]')


def plain_numbers(columns: dict[int, pl.Series], decimal: str) -> dict[int, pl.Series]:
    """Cells that need no cleaning, converted on all cores; the rest are null."""
    text = pl.all() if decimal == "." else pl.all().str.replace(".", "?", literal=True).str.replace(",", ".")
    frame = pl.DataFrame({str(index): cells for index, cells in columns.items()}).select(
        text.cast(pl.Float64, strict=False)
    )
    return {index: frame[str(index)] for index in columns}


def to_numbers(
    cells: pl.Series, numbers: pl.Series, lines: Integers, decimal: str, missing: list[float], place: str
) -> Floats:
    """Finishes `plain_numbers`. `place` holds `{}` for the line, in the message about a cell that is no number."""
    values = numbers.fill_null(np.nan).to_numpy().copy()
    odd = np.flatnonzero((numbers.is_null() & cells.is_not_null()).to_numpy())
    if len(odd):
        original = cleaned(cells.gather(odd))
        text = original.str.normalize("NFKC").str.replace("−", "-")
        separator = "[, \xa0\u202f'’]" if decimal == "." else "[. \xa0\u202f'’]"
        text = text.str.replace_all(separator, "").zip_with(text.str.contains(_grouped(separator, decimal)), text)
        if decimal == ",":
            text = text.str.replace(r"^(-9999)\.(9+)$", "$1,$2").str.replace(r"9\.9[eE]\+?37", "1e38")
            text = text.str.replace(".", "?", literal=True).str.replace(",", ".")
        numbers = text.cast(pl.Float64, strict=False)
        bad = (numbers.is_null() & ~original.str.to_lowercase().is_in(list(MARKS))).arg_true()
        if len(bad):
            raise InputError(
                f"{place.replace('{}', str(lines[odd[bad[0]]]), 1)}: {original[bad[0]][:40]!r} is not a number"
            )
        values[odd] = numbers.fill_null(np.nan).to_numpy()
    suspect = np.flatnonzero((values <= -6999) | (values >= _OVERLOAD))
    marked = np.isin(values[suspect], _MISSING) | (np.abs(values[suspect]) >= _OVERLOAD)
    values[suspect[marked]] = np.nan
    if missing:
        values[np.isin(values, missing)] = np.nan
    return values


def to_states(cells: pl.Series, lines: Integers, place: str) -> Integers:
    words = cleaned(cells).str.to_lowercase()
    bad = (~words.is_in([*_STATES, *MARKS])).arg_true()
    if len(bad):
        where = place.replace("{}", str(lines[bad[0]]), 1)
        raise InputError(f"{where}: {words[bad[0]][:40]!r} is not lit, shaded or dark")
    return words.replace_strict(_STATES, default=UNKNOWN, return_dtype=pl.Int8).to_numpy()
