"""A board's flash with real littlefs on it, where the power can fail in mid-operation."""

import random
from typing import Any, cast

from littlefs import LittleFS

BLOCK = 4096
BLOCKS = {"pico": 352, "esp32": 512}
ERASE_S, PAGE_S = 0.045, 0.0007


class Flash:
    """littlefs's block device. `image` is what survives."""

    def __init__(self, blocks: int, image: bytes | None = None) -> None:
        self.blocks = blocks
        self.image = bytearray(image or b"\xff" * (blocks * BLOCK))
        self.erases = [0] * blocks
        self.operations = 0
        self.busy = 0.0  # seconds spent since the runtime last collected them
        self.cut_at: int | None = None  # the operation during which the power fails
        self.cut = False
        self._live = self.image
        self._random = random.Random(0)

    def mount(self) -> Any:
        """With MicroPython's own parameters. Blank flash is formatted."""
        self._live, self.cut = self.image, False
        return LittleFS(
            context=cast(Any, self),
            block_size=BLOCK,
            block_count=self.blocks,
            read_size=32,
            prog_size=256,
            cache_size=1024,
            lookahead_size=32,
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
        return self._live[block * BLOCK + offset : block * BLOCK + offset + size]

    def prog(self, _: object, block: int, offset: int, data: bytes) -> int:
        return self._change(block * BLOCK + offset, data, PAGE_S * len(data) / 256)

    def erase(self, _: object, block: int) -> int:
        self.erases[block] += 1
        return self._change(block * BLOCK, b"\xff" * BLOCK, ERASE_S)

    def sync(self, _: object) -> int:
        return 0
