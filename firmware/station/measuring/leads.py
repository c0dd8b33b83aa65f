"""What is known of the instruments' wires, and when they are next tested. wires.py does the testing."""

_PERIOD_S = 540  # a little less than the shortest series outdoors
_RESISTANCES_S = 28800


class Leads:
    def __init__(self, count: int) -> None:
        self._count = count
        self.open: list[int] = []  # indices of the instruments
        self.restart()

    def restart(self) -> None:
        """While the station was not measuring, anything may have been done to them."""
        self.waiting = 0  # instruments that the round in hand has yet to test
        self.began = self.before = 0  # of that round, and of the one before
        self.weighed = 0  # when the last round began that measured resistances too
        self.dividers = -1  # thermistors whose fixed resistor that round has measured; -1 once none is left

    def due(self, now: int, between_series: bool) -> bool:
        """Whether there is any to test. It begins a round where it is time."""
        if between_series and not self.waiting and not 0 <= now - self.began < _PERIOD_S:
            self.waiting, self.before, self.began = self._count, self.began, now
            if not 0 <= now - self.weighed < _RESISTANCES_S:
                self.weighed, self.dividers = now, 0
        return bool(self.waiting or self.open) or self.dividers >= 0
