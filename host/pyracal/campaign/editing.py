"""Adds an `exclude` to a campaign file, or takes one out. Everything else in the file stays as it is."""

import codecs
import os
import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Whitespace

from .. import files
from ..errors import InputError
from ..text import to_utf8, wide_encoding
from .model import Exclusion
from .parsing import read_bytes, validate
from .write import value

Owner = int | None  # the place of an [[instrument]] in the file, from 0; None for the whole campaign
Fields = dict[str, Any]

_KEY = "exclude"
_GONE = "pyracal-removes-this-exclusion"
_REMARKS_AT_END = re.compile(r"(?:^[ \t]*(?:#.*)?\n)*\Z", re.MULTILINE)


@dataclass(frozen=True)
class Version:
    """A campaign file's bytes at one time."""

    path: Path
    data: bytes

    @classmethod
    def read(cls, path: Path) -> "Version":
        return cls(path, read_bytes(path))

    @property
    def text(self) -> str:
        return to_utf8(self.data)[0].decode()

    def check(self) -> None:
        """That the file still holds this version."""
        if Version.read(self.path) != self:
            raise InputError(f"{self.path} was changed meanwhile, so nothing was written. Read it again first")

    def replace_by(self, new: "Version") -> None:
        """A link is followed, and the file keeps its permissions."""
        self.check()
        target = self.path.resolve()
        if not os.access(target, os.W_OK):
            raise InputError(f"{self.path} is read-only, so nothing was written")
        mode = target.stat().st_mode
        files.write(target, new.data)
        target.chmod(mode)


@dataclass
class _Table:
    """A table's lines. Each is edited alone, as tomlkit would gather [[tables]] that lie apart."""

    name: tuple[str, ...]
    head: str
    body: str = ""
    tail: str = ""  # blank lines and comments, which lead up to the next table


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _name(head: str) -> tuple[str, ...]:
    names, inner = [], tomllib.loads(head)
    while isinstance(inner, dict) and inner:
        ((name, inner),) = inner.items()
        names.append(name)
    return tuple(names)


def _tables(text: str) -> list[_Table]:
    """The first holds the keys at the top. A bracket opens a table only where no value is unfinished."""
    tables = [_Table((), "")]
    for line in re.findall(r".*\n", text):
        if line.lstrip().startswith("[") and _is_toml(tables[-1].body):
            tables.append(_Table(_name(line), line))
        else:
            tables[-1].body += line
    for table in tables:
        end = _REMARKS_AT_END.search(table.body)
        assert end
        table.body, table.tail = table.body[: end.start()], end[0]
    return tables


def _places(tables: list[_Table], owner: Owner) -> tuple[int, list[int]]:
    """Of the table that holds the owner's keys, and of its exclusions where those are tables of their own."""
    heads = [index for index, table in enumerate(tables) if table.name == ("instrument",)]
    if owner is None:
        return 0, [index for index, table in enumerate(tables) if table.name == (_KEY,)]
    if not heads:  # the instruments are inline
        return 0, []
    own = range(heads[owner], [*heads, len(tables)][owner + 1])
    return heads[owner], [index for index in own if tables[index].name == ("instrument", _KEY)]


def _keys_of(fields: Any, owner: Owner) -> Any:
    return fields["instrument"][owner] if owner is not None and "instrument" in fields else fields


def _append(table: _Table, owner: Owner, inline: str) -> None:
    document = tomlkit.parse(table.body)
    keys = _keys_of(document, owner)
    if _KEY not in keys and keys is document:
        table.body += f"{_KEY} = [\n  {inline},\n]\n"
        return
    if _KEY in keys:
        keys[_KEY].append(tomlkit.value(inline))
    else:
        keys[_KEY] = tomlkit.value(f"[{inline}]")
    table.body = document.as_string()


def _add(tables: list[_Table], owner: Owner, lines: list[str]) -> None:
    home, listed = _places(tables, owner)
    if not listed:
        _append(tables[home], owner, "{" + ", ".join(lines) + "}")
        return
    last = tables[listed[-1]]
    last.body += f"\n[[{'.'.join(last.name)}]]\n" + "".join(f"{line}\n" for line in lines)


