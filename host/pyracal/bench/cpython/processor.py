"""A modelled processor. The firmware runs in a thread, which takes turns with the caller."""

import math
import random
import threading
import traceback
from types import SimpleNamespace
from typing import Any

from ...resources import board_files
from ..flash import Flash
from ..wiring import Bench
from .chips import CHIPS
from .console import Console
from .deflate import deflate_module
from .files import Files
from .importer import Importer
from .loop import Loop
from .machine import machine_module, onewire_module, time_module

_BOOT_S = 1.0
_SOURCE_PER_BLOCK = 9500  # bytes of source that fill a block, compiled and packed
_LIBRARY_BLOCKS = 8


class Halt(BaseException):
    """Unwinds the firmware at a reset or a power cut. Nothing that it does meanwhile has effect."""


class Processor:
    """Implements `Runtime`. Floats are double and the heap is endless, unlike a board's."""

    def __init__(self, bench: Bench, seed: int = 0, flash: Flash | None = None) -> None:
        self.bench = bench
        self.flash = flash or Flash.of(bench.board)
        self.chip = CHIPS[bench.board]
        self.console = Console(self.chip, self.spend)
        self.libraries = True  # whether logging and datetime are installed
        self.free_heap = 60000  # what `gc.mem_free` says; no allocation fails here
        self.first_tick = 0  # `ticks_ms` at boot; set it high to see it wrap
        self.crystal_error = 20e-6
        self.powered = self.alive = self.cold = False
        self.boots = 0
        self.uptime = self.cut_time = 0.0
        self.watchdog_at = math.inf
        self.modules: dict[str, Any] = {}
        self._random = random.Random(seed)
        self.unique_id = self._random.randbytes(8)
        self._until, self._until_output = 0.0, False
        self._firmware_turn, self._caller_turn = threading.Semaphore(0), threading.Semaphore(0)
        self._thread: threading.Thread | None = None
        self._failure: BaseException | None = None
        if not flash:
            self._reserve_firmware_space()

    def _reserve_firmware_space(self) -> None:
        """The sources run from the host's disk, but their compiled size is taken from the flash."""
        source = sum(path.stat().st_size for path in board_files(self.bench.board).values())
        blocks = source // _SOURCE_PER_BLOCK + _LIBRARY_BLOCKS
        files = self.flash.mount()  # it must outlive the open file
        with files.open("firmware.bin", "wb") as file:
            file.write(bytes(blocks * 4080))
        self.flash.busy = 0

    # The caller's side.

    def power_on(self) -> None:
        if not self.powered:
            self.powered = self.cold = True
            self._thread = threading.Thread(target=self._live, daemon=True)
            self._thread.start()

    def power_off(self) -> None:
        if self.powered:
            self.powered = False
            self._switch()

    def run(self, seconds: float, until_output: bool = False) -> None:
        self._until, self._until_output = self.bench.time + seconds, until_output
        if self.powered:
            self._switch()
        if not self.powered:
            self.bench.time = max(self.bench.time, self._until)

    def _switch(self) -> None:
        self._firmware_turn.release()
        self._caller_turn.acquire()
        if self._failure:
            failure, self._failure = self._failure, None
            raise failure

    def send(self, data: bytes) -> None:
        if self.powered:
            self.console.send(data)

    def receive(self) -> bytes:
        data = bytes(self.console.output)
        self.console.output.clear()
        return data

    def close(self) -> None:
        self.power_off()

    # The firmware's side.

    def reset(self) -> None:
        self.alive = False
        raise Halt

    def spend(self, seconds: float) -> None:
        """Time passes, and nothing else can run."""
        seconds = min(seconds, max(0.0, self.watchdog_at - self.uptime))
        if self.alive:
            self.uptime += seconds
            self.bench.time += seconds / (1 + self.crystal_error)
        if not self.alive or self.uptime >= self.watchdog_at:
            self.reset()

    def sleep_until(self, uptime: float) -> bool:
        """False where it woke early, as the caller has had a turn."""
        left = (self._until - self.bench.time) * (1 + self.crystal_error)
        if self._until_output and self.console.output:
            left = 0
        if left > 1e-6:
            self.spend(max(0.0, min(left, uptime - self.uptime)))
            if self.uptime >= uptime - 1e-9:
                return True
        self._caller_turn.release()
        self._firmware_turn.acquire()
        if not self.powered:
            self.reset()
        if self.console.interrupted:
            self.console.clear()
            raise KeyboardInterrupt
        return False

    def _after_flash(self) -> None:
        if self.flash.cut and self.alive:
            self.cut_time = self.bench.time
            self.powered = self.alive = False
        busy, self.flash.busy = self.flash.busy, 0.0
        self.spend(busy)

    def _live(self) -> None:
        self._firmware_turn.acquire()
        try:
            while self.powered:
                self._boot()
                self.cold = False
        except BaseException as error:  # noqa: BLE001 - a fault of the bench, raised again in the caller
            self._failure, self.powered = error, False
        finally:
            self._caller_turn.release()

    def _boot(self) -> None:
        self.boots += 1
        self.alive, self.uptime, self.watchdog_at = True, 0.0, math.inf
        self.console.restart()
        loop, files = Loop(self), Files(self.flash, self._after_flash, self._random)
        try:
            if self.chip.boot_text:
                self.console.write(self.chip.boot_text)
            self.spend(_BOOT_S)
            try:
                self._importer(loop, files).load("main")
            except (Exception, KeyboardInterrupt):  # noqa: BLE001 - as MicroPython, print it and prompt
                self.console.write(traceback.format_exc().encode())
            self._prompt()
        except Halt:
            files.abandon()
            loop.close()
            self.bench.release(power_lost=not self.powered)

    def _prompt(self) -> None:
        self.console.write(b">>> ")
        while True:
            try:
                self.sleep_until(self.uptime + 3600)
            except KeyboardInterrupt:
                pass
            if self.console.waiting():
                self.console.clear()
                self.console.write(b"\r\n>>> ")

    def _importer(self, loop: Loop, files: Files) -> Importer:
        console = self.console
        stream = SimpleNamespace(buffer=console)
        poller = SimpleNamespace(register=lambda *_: None, poll=lambda _: [1] * console.waiting())
        self.modules = {
            "asyncio": loop.module(),
            "deflate": deflate_module(),
            "gc": SimpleNamespace(collect=lambda: None, mem_free=lambda: self.free_heap, threshold=lambda _: None),
            "machine": machine_module(self),
            "micropython": SimpleNamespace(const=lambda value: value),
            "onewire": onewire_module(self),
            "os": files.module(),
            "select": SimpleNamespace(poll=lambda: poller, POLLIN=1),
            "time": time_module(self),
            "vfs": files.vfs_module(),
        }
        if self.chip.platform == "esp32":
            self.modules["flashbdev"] = SimpleNamespace(bdev=self.flash)
        self.modules["sys"] = SimpleNamespace(
            platform=self.chip.platform,
            implementation=SimpleNamespace(
                version=(1, 26, 1, "") if console.times_out else (1, 25, 0, ""), _machine=self.chip.machine
            ),
            stdin=stream,
            stdout=stream,
            modules=self.modules,
            print_exception=lambda error, file: traceback.print_exception(error, file=file),
        )
        replaced = {"open": files.open, "print": lambda text: console.write(f"{text}\r\n".encode())}
        return Importer(self.bench.board, self.modules, replaced, self.libraries)
