"""Each chip's gain correction, as measured against a known voltage."""

import json

from ..errors import Refused
from . import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_BYTES = 800  # they share a journal record with the configuration


class Gains:
    """Chips count from 0 here, and from 1 in what is stored and shown."""

    def __init__(self, chips: int) -> None:
        self._chips = chips
        self.stored: dict[str, dict[str, Any]] = store.load("gains") or {}

    def factor(self, chip: int) -> float:
        entry = self.stored.get(str(chip + 1))
        return 1 + entry["ppm"] / 1000000 if entry else 1.0

    def describe(self, chip: int) -> str:
        """Nothing, where it has no correction."""
        entry = self.stored.get(str(chip + 1))
        return "%+d ppm, %s, %s" % (entry["ppm"], entry["date"], entry["source"]) if entry else ""

    def adopt(self, text: str) -> str:
        """Store an uploaded correction, and return a line for the log."""
        from .fields import parse

        fields = parse(text, "the gain correction")
        chip, ppm = fields.whole("chip", 1, self._chips), fields.whole("ppm", -5000, 5000)
        date, source = fields.text("date", 10), fields.text("source", 60, "")
        if len(date) != 10:
            raise Refused("write the date as 2026-06-21")
        stored = dict(self.stored)
        stored[str(chip)] = {"ppm": ppm, "date": date, "source": source}
        if len(json.dumps(stored).encode()) > _MOST_BYTES:
            raise Refused("write the source without control characters")
        self.stored = stored
        store.save("gains", self.stored)
        return "chip %d: %d ppm" % (chip, ppm)
