"""A DS18B20 thermometer, slot by slot on its 1-Wire bus."""

from collections.abc import Callable, Generator

_POWER_ON = bytes.fromhex("50054b467fff0c10")

Slots = Generator[int, int, None]  # yields the level it leaves the wire at, and is sent the master's bit


def crc8(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x8C if crc & 1 else 0)
    return crc


class Ds18b20:
    def __init__(self, air: Callable[[float], float]) -> None:
        self.air = air
        self.present = True
        self.false_pad: bytes | None = None  # nine bytes to send instead of the scratchpad
        self._pad = _POWER_ON
        self._ready_at: float | None = None
        self._now = 0.0
        self._slots: Slots | None = None
        self._level = 1

    def reset(self) -> bool:
        """Whether it answers with a presence pulse."""
        self._slots = self._serve() if self.present else None
        self._level = next(self._slots) if self._slots else 1
        return self.present

    def level(self) -> int:
        """What it will do to the wire in the next slot: 0 holds it low."""
        return self._level

    def slot(self, bit: int, now: float) -> int:
        """One time slot. The master reads by writing a 1."""
        level, self._now = self._level, now
        if self._slots:
            self._level = self._slots.send(bit)
        return bit & level

    def _byte(self) -> Generator[int, int, int]:
        value = 0
        for bit in range(8):
            value |= (yield 1) << bit
        return value

    def _serve(self) -> Slots:
        if (yield from self._byte()) == 0xCC:
            command = yield from self._byte()
            if self._ready_at is not None and self._now >= self._ready_at:
                raw = round(self.air(self._ready_at) * 16)
                self._pad = raw.to_bytes(2, "little", signed=True) + bytes(
                    [0x4B, 0x46, 0x7F, 0xFF, 16 - raw % 16, 0x10]
                )
                self._ready_at = None
            if command == 0x44:
                self._ready_at = self._now + 0.75
            elif command == 0xBE:
                for byte in self.false_pad or self._pad + bytes([crc8(self._pad)]):
                    for bit in range(8):
                        yield byte >> bit & 1
        while True:
            yield 1
