"""Mounts an ESP32's littlefs again, with settings that suit a journal."""

import vfs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def remount(device: "Any") -> None:
    """Call it while no file is open. It writes nothing, and littlefs reads and extends what either setting wrote.

    MicroPython's own 32-byte reads and writes make littlefs take seconds to tidy a folder of many segments.
    """
    try:
        files = vfs.VfsLfs2(device, readsize=512, progsize=256, mtime=False)
    except OSError:
        return  # it is FAT, which stays as it is
    vfs.umount("/")
    vfs.mount(files, "/")
