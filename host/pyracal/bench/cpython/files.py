"""MicroPython's `os`, `vfs` and `open`, on the bench's littlefs."""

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
        self._unmounted: list[Any] = []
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
        if "a" in mode and not self._exists(path):
            mode = mode.replace("a", "w")  # MicroPython creates the file; littlefs-python does not
        handle = self.call(self._open, path, mode)
        return File(self, handle)

    def _exists(self, path: str) -> bool:
        """The bench's own question, which costs the board nothing."""
        folder, _, name = path.rpartition("/")
        spent = self._flash.busy, self._flash.reads
        found = name in self._fs.listdir(folder or "/")
        self._flash.busy, self._flash.reads = spent
        return found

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
        blocks = self._flash.blocks

        def statvfs(_: str) -> tuple[int, ...]:
            free = blocks - self.call(lambda: self._fs.used_block_count)
            return BLOCK, BLOCK, blocks, free, free, 0, 0, 0, 0, 255

        return SimpleNamespace(
            listdir=lambda path="/": self.call(self._fs.listdir, path),
            mkdir=lambda path: self.call(self._fs.mkdir, path),
            remove=lambda path: self.call(self._fs.remove, path),
            rename=lambda old, new: self.call(self._fs.rename, old, new),
            stat=lambda path: (0, 0, 0, 0, 0, 0, self.call(self._fs.stat, path).size, 0, 0, 0),
            statvfs=statvfs,
            urandom=self._entropy.randbytes,
        )

    def vfs_module(self) -> SimpleNamespace:
        """It has no `mkfs`: the firmware must never format."""

        def volume(device: Flash, *, readsize: int = 32, progsize: int = 32, lookahead: int = 32, mtime: bool) -> Any:
            if mtime:
                raise NotImplementedError("the bench's files have no modification times")
            files = device.volume(readsize, progsize, lookahead)
            self.call(files.mount)
            return files

        def umount(path: str) -> None:
            if path != "/" or self._fs is None:
                raise OSError(errno.EINVAL)
            self._unmounted.append(self._fs)  # it must outlive its handles
            self._fs = None

        def mount(files: Any, path: str) -> None:
            if path != "/" or self._fs is not None:
                raise OSError(errno.EPERM)
            self._fs = files

        return SimpleNamespace(VfsLfs2=volume, umount=umount, mount=mount)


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