def _comments(table: _Table) -> str:
    """Those of a table of plain keys, a line each."""
    document: Any = tomlkit.parse(f"[table]{table.head.partition(']]')[2]}{table.body}")
    inner = document["table"]
    items = [inner, *(item for _, item in inner.value.body if not isinstance(item, Whitespace))]
    return "".join(f"{item.trivia.comment}\n" for item in items if item.trivia.comment)


def _remove(tables: list[_Table], owner: Owner, index: int) -> None:
    """Its comments stay. tomlkit would delete them with it, so it is only marked there."""
    home, listed = _places(tables, owner)
    if listed:
        table = tables[listed[index]]
        table.head, table.body = "", _comments(table)
        return
    document = tomlkit.parse(tables[home].body)
    keys = _keys_of(document, owner)
    keys[_KEY][index] = _GONE
    if len(keys[_KEY]) == 1 and "#" not in keys[_KEY].as_string() + keys[_KEY].trivia.comment:
        del keys[_KEY]
    gone = rf'"{_GONE}"[ \t]*,?[ \t]*'
    tables[home].body = re.sub(rf"(?m)^[ \t]*{gone}\n|{gone}", "", document.as_string())


def _codec(data: bytes) -> tuple[bytes, str]:
    """The file's byte-order mark, and a codec that gives every byte back."""
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"):
        if data.startswith(mark := codecs.BOM_UTF8.decode().encode(name)):
            return mark, name
    return b"", wide_encoding(data) or ("utf-8" if to_utf8(data)[1] == "utf-8" else "latin-1")


def _rewritten(old: Version, change: Callable[[list[_Table]], None]) -> Version:
    mark, codec = _codec(old.data)
    text = old.data.removeprefix(mark).decode(codec)
    ending = "\r\n" if "\r\n" in text else "\r" if "\r" in text else "\n"
    tables = _tables(re.sub(r"\r\n?", "\n", text).removesuffix("\n") + "\n")
    change(tables)
    text = "".join(table.head + table.body + table.tail for table in tables)
    return Version(old.path, mark + text.replace("\n", ending).encode(codec))


def _edited(old: Version, owner: Owner, change: Callable[[list[_Table]], None], expected: list[Fields]) -> Version:
    """It is read back, and must differ in nothing but the owner's `expected` exclusions."""
    before = tomllib.loads(old.text)
    _keys_of(before, owner).pop(_KEY, None)
    try:
        new = _rewritten(old, change)
        after = tomllib.loads(new.text)
        if _keys_of(after, owner).pop(_KEY, []) == expected and after == before:
            return new
    except (TOMLKitError, ValueError):
        pass
    raise InputError(f"{old.path} is written in a way that cannot be edited safely; change its exclude by hand")


def _listed(version: Version, owner: Owner) -> list[Fields]:
    return list(_keys_of(tomllib.loads(version.text), owner).get(_KEY, []))


def _line(key: str, item: Any, narrow: bool) -> str:
    """A `narrow` file is in Windows-1252, and is held a byte to a character."""
    text = value(item) if isinstance(item, str) else value(item).replace("+00:00", "Z")
    if narrow:
        text = "".join(
            letter.encode("cp1252", "ignore").decode("latin-1") or f"\\U{ord(letter):08X}" for letter in text
        )
    return f"{key} = {text}"


def with_exclusion(old: Version, owner: Owner, exclusion: Fields) -> Version:
    """`exclusion` has a start, an end and a reason. Nothing is written yet."""
    entry = validate(Exclusion, exclusion, old.path).model_dump()
    lines = [_line(key, item, _codec(old.data)[1] == "latin-1") for key, item in entry.items()]
    return _edited(old, owner, lambda tables: _add(tables, owner, lines), [*_listed(old, owner), entry])


def without_exclusion(old: Version, owner: Owner, index: int) -> Version:
    left = _listed(old, owner)
    if not 0 <= index < len(left):
        raise InputError(f"{old.path} has no such exclusion")
    del left[index]
    return _edited(old, owner, lambda tables: _remove(tables, owner, index), left)
