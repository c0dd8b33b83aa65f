"""What is known of the instruments' wires, and when they are next tested. wires.py does the testing."""

_PERIOD_S = 540  # a little less than the shortest series outdoors


class Leads:
    def __init__(self) -> None:
        self.open: list[int] = []  # indices of the instruments
        self.restart()

    def restart(self) -> None:
        """While the station was not measuring, anything may have been done to them."""
        self.waiting = 0  # instruments that the round in hand has yet to test
        self.began = self.before = 0  # of that round, and of the one before
        self.weighed = 0  # when the last round began that measured resistances too

    def due(self, now: int, between_series: bool) -> bool:
        return bool(self.waiting) or between_series and not 0 <= now - self.began < _PERIOD_S
