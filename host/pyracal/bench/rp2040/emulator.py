"""The bench's end of the bridge: turns the emulator's pin and bus events into the chips' terms."""

import math
import subprocess
import tempfile
from pathlib import Path

from ...errors import InputError
from .. import fetch
from ..rs485 import Framing
from ..wiring import Bench
from . import images


class Emulator:
    """Implements `Runtime`. It counts instruction cycles, and ignores flash cache misses."""

    def __init__(
        self, bench: Bench, seed: int = 1, flash: bytes | bytearray | None = None, plain: bool = False
    ) -> None:
        """`flash` is the whole 2 MiB; by default MicroPython with the firmware. `plain` does without thumb.mjs."""
        if bench.board != "pico":
            raise InputError("only the Pico can be emulated")
        self.bench = bench
        self.powered = False
        self.boots = 0
        self.cut_time = 0.0
        self.cpu_seconds = self.flash_seconds = 0.0  # totals: awake, and held up by the flash
        self.flash_operations = 0
        self._folder = tempfile.TemporaryDirectory()
        self._image = Path(self._folder.name) / "flash.bin"
        self._image.write_bytes(flash or images.flashed())
        command = [fetch.node(), Path(__file__).with_name("bridge.mjs"), fetch.npm("rp2040js", "1.4.1")]
        self._process = subprocess.Popen(
            [*map(str, command), str(images.boot_rom()), str(self._image), str(seed), *["plain"] * plain],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for our side, which then closes it
        )
        bench.on_input = lambda pin, level: self._command(f"input {pin} {level}")
        self._nanos = 0
        self._output = bytearray()
        self._written = bytearray()  # on I²C, since the last address
        self._register = 0
        self._unread = b""
        self._fell = self._low_until = 0.0  # on the 1-Wire bus

    def _say(self, line: str) -> None:
        assert self._process.stdin
        self._process.stdin.write(line.encode() + b"\n")
        self._process.stdin.flush()

    def _command(self, line: str) -> None:
        assert self._process.stdout
        self._say(line)
        bench, start, first = self.bench, self.bench.time, self._nanos
        for event in self._process.stdout:
            kind, nanos, *fields = event.decode().split()
            if bench.time != start + (self._nanos - first) / 1e9:  # the bench's time was moved
                start, first = bench.time, self._nanos
            self._nanos = int(nanos)
            bench.time = start + (self._nanos - first) / 1e9
            if kind == "done":
                self.cpu_seconds, self.flash_seconds = float(fields[0]) / 1e9, float(fields[1]) / 1e9
                self.flash_operations = int(fields[2])
                return
            if kind == "out":
                self._output += bytes.fromhex(fields[0])
            elif (answer := getattr(self, f"_on_{kind}")(*map(int, fields))) is not None:
                self._say(answer if isinstance(answer, str) else str(int(answer)))
        raise InputError("the emulator stopped; see Node.js's message above")

    def _on_spi(self, byte: int, mode: int) -> int:
        return self.bench.spi(bytes([byte]), mode)[0]

    def _on_uart(self, baud: int, control: int, *frame: int) -> str:
        """`control` is the PL011's line control register."""
        line, now = self.bench.rs485, self.bench.time
        parity = ("odd", "even")[control >> 2 & 1] if control & 2 else "none"
        line.transmit(bytes(frame), now, Framing(round(baud / 1200) * 1200, parity, 2 if control & 8 else 1))
        return " ".join(f"{round(1e9 * (time - now))}:{byte}" for time, byte in line.take(math.inf))

    def _on_address(self, address: int, reading: int) -> bool:
        self._on_stop()
        if reading:
            self._unread = self.bench.rtc.read(self._register, 32, self.bench.time)
        return self.bench.i2c_present(address)

    def _on_write(self, byte: int) -> None:
        self._written.append(byte)

    def _on_read(self) -> int:
        byte, self._unread = self._unread[0], self._unread[1:]
        return byte

    def _on_stop(self) -> None:
        if self._written:
            self._register = self._written[0]
        if len(self._written) > 1:
            self.bench.rtc.write(self._register, bytes(self._written[1:]), self.bench.time)
        self._written.clear()

    def _on_pin(self, pin: int, level: int) -> None:
        bench, now = self.bench, self._nanos / 1e9
        level = bench.resting(pin) if level > 1 else level  # an input
        if pin == bench.pins["one_wire"] and level != bench.levels.get(pin, 1):
            if not level:
                self._fell = now
                self._low_until = 0 if bench.thermometer.level() else now + 45e-6
            elif now - self._fell > 400e-6:
                self._low_until = now + 200e-6 if bench.thermometer.reset() else 0
            else:
                bench.thermometer.slot(int(now - self._fell < 15e-6), bench.time)
        bench.drive(pin, level)

    def _on_inputs(self) -> int:
        levels = sum(self.bench.sense(pin) << pin for pin in range(30))
        return levels & ~(1 << self.bench.pins["one_wire"]) if self._nanos / 1e9 < self._low_until else levels

    def _on_reset(self) -> None:
        self.boots += 1
        self.bench.release(power_lost=False)

    def _on_cut(self) -> None:
        self.powered, self.cut_time = False, self.bench.time
        self.bench.release(power_lost=True)

    def power_on(self) -> None:
        self.boots += not self.powered
        self.powered = True
        self._command("on")

    def power_off(self) -> None:
        self._command("off")
        self._on_cut()

    def cut_power_in(self, operations: int) -> None:
        """Fail in the middle of that flash operation from now."""
        self._command(f"cut {operations}")

    def run(self, seconds: float, until_output: bool = False) -> None:
        bench, end = self.bench, self.bench.time + seconds
        while (left := end - bench.time) > 1e-6 and not (until_output and self._output):
            since = bench.time
            self._command(f"run {round((min(left, 0.1) if bench.gps else left) * 1e9)} {int(until_output)}")
            if bench.gps and (sent := bench.gps(since, bench.time)):
                self._command(f"serial {sent.hex()}")

    def send(self, data: bytes) -> None:
        self._command(f"send {data.hex()}")

    def receive(self) -> bytes:
        data = bytes(self._output)
        self._output.clear()
        return data

    def execute(self, code: str) -> str:
        """What the code prints at the raw REPL. It interrupts the firmware, but not its watchdog."""
        self.send(b"\r\x03\x01")
        self.run(1)
        self.receive()
        self.send(code.encode() + b"\x04")
        output, boots = b"", self.boots
        while not output.endswith(b"\x04>") and self.boots == boots:
            self.run(1, until_output=True)
            output += self.receive()
        return output.decode().removeprefix("OK").removesuffix(">").replace("\x04", "")

    def flash(self) -> bytes:
        """The whole flash as it is now."""
        self._command("save")
        return self._image.read_bytes()

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
        self._folder.cleanup()
