"""Reads rows from an SQLite file page by page, without the trees above them, which may be damaged.

It follows "Database File Format" in SQLite's documentation.
"""

import struct
from collections.abc import Iterator

Row = tuple[int | float | str | bytes | None, ...]

_INDEX_BRANCH, _INDEX_LEAF, _TABLE_LEAF = 2, 10, 13
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}
_REAL = 7
_DEFAULT_PAGE = 4096
_MALFORMED = (ValueError, IndexError, struct.error)


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """A number, and where the next thing begins."""
    value = 0
    for index in range(at, at + 8):
        value = value << 7 | data[index] & 0x7F
        if data[index] < 0x80:
            return value, index + 1
    return value << 8 | data[at + 8], at + 9


def _value(kind: int, payload: bytes, at: int) -> tuple[int | float | str | bytes | None, int]:
    if kind in _CONSTANTS:
        return _CONSTANTS[kind], at
    if kind in _INTEGER_BYTES:
        end = at + _INTEGER_BYTES[kind]
        return int.from_bytes(payload[at:end], "big", signed=True), end
    if kind == _REAL:
        return struct.unpack_from(">d", payload, at)[0], at + 8
    if kind < 12:
        raise ValueError("a reserved type")
    end = at + (kind - 12) // 2
    return payload[at:end].decode() if kind % 2 else payload[at:end], end


def _row(payload: bytes) -> Row:
    header, at = _varint(payload, 0)
    values, body = [], header
    while at < header:
        kind, at = _varint(payload, at)
        value, body = _value(kind, payload, body)
        values.append(value)
    if body != len(payload):
        raise ValueError("the values do not fill the row")
    return tuple(values)


class Pages:
    def __init__(self, data: bytes) -> None:
        self._data = data
        size = int.from_bytes(data[16:18], "big")
        self._size = size if size in [512 << shift for shift in range(7)] else _DEFAULT_PAGE

    def rows(self) -> Iterator[Row]:
        """Of every table and index, in the file's order. A row that does not parse is passed over."""
        for number in range(2, len(self._data) // self._size + 1):
            page = self._page(number)
            for at in self._cells(page):
                try:
                    yield _row(self._payload(page, at))
                except _MALFORMED:
                    continue

    def _page(self, number: int) -> bytes:
        return self._data[(number - 1) * self._size : number * self._size]

    def _cells(self, page: bytes) -> tuple[int, ...]:
        head, count = 12 if page[0] == _INDEX_BRANCH else 8, int.from_bytes(page[3:5], "big")
        if page[0] not in (_INDEX_BRANCH, _INDEX_LEAF, _TABLE_LEAF) or head + 2 * count > len(page):
            return ()
        return struct.unpack_from(f">{count}H", page, head)

    def _payload(self, page: bytes, at: int) -> bytes:
        size, at = _varint(page, at + 4 * (page[0] == _INDEX_BRANCH))
        if page[0] == _TABLE_LEAF:
            _, at = _varint(page, at)  # the row's id
        local = self._local(size, page[0])
        payload = page[at : at + local]
        if local < size:
            payload += self._overflow(int.from_bytes(page[at + local : at + local + 4], "big"), size - local)
        if len(payload) != size:
            raise ValueError("the row is cut short")
        return payload

    def _local(self, size: int, kind: int) -> int:
        """How much of a payload lies in its own page."""
        most = self._size - 35 if kind == _TABLE_LEAF else (self._size - 12) * 64 // 255 - 23
        least = (self._size - 12) * 32 // 255 - 23
        if size <= most:
            return size
        fitted = least + (size - least) % (self._size - 4)
        return fitted if fitted <= most else least

    def _overflow(self, number: int, size: int) -> bytes:
        if size > len(self._data):
            raise ValueError("longer than the file")
        parts = []
        for _ in range(-(-size // (self._size - 4))):
            page = self._page(number)
            if number < 2 or len(page) < self._size:
                raise ValueError("the chain of pages is broken")
            parts.append(page[4:])
            number = int.from_bytes(page[:4], "big")
        if number:
            raise ValueError("the chain of pages does not end")
        return b"".join(parts)[:size]
