"""RMC sentences from a GPS receiver."""

from ..drivers.ds3231 import to_seconds

_EARLIEST = 1735689600  # 2025: an older date is a receiver with no almanac, or 1024 weeks behind


def _angle(text: str, side: str, sides: str, most: int) -> float:
    whole, _, fraction = text.partition(".")
    if not (whole + fraction).isdigit() or len(whole) < 4 or len(side) != 1 or side not in sides:
        raise ValueError
    minutes = float(text[len(whole) - 2 :])
    angle = int(whole[:-2]) + minutes / 60
    if minutes >= 60 or angle > most:
        raise ValueError
    return angle if side == sides[0] else -angle


def parse(line: bytes) -> tuple[int, float, float] | None:
    """Unix seconds, latitude and longitude of a valid fix; None for any other line."""
    start, star = line.rfind(b"$"), line.rfind(b"*")
    if not 0 <= start < star < start + 82 or line[start + 3 : start + 7] != b"RMC,":
        return None
    check = 0
    for byte in line[start + 1 : star]:
        check ^= byte
    try:
        fields = line[start + 1 : star].decode().split(",")
        clock, _, fraction = fields[1].partition(".")
        digits = clock + fields[9]
        if line[star + 1 : star + 3].upper() != b"%02X" % check or fields[2] != "A" or fraction.strip("0"):
            return None
        # A mode of E, M, N or S is dead reckoning, typed in, none or simulated.
        if (
            len(clock) != 6
            or len(digits) != 12
            or not digits.isdigit()
            or fields[12:13] in (["E"], ["M"], ["N"], ["S"])
        ):
            return None
        hour, minute, second, day, month, year = [int(digits[at : at + 2]) for at in range(0, 12, 2)]
        seconds = to_seconds(year, month, day, hour, minute, second)
        if seconds is None or seconds < _EARLIEST or year >= 80:
            return None
        return seconds, _angle(fields[3], fields[4], "NS", 90), _angle(fields[5], fields[6], "EW", 180)
    except (ValueError, IndexError):
        return None
