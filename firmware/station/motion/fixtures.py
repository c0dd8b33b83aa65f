"""What a campaign moves or switches. Where the station lacks a part, the operator stands in."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from ..drivers.board import Board
    from ..drivers.stepper import Motors
    from ..storage.setup import Setup
    from ..timing.gate import Gate
    from .lamp import Lamp
    from .shade import Shade
    from .tracker import Tracker
    from .turntable import Turntable


class Fixtures:
    """A part's code is loaded only where the set-up has that part."""

    def __init__(
        self, board: "Board", setup: "Setup", gate: "Gate", lamp: "Lamp", ask: "Callable[[str, str], Awaitable[None]]"
    ) -> None:
        self._ask_operator = ask
        self._known: dict[str, bool] = {}  # what the operator has already been asked for
        self.lamp = lamp
        self.motors: Motors | None = None
        self.tracker: Tracker | None = None
        self.disc: Shade | None = None
        self._turntable: Turntable | None = None
        if setup.shade or setup.tracker or setup.turntable:
            self._fit_motors(board, setup, gate)

    def _fit_motors(self, board: "Board", setup: "Setup", gate: "Gate") -> None:
        from ..drivers import stepper

        self.motors = stepper.Motors(board, gate.wait, setup.stop_input, setup.stall_input)
        if setup.turntable:
            from . import turntable

            self._turntable = turntable.Turntable(board, self.motors, setup.turntable)
        if setup.shade:
            from . import shade

            self.disc = shade.Shade(board, self.motors, gate, setup.shade)

    def safe(self) -> None:
        """Motors and lamp off. It never waits, so it can be called from anywhere."""
        if self.motors:
            self.motors.off()
        if self.disc:
            self.disc.safe()
        self.lamp.switch(False)
        self._known = {}

    async def _ask(self, part: str, state: bool, code: str, text: str) -> None:
        if self._known.get(part) != state:
            await self._ask_operator(code, text)
            self._known[part] = state

    async def shade(self, closed: bool) -> None:
        if self.disc:
            await self.disc.move(closed)
        elif closed:
            await self._ask("shade", closed, "shade", "Shade the instruments.")
        else:
            await self._ask("shade", closed, "unshade", "Take the shade away.")

    async def place(self, second: bool, text: str) -> None:
        """Bring the instruments into their first or second position. `text` asks the operator for that."""
        if self._turntable:
            await self._turntable.turn(second)
        else:
            await self._ask("place", second, "position-2" if second else "position-1", text)

    async def light(self, on: bool) -> None:
        if not self.lamp.relay:
            state = "on" if on else "off"
            await self._ask("lamp", on, "lamp-" + state, "Switch the lamp %s." % state)
        self.lamp.switch(on)
