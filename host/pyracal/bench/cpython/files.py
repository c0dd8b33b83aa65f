"""MicroPython's `os` and `open`, on the bench's littlefs."""

import errno
import random
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from littlefs import LittleFSError

from ..flash import BLOCK, Flash


class Files:
    """`after` runs after each operation, to charge its time or to end the run at a power cut."""

    def __init__(self, flash: Flash, after: Callable[[], None], entropy: random.Random) -> None:
        self._flash = flash
        self._fs = flash.mount()
        self._after = after
        self._handles: list[Any] = []
        self._entropy = entropy

    def call(self, operation: Callable[..., Any], *arguments: Any) -> Any:
        self._after()
        try:
            return operation(*arguments)
        except LittleFSError as error:
            raise OSError(errno.ENOSPC if error.code == -28 else -error.code) from None
        finally:
            self._after()

    def open(self, path: str, mode: str = "r") -> "File":
        if "a" in mode and path.rpartition("/")[2] not in self._fs.listdir(path.rpartition("/")[0] or "/"):
            mode = mode.replace("a", "w")  # MicroPython creates the file; littlefs-python does not
        handle = self.call(self._open, path, mode)
        return File(self, handle)

    def _open(self, path: str, mode: str) -> Any:
        self._handles = [handle for handle in self._handles if not handle.closed]
        self._handles.append(self._fs.open(path, mode, 0 if "b" in mode and "r" not in mode else -1))
        return self._handles[-1]

    def abandon(self) -> None:
        """At a reset, what open files have not flushed is lost. Python would write it when it collects them."""
        self._flash.detach()
        for handle in self._handles:
            handle.close()

    def module(self) -> SimpleNamespace:
        fs, blocks = self._fs, self._flash.blocks

        def statvfs(_: str) -> tuple[int, ...]:
            free = blocks - fs.used_block_count
            return BLOCK, BLOCK, blocks, free, free, 0, 0, 0, 0, 255

        return SimpleNamespace(
            listdir=lambda path="/": self.call(fs.listdir, path),
            mkdir=lambda path: self.call(fs.mkdir, path),
            remove=lambda path: self.call(fs.remove, path),
            rename=lambda old, new: self.call(fs.rename, old, new),
            stat=lambda path: (0, 0, 0, 0, 0, 0, self.call(fs.stat, path).size, 0, 0, 0),
            statvfs=statvfs,
            urandom=self._entropy.randbytes,
        )


class File:
    def __init__(self, files: Files, handle: Any) -> None:
        self._files = files
        self._handle = handle

    def __getattr__(self, name: str) -> Callable[..., Any]:
        return lambda *arguments: self._files.call(getattr(self._handle, name), *arguments)

    def __enter__(self) -> "File":
        return self

    def __exit__(self, *_: object) -> None:
        # Always closed: littlefs keeps a list of open files, which must not outlive them.
        try:
            self._handle.close()
        except LittleFSError as error:
            raise OSError(-error.code) from None
        finally:
            self._files.call(lambda: None)
