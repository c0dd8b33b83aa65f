"""What a gzip or zip file holds. Nothing is unpacked to the disk, and nothing beyond a limit."""

import fnmatch
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath
from typing import IO, cast

from ...errors import InputError
from .content import BLOCK, Content

MAX_UNPACKED = 1_000_000_000
MAX_MEMBERS = 5000
_MOST_RATIO, _ANY_RATIO = 400, 20_000_000  # the ratio counts above so many bytes
GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def check_size(size: float, where: str, remedy: str = "unpack it first") -> None:
    if size > MAX_UNPACKED:
        raise InputError(f"{where}: it unpacks to more than 1 GB; {remedy}")


def _check_ratio(size: int, packed: int, where: str) -> None:
    """No log packs so well, and this shows long before the limit is reached."""
    if size > _ANY_RATIO and size > _MOST_RATIO * packed:
        raise InputError(f"{where}: it unpacks to more than {_MOST_RATIO} times its size; unpack it first")


def _measured(opened: Callable[[], IO[bytes]], where: str) -> int:
    """Its size, by unpacking it once, which also tests its checksum. A gzip file's own word is not to be relied on."""
    size = 0
    try:
        with opened() as file:
            while block := file.read(BLOCK):
                size += len(block)
                check_size(size, where)
                if isinstance(file, gzip.GzipFile):
                    _check_ratio(size, cast(IO[bytes], file.fileobj).tell(), where)
    except _DAMAGE as error:
        raise InputError(f"{where}: damaged or cut short ({str(error)[:80]}); fetch it again") from None
    except RuntimeError:
        raise InputError(f"{where}: it needs a password or an unusual method; unpack it first") from None
    return size


def _gunzipped(content: Content) -> Content:
    data = content.whole()

    def opened() -> IO[bytes]:
        return cast(IO[bytes], gzip.GzipFile(fileobj=io.BytesIO(data)))

    name = content.name.removesuffix(".gz")
    return Content(content.where, name, opened, _measured(opened, content.where), content.encoding)


def listing(content: Content) -> zipfile.ZipFile:
    try:
        packed = zipfile.ZipFile(io.BytesIO(content.whole()))
    except (*_DAMAGE, NotImplementedError) as error:
        raise InputError(f"{content.where}: not a readable xlsx workbook or zip file ({str(error)[:80]})") from None
    if len(packed.infolist()) > MAX_MEMBERS:
        raise InputError(f"{content.where}: it holds more than {MAX_MEMBERS} files; unpack those that you need")
    return packed


def is_workbook(content: Content) -> bool:
    return content.start.startswith(ZIP) and "[Content_Types].xml" in listing(content).namelist()


def _is_clutter(entry: zipfile.ZipInfo) -> bool:
    return entry.is_dir() or any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(entry.filename).parts)


def _matches(entry: zipfile.ZipInfo, pattern: str) -> bool:
    names = (entry.filename, PurePosixPath(entry.filename).name)
    return any(name == pattern or fnmatch.fnmatchcase(name.casefold(), pattern.casefold()) for name in names)


def _natural(entry: zipfile.ZipInfo) -> str:
    """Day 9 comes before day 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), entry.filename)


def _unzipped(content: Content, pattern: str | None) -> list[Content]:
    packed = listing(content)
    if "mimetype" in packed.namelist():
        raise InputError(f"{content.where}: an OpenDocument file; save it as xlsx or CSV")
    held = sorted((entry for entry in packed.infolist() if not _is_clutter(entry)), key=_natural)
    chosen = [entry for entry in held if _matches(entry, pattern or "*")]
    if not chosen:
        names = ", ".join(entry.filename for entry in held[:10]) or "no files"
        raise InputError(f"{content.where}: nothing in it matches member = {pattern or '*'!r}; it holds {names}")
    size = sum(entry.file_size for entry in chosen)
    check_size(size, content.where)
    _check_ratio(size, content.size, content.where)
    members = []
    for entry in chosen:
        where, opened = f"{content.where}: {entry.filename}", partial(packed.open, entry)
        name = PurePosixPath(entry.filename).name
        members.append(Content(where, name, opened, _measured(opened, where), content.encoding))
    return members


def _is_archive(content: Content) -> bool:
    return content.start.startswith((GZIP, ZIP)) and not is_workbook(content)


def unpacked(content: Content, pattern: str | None) -> list[Content]:
    """The files in an archive, or else the file itself. `pattern` chooses among a zip file's."""
    if not _is_archive(content):
        return [content]
    members = [_gunzipped(content)] if content.start.startswith(GZIP) else _unzipped(content, pattern)
    inner = [_is_archive(member) for member in members]
    if any(inner):
        name = members[inner.index(True)].name
        raise InputError(f"{content.where}: it holds another archive, {name}; unpack the outer one first")
    return members
