"""Splits a file's body into cells, a few megabytes at a time, and sets aside what is not data."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from ...arrays import Integers
from ...errors import InputError
from .cells import is_comment, split
from .layout import Layout


class Rows:
    """Iterating gives line numbers, the wanted columns as text, and the share of the table read."""

    def __init__(self, layout: Layout, columns: list[int]) -> None:
        self._layout = layout
        self._columns = sorted(set(columns))
        self._headers = {line.encode() for line in layout.preamble if line.strip()}
        # Any other header line stands out by its number of fields.
        self._like_rows = [line for line in self._headers if line.count(layout.delimiter.encode()) == layout.width - 1]
        self.floats: list[int] = []  # columns that may come as numbers, which is faster, for as long as all are plain
        self._all_plain = True
        self.damaged: list[int] = []  # lines that were cut short, and so left out

    def __iter__(self) -> Iterator[tuple[Integers, dict[int, pl.Series], float]]:
        layout = self._layout
        for before, chunk in layout.text.between(layout.first, layout.stop):
            line = before + 1
            if b"\0" in chunk:
                chunk = b"\n".join(self._past_nuls(text, line + at) for at, text in enumerate(chunk.split(b"\n")))
            if not chunk.endswith(b"\n"):
                chunk = self._complete(chunk, line)
            count, chunk, kept = self._data_lines(chunk, line)
            if len(kept):
                yield line + kept, self._cells(chunk, len(kept), line), (before + count) / (layout.stop or np.inf)

    def _past_nuls(self, text: bytes, line: int) -> bytes:
        """After a power cut, the row before the NUL bytes may be cut anywhere. A new one follows them."""
        before, _, after = text.rpartition(b"\0")
        before = before.replace(b"\0", b"").strip()
        if before and not after.strip() and text.count(b"\0") == 1 and self._layout.width - 1 not in self._columns:
            return before  # if its last field has begun, the others are whole
        if before:
            self.damaged.append(line)
        return after

    def _complete(self, chunk: bytes, line: int) -> bytes:
        """End an unterminated last line, or drop it where its last value looks cut."""
        lines = chunk[-20000:].split(b"\n")[-21:]
        separator = self._layout.delimiter.encode()
        last = [entry.rsplit(separator, 1)[-1].strip() for entry in lines if entry.strip()]
        numeric = len(last) > 2 and last[-2].lstrip(b"-")[:1].isdigit()
        cut = numeric and len(last[-1].lstrip(b"-")) < min(len(cell.lstrip(b"-")) for cell in last[1:-1])
        if cut and self._layout.width - 1 in self._columns or lines[-1].count(b'"') % 2:
            self.damaged.append(line + chunk.count(b"\n"))
            return chunk[: chunk.rfind(b"\n") + 1] + b"\n"
        return chunk + b"\n"

    def _data_lines(self, chunk: bytes, line: int) -> tuple[int, bytes, Integers]:
        """The count of lines, the text of those that hold data, and their offsets from `line`."""
        layout = self._layout
        raw = np.frombuffer(chunk, np.uint8)
        ends = np.flatnonzero(raw == 10)
        starts = np.concatenate([[0], ends[:-1] + 1])
        fields = np.diff(np.searchsorted(np.flatnonzero(raw == ord(layout.delimiter)), ends), prepend=0) + 1
        lengths = ends - starts
        odd = (fields != layout.width) | (lengths < layout.width + 3) | (raw[starts] == ord("#"))
        for header in self._like_rows:
            alike = (lengths == len(header)) & (raw[np.minimum(starts + 1, ends)] == header[:2][-1])
            odd |= alike
        if b'"' in chunk:
            odd |= np.diff(np.searchsorted(np.flatnonzero(raw == 34), ends), prepend=0) % 2 == 1
        keep = np.ones(len(ends), bool)
        for index in np.flatnonzero(odd):
            keep[index] = self._is_data(chunk[starts[index] : ends[index]], line + int(index))
        if not keep.all():
            chunk = raw[np.repeat(keep, lengths + 1)].tobytes()
        return len(ends), chunk, np.flatnonzero(keep)

    def _is_data(self, text: bytes, line: int) -> bool:
        layout = self._layout
        decoded = text.decode(errors="replace").strip("\x1a")
        if text in self._headers or is_comment(decoded) or decoded.startswith(('"TOA5"', "TOA5")):
            return False
        cells = split(decoded, layout.delimiter)
        if not any(cells):
            return False
        if any(cells[layout.width :]):
            raise InputError(
                f"{layout.at(line)}: {len(cells)} fields where other rows have {layout.width}; mend or delete that line"
            )
        if len(cells) < min(layout.width, len(layout.names)) or text.count(b'"') % 2:
            self.damaged.append(line)
            return False
        return True

    def _split(self, text: bytes, floats: list[int]) -> pl.DataFrame:
        """Empty where it cannot be done."""
        try:
            return pl.read_csv(
                text,
                separator=self._layout.delimiter,
                columns=[f"c{index}" for index in self._columns],
                infer_schema=False,
                schema_overrides={f"c{index}": pl.Float64 for index in floats},
                truncate_ragged_lines=True,
                encoding="utf8-lossy",
            )
        except pl.exceptions.PolarsError:
            return pl.DataFrame()

    def _cells(self, chunk: bytes, rows: int, line: int) -> dict[int, pl.Series]:
        layout = self._layout
        separator = layout.delimiter.encode()
        if b'"' in chunk:
            chunk = chunk.replace(separator + b' "', separator + b'"')
        text = separator.join(b"c%d" % index for index in range(layout.width)) + b"\n" + chunk
        floats = self.floats if self._all_plain else []
        frame = self._split(text, floats)
        if floats and len(frame) != rows:
            frame, self._all_plain = self._split(text, []), False
        if len(frame) != rows:
            raise InputError(f"{layout.where}: quotation marks do not enclose whole fields, after line {line}")
        return {index: frame[f"c{index}"] for index in self._columns}
