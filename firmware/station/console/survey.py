"""Asks every Modbus address in turn, to find what is on the line."""

import asyncio

from ..drivers import modbus
from ..drivers.faults import CHECKSUM, NO_DATA
from ..drivers.rs485 import Rs485

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.board import Board
    from ..measuring.bus import Bus
    from ..storage.setup import Setup

_MOST_LISTED = 40


async def _coarsely(ms: int) -> None:
    """Nothing is timed here, and most addresses are silent."""
    await asyncio.sleep_ms(20 if ms == modbus.POLL_MS else max(ms, 0))


async def answering(board: "Board", setup: "Setup | None", bus: "Bus | None") -> dict[str, object]:
    """Any reply counts, a refusal too. `garbled` may be two sensors at one address, or a wrong parity."""
    given = setup.line if setup else None
    baud, parity, stop_bits = (given.baud, given.parity, given.stop_bits) if given else (19200, "even", 1)
    line = bus.line if bus else Rs485(board, bool(setup and setup.gps), baud, parity, stop_bits)
    master = modbus.Master(line, given.timeout if given else 60, _coarsely)
    await asyncio.sleep_ms(500)  # a reply may still be on its way
    line.receive()
    await asyncio.sleep_ms(1100)
    if line.receive().strip(b"\0"):  # a GPS on the same pins, or another master
        return {"baud": baud, "parity": parity, "busy": True, "answers": [], "garbled": []}
    answers: list[int] = []
    garbled: list[int] = []
    known = {sensor.node.address: sensor for sensor in bus.sensors} if bus else {}
    for address in range(1, 248):
        if bus and (sensor := known.get(address)):  # the bus must know of every request that it may yet answer
            fault = await bus.ask(sensor, sensor.signal)
        else:
            fault, _ = await master.read(modbus.request(address, 3, 0, 1))
        if fault != NO_DATA and len(answers) + len(garbled) < _MOST_LISTED:
            (garbled if fault == CHECKSUM else answers).append(address)
    return {"baud": baud, "parity": parity, "busy": False, "answers": answers, "garbled": garbled}
