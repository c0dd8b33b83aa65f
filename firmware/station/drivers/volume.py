"""Mounts an ESP32's littlefs again, with settings that suit a journal."""

import vfs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def remount(device: "Any", read_size: int = 512, lookahead: int = 32) -> None:
    """Call it while no file is open. It writes nothing, and littlefs reads and extends what either setting wrote.

    MicroPython's own 32-byte reads and writes make littlefs take seconds to tidy a folder of many segments.
    Each cache takes four times `read_size` of heap, in one block: two for the volume, and one for each open file.
    A `lookahead` of that many bytes covers eight times as many blocks, in each search for free ones.
    """
    try:
        files = vfs.VfsLfs2(device, readsize=read_size, progsize=256, lookahead=lookahead, mtime=False)
    except OSError:
        return  # it is FAT, which stays as it is
    vfs.umount("/")
    vfs.mount(files, "/")
