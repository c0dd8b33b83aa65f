"""The lamp, and since when it has been burning."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import Pin

    from ..timing.clock import Clock


class Lamp:
    """Without a relay, the operator has switched it."""

    def __init__(self, relay: "Pin | None", clock: "Clock") -> None:
        self.relay = relay
        self._clock = clock
        self.lit_at: int | None = None

    def switch(self, on: bool) -> None:
        if self.relay:
            self.relay(on)
        self.lit_at = (self.lit_at or self._clock.now()) if on else None
