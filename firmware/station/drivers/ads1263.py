"""Texas Instruments ADS1263 (data sheet SBAS661), on SPI mode 1.

ADC1 runs with chop, the FIR filter at 20 SPS and the internal 2.5 V reference. The START pin must be low.
No ready or reset pin is needed: the status byte and opcodes do their work.

A `mux` has the two pins in its low byte. Its high byte says how MODE2 differs from that of gain 32.
"""

import asyncio

from micropython import const

from ..errors import DeviceError
from . import faults

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import SPI, Pin

# A chopped result takes 104.4 ms, or 2 % more on a slow internal oscillator.
CONVERSION_MS = const(108)
INPUTS = const(10)  # AIN0 to AIN9
AINCOM = const(10)  # its code in a multiplexer
GAIN_1 = const(0x5000)  # in a mux
MICROVOLTS = 0.009313225746  # per count of 24 bits, at gain 32

_RESET = const(0x06)
_START1 = const(0x08)
_STOP1 = const(0x0A)
_RDATA1 = const(0x12)
_RREG = const(0x20)
_WREG = const(0x40)

_ID = const(0x00)
_POWER = const(0x01)
_MODE0 = const(0x03)
_MODE2 = const(0x05)
_USUAL_MODE = const(0x54)

_NEW1 = const(0x40)
_CHECKSUM_OFFSET = const(0x9B)
_TRIES = const(3)

# POWER to REFMUX: bias and reference on, status and checksum, chop, FIR, gain 32 at 20 SPS, inputs
# parked on AINCOM, no offset or gain calibration, no excitation, internal reference.
_SETTINGS = b"\x03\x05\x10\x80\x54\xaa\x00\x00\x00\x00\x00\x40\xbb\x00\x00"
_PARK = bytes((_STOP1, _WREG | _MODE2, 1, _USUAL_MODE, 0xAA))
_READ_FRAME = bytes((_RDATA1, 0, 0, 0, 0, 0, 0))


class Ads1263:
    """Several may share a bus. No method awaits with the chip selected."""

    def __init__(self, spi: "SPI", select: "Pin") -> None:
        self._spi = spi
        self._select = select
        self._frame = bytearray(7)
        # Only a change while it runs is sure to erase a held result; STOP1 lets the conversion in hand finish.
        self._switch = bytearray((_STOP1, _START1, _WREG | _MODE2, 1, 0, 0, _RREG | _MODE2, 1, 0, 0))
        self._echo = bytearray(10)
        self._parked = bytearray(5)
        self._settings = _SETTINGS
        self._wrong_input = False
        self.busy = 0  # tasks that are setting it up, or using ADC2
        self.code = 0  # the top 28 bits of the last result, which stay a small integer
        self.ready = False
        self.problem = ""

    def _transfer(self, out: bytes | bytearray, back: bytearray) -> bytearray:
        self._select(0)
        self._spi.write_readinto(out, back)
        self._select(1)
        return back

    def command(self, *out: int) -> bytearray:
        return self._transfer(bytes(out), bytearray(len(out)))

    def registers(self, first: int, count: int) -> bytes:
        out = bytes((_RREG | first, count - 1)) + bytes(count)
        return bytes(self._transfer(out, bytearray(count + 2))[2:])

    def write(self, first: int, values: bytes) -> None:
        """Write registers and read them back, as register traffic carries no check byte."""
        self.command(_WREG | first, len(values) - 1, *values)
        for offset, found in enumerate(self.registers(first, len(values))):
            if found != values[offset]:
                raise DeviceError(
                    "register %02Xh should hold %02Xh but reads %02Xh; check DIN, DOUT and SCLK"
                    % (first + offset, values[offset], found)
                )

    def bias_common(self, on: bool) -> None:
        """On supplies of ±2.5 V, AINCOM is earthed and needs no bias."""
        settings = _SETTINGS if on else b"\x01" + _SETTINGS[1:]
        if settings != self._settings:
            self._settings, self.ready = settings, False

    async def configure(self) -> None:
        """Reset the chip, check that it is an ADS1263, and set it up."""
        self.ready = False
        self.busy += 1
        try:
            self.command(_RESET)
            await asyncio.sleep_ms(1)
            identity, power = self.registers(_ID, 2)
            if power != 0x11:
                raise DeviceError("no ADS1263 answers; check its select line, DOUT, and 5 V on AVDD")
            if identity >> 5 != 1:
                raise DeviceError("device ID %d is not an ADS1263's 1 (0 is an ADS1262)" % (identity >> 5))
            self.write(_POWER, self._settings)
            await asyncio.sleep_ms(60)  # the reference settles
        except DeviceError as error:
            self.problem = str(error)
            raise
        finally:
            self.busy -= 1
        self.ready = True
        self.problem = ""

    def fail(self, problem: str) -> None:
        if self.ready:
            self.ready = False
            self.problem = problem

    def convert(self, mux: int) -> None:
        """Begin converting an input. `collect` has its result `CONVERSION_MS` later."""
        switch, echo = self._switch, self._echo
        switch[4] = mux >> 8 ^ _USUAL_MODE
        switch[5] = mux & 0xFF
        self._select(0)  # as `_transfer`, whose call would cost a scan a millisecond
        self._spi.write_readinto(switch, echo)
        self._select(1)
        self._wrong_input = echo[9] != switch[5] or echo[8] != switch[4]

    def collect(self) -> int:
        """Fetch the result into `code`, and return its flags. NO_DATA alone may mean "not yet"."""
        self.code = 0
        if not self.ready:
            return faults.NO_DATA
        frame = self._frame
        self._select(0)
        self._spi.write_readinto(_READ_FRAME, frame)
        self._select(1)
        status = frame[1]
        if status & 1:
            self.fail("it reset itself; check its supply")
            return faults.RESET
        if not status & _NEW1:  # before the checksum, which reads 0 until there is a result
            return faults.NO_DATA
        tries = _TRIES
        while (frame[2] + frame[3] + frame[4] + frame[5] + _CHECKSUM_OFFSET) & 0xFF != frame[6]:
            tries -= 1
            if not tries:
                return faults.CHECKSUM
            self._transfer(_READ_FRAME, frame)  # the chip still holds the result
            status |= frame[1]
        code = frame[2] << 20 | frame[3] << 12 | frame[4] << 4 | frame[5] >> 4
        self.code = code - 0x10000000 if frame[2] & 0x80 else code
        fault = faults.REGISTERS if self._wrong_input else 0
        if status & 0x1E:
            fault |= faults.REFERENCE if status & 0x10 else 0
            fault |= faults.RANGE if status & 0x0C else 0
            fault |= faults.OVERLOAD if status & 0x02 else 0
        if code == 0x7FFFFFF or code == 0x8000000:  # clipping begins before the chip's alarm
            fault |= faults.OVERLOAD
        return fault

    def finish(self) -> bool:
        """Park, and say whether the settings held throughout."""
        self.park()
        if self.registers(_POWER, len(_SETTINGS)) != self._settings:
            self.fail("its registers changed; check the supply and the SPI wires")
        return self.ready

    def excite(self, current: int) -> None:
        """Drive the sensor-bias current of that code, with no chop. 0 ends it; `finish` checks that it did."""
        self._transfer(bytes((_WREG | _MODE0, 1, 0 if current else 0x10, 0x80 | current)), bytearray(4))

    def park(self) -> None:
        """Stop, at gain 32. This makes the next `convert` a change of input."""
        self._transfer(_PARK, self._parked)
