"""The console's two ends, with each port's buffers and delays."""

from collections.abc import Callable

_ESP32_INPUT = 260
_USB_FIFO = 256


class Console:
    def __init__(self, board: str, spend: Callable[[float], None]) -> None:
        self._uart = board == "esp32"
        self._spend = spend
        self._input = bytearray()
        self.output = bytearray()
        self.host_reads = True  # False: the host holds the port open and takes nothing
        self.interrupted = False
        self.dropped = 0

    def send(self, data: bytes) -> None:
        if b"\x03" in data:
            self.interrupted, data = True, data.replace(b"\x03", b"")
        self._input += data
        if self._uart and len(self._input) > _ESP32_INPUT:
            self.dropped += len(self._input) - _ESP32_INPUT
            del self._input[_ESP32_INPUT:]

    def clear(self) -> None:
        self._input.clear()
        self.interrupted = False

    def waiting(self) -> bool:
        return bool(self._input)

    def read(self, count: int) -> bytes:
        if len(self._input) < count:
            self._spend(60)  # it blocks, until the watchdog ends that
        data = bytes(self._input[:count])
        del self._input[:count]
        return data

    def write(self, data: bytes) -> int:
        data = bytes(data)
        if self._uart:
            self._spend(len(data) * 10 / 115200)
        elif not self.host_reads and len(self.output) + len(data) > _USB_FIFO:
            room = max(0, _USB_FIFO - len(self.output))
            self._spend(1.0 if room else 0.5)  # a partial write is tried once more
            data = data[:room]
        self.output += data
        return len(data)
