"""A board's flash with real littlefs on it, where the power can fail in mid-operation."""

import random
from dataclasses import dataclass
from typing import Any, cast

from littlefs import LittleFS, LittleFSError

BLOCK = 4096
# The ESP32 is a module of 4 MB, and the S3 one of 16 MB, the largest that is common.
BLOCKS = {"pico": 352, "pico-w": 212, "pico2": 768, "pico2-w": 640, "esp32": 512, "esp32-s3": 3584}
ERASE_S, PAGE_S = 0.045, 0.0007


@dataclass(frozen=True)
class Driver:
    """How a port of MicroPython mounts its flash at boot, and what a read costs there."""

    prog_size: int
    read_s: float  # for each call
    byte_s: float


RP2 = Driver(256, 13e-6, 0)  # from a count of free blocks on the emulated RP2040
ESP32 = Driver(32, 85e-6, 0.16e-6)  # estimates: 90 µs for 32 bytes, and some 6 MB/s beyond


class Flash:
    """littlefs's block device. `image` is what survives."""

    def __init__(self, blocks: int, image: bytes | None = None, driver: Driver = RP2) -> None:
        self.driver = driver
        self.blocks = blocks
        self.image = bytearray(image or b"\xff" * (blocks * BLOCK))
        self.erases = [0] * blocks
        self.operations = self.reads = 0
        self.busy = 0.0  # seconds spent since the runtime last collected them
        self.cut_at: int | None = None  # the operation during which the power fails
        self.cut = False
        self._live = self.image
        self._random = random.Random(0)

    @classmethod
    def of(cls, board: str, image: bytes | None = None) -> "Flash":
        return cls(BLOCKS[board], image, ESP32 if board.startswith("esp32") else RP2)

    def mount(self) -> Any:
        """As MicroPython does at boot. Blank flash is formatted, and on a Pico so is any that will not mount."""
        self._live, self.cut = self.image, False
        files = self.volume(32, self.driver.prog_size, 32)
        try:
            files.mount()
        except LittleFSError:
            if self.driver is ESP32 and self.image[:BLOCK] != b"\xff" * BLOCK:
                raise
            files.format()
            files.mount()
        return files

    def volume(self, read_size: int, prog_size: int, lookahead: int) -> Any:
        """littlefs as `VfsLfs2` sets it up from these three, and not yet mounted."""
        return LittleFS(
            context=cast(Any, self),
            mount=False,
            block_size=BLOCK,
            block_count=self.blocks,
            read_size=read_size,
            prog_size=prog_size,
            cache_size=min(BLOCK, 4 * max(read_size, prog_size)),
            lookahead_size=lookahead,
            block_cycles=100,
        )

    def detach(self) -> None:
        """Until the next mount, littlefs works on a copy, and nothing that it does survives."""
        if self._live is self.image:
            self._live = bytearray(self.image)

    def _change(self, start: int, data: bytes, seconds: float) -> int:
        self.operations += 1
        self.busy += seconds
        if self.operations == self.cut_at:
            # Part of it is done, and the byte in hand is left undefined.
            self.detach()
            self.cut = True
            done = self._random.randrange(len(data))
            self.image[start : start + done + 1] = data[:done] + self._random.randbytes(1)
        self._live[start : start + len(data)] = data
        return 0

    def read(self, _: object, block: int, offset: int, size: int) -> bytearray:
        self.reads += 1
        self.busy += self.driver.read_s + size * self.driver.byte_s
        return self._live[block * BLOCK + offset : block * BLOCK + offset + size]

    def prog(self, _: object, block: int, offset: int, data: bytes) -> int:
        start, size = block * BLOCK + offset, len(data)
        kept = int.from_bytes(self._live[start : start + size]) & int.from_bytes(data)  # only an erase sets bits
        return self._change(start, kept.to_bytes(size), PAGE_S * size / 256)

    def erase(self, _: object, block: int) -> int:
        self.erases[block] += 1
        return self._change(block * BLOCK, b"\xff" * BLOCK, ERASE_S)

    def sync(self, _: object) -> int:
        return 0
