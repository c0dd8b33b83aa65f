"""Reads and extends the table of names (qstrs) in an .mpy file, which MicroPython interns when it loads that file.

After a header of four bytes come the counts of names and of objects, and then the names. A number has seven bits to a
byte, highest first, with bit 7 set in all bytes but its last. MicroPython's py/persistentcode.c is the source.
"""

import io

_HEADER = 4


def _read_number(file: io.BytesIO) -> int:
    value = 0
    while (byte := file.read(1)[0]) & 0x80:
        value = (value | byte & 0x7F) << 7
    return value | byte


def _number(value: int, last: bool = True) -> bytes:
    return (_number(value >> 7, False) if value >> 7 else b"") + bytes([value & 0x7F | (0 if last else 0x80)])


def names_in_bytecode(bytecode: bytes) -> list[bytes]:
    """Return the names that the file spells out. Those of MicroPython's fixed list are given by number."""
    file, names = io.BytesIO(bytecode[_HEADER:]), []
    count, _ = _read_number(file), _read_number(file)
    for _ in range(count):
        if not (word := _read_number(file)) & 1:
            names.append(file.read((word >> 1) + 1)[:-1])
    return names


def with_names(bytecode: bytes, names: list[bytes]) -> bytes:
    """Return the bytecode with more names at the end of its table, where its code does not refer to them."""
    file = io.BytesIO(bytecode[_HEADER:])
    count, objects = _read_number(file), _read_number(file)
    start = _HEADER + file.tell()
    for _ in range(count):
        if not (word := _read_number(file)) & 1:
            file.read((word >> 1) + 1)
    end, added = _HEADER + file.tell(), b"".join(_number(len(name) << 1) + name + b"\0" for name in names)
    counts = _number(count + len(names)) + _number(objects)
    return bytecode[:_HEADER] + counts + bytecode[start:end] + added + bytecode[end:]
