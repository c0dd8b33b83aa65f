"""A host that keeps asking an emulated station while it measures."""

import random
import re
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyracal import loading
from pyracal.bench import demo, scenario
from pyracal.bench.cpython import Processor
from pyracal.bench.flash import Flash
from pyracal.bench.rp2040 import heap, images
from pyracal.bench.rp2040.emulator import Emulator
from pyracal.bench.runtime import BenchPort
from pyracal.calibration.methods import METHODS
from pyracal.campaign import Campaign
from pyracal.campaign.modbus import Sensor
from pyracal.campaign.write import to_toml
from pyracal.data.archive.runs import runs_of
from pyracal.data.archive.store import Archive, open_archive
from pyracal.errors import InputError
from pyracal.station.link import operations
from pyracal.station.link.protocol import Link, Refusal
from pyracal.station.link.pull import pull

COMMANDS = ("status", "typed status", "pull", "selftest", "configure")
FURTHER_COMMANDS = ("stop", "reboot", "notes", "too large")
_BREAKS_A_SERIES = ("selftest", "configure", "stop", "reboot", "too large")
_SHORT_OF_MEMORY = re.compile(rb"MemoryError[^\r]*|the reply broke off")
MORNING = demo.START + 9 * 3600
_SENSOR = Sensor(map="eko", address=1)


@dataclass
class Outcome:
    reboots: int = 0  # other than those asked for
    late_ms: int = 0
    readings: int = 0
    lost_readings: int = 0  # other than to a command that is meant to pause the campaign
    largest_block: int = 1 << 30  # bytes, the least seen
    free: int = 1 << 30
    pauses: list[tuple[float, float]] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)  # of commands, also where a repeat then succeeded


class _WatchedPort(BenchPort):
    """Notes each lack of memory that the station tells of, which a host would hide by asking again."""

    def __init__(self, board: Emulator, failures: list[str]) -> None:
        super().__init__(board)
        self._failures, self._line = failures, b""

    def read(self, timeout: float) -> bytes:
        data = super().read(timeout)
        *lines, self._line = (self._line + data).split(b"\n")
        self._failures += [found[0].decode() for line in lines if (found := _SHORT_OF_MEMORY.search(line))]
        return data


def full_table(method: str, channels: int, **keys: Any) -> Campaign:
    """A campaign that uses every one of that many channels, with serials as long as makers'."""
    known = {"sensitivity": 9.87, "uncertainty": 1}
    roles = METHODS[method].needs
    instruments = [{"role": role} | known for role in roles] + [{"role": "test"}] * (channels - len(roles))
    station: dict[str, Any] = {"wiring": "pseudo-differential" if channels > 20 else "differential"}
    if "pyrheliometer" in roles:
        station |= {"tracker": {"steps_per_degree": 5, "azimuth_limits": [-135, 135]}, "shade": {}}
    fields = keys | {
        "method": method,
        "site": {"latitude": 39.742, "longitude": -105.18, "altitude": 1829},
        "station": station | keys.get("station", {}),
        "instrument": [
            entry | {"serial": f"S26{channel:05d}", "channel": channel} for channel, entry in enumerate(instruments, 1)
        ],
    }
    return loading.parse(to_toml(fields), Path("full.toml"))


def _after_two_series(built: scenario.Scenario, extra: dict[str, bytes]) -> Flash:
    """The flash of a station that has series to report and records to give. CPython makes them quicker."""
    files = images.file_system(extra)
    with closing(Processor(built.bench, flash=files)) as station:
        demo.begin(station, built.campaign)
        station.run(1400)
    return files


def _type_status(board: Emulator) -> None:
    board.send(b"status\r")
    text = b""
    for _ in range(100):
        board.run(0.2)
        if b"\nzero: " in (text := text + board.receive()):
            return
    raise InputError(f"the typed status did not end: {text[-200:]!r}")


def _reconfigure(link: Link, campaign: Campaign) -> None:
    link.ask("stop")
    campaign.cloud_threshold -= 1
    try:
        operations.configure(link, campaign)
    finally:
        link.ask("start")


def _offer_too_much(link: Link, campaign: Campaign) -> None:
    """The set-up in force must outlast one that loads much other code, and is then refused."""
    tracked = full_table("g167-shade", 20, station={"interval": 5, "modbus": {}})
    tracked.instrument[-1] = tracked.instrument[-1].model_copy(update={"channel": None, "modbus": _SENSOR})
    link.ask("stop")
    try:
        operations.configure(link, tracked)
    except Refusal as refusal:
        if "too little memory" not in str(refusal):
            raise
    else:
        operations.configure(link, campaign)
    link.ask("start")


def _give(command: str, board: Emulator, link: Link, campaign: Campaign, archive: Archive) -> None:
    if command == "status":
        if "memory" in (failure := link.ask("status")["failure"]):
            raise InputError(failure)
    elif command == "stop":
        link.ask("stop")
        link.ask("start")
    elif command == "reboot":
        board.power_off()
        board.run(1)
        board.power_on()
        board.run(3)
    elif command == "notes":  # they fill the diagnostic log
        for _ in range(8):
            link.ask(f"note {operations.upload(link, 'The domes were cleaned, and the desiccant was changed.')}")
    elif command == "too large":
        _offer_too_much(link, campaign)
    elif command == "typed status":
        _type_status(board)
    elif command == "pull":
        pull(link, archive)
    elif command == "selftest":
        link.ask("selftest", timeout=60)
    else:
        _reconfigure(link, campaign)


def _count_readings(archive: Archive, interval: int, since: float, outcome: Outcome) -> None:
    taken = {reading.time for run in runs_of(archive) for reading in run.readings if reading.time > since}
    missing = set(range(min(taken, default=0), max(taken, default=0), interval)) - taken
    lost = [time for time in missing if not any(start - 3 < time < end + 5 for start, end in outcome.pauses)]
    outcome.readings, outcome.lost_readings = len(taken) + len(lost), len(lost)


def pester(campaign: Campaign, commands: list[str], extra: dict[str, bytes], folder: Path, pause: float) -> Outcome:
    """Give those commands, up to `pause` seconds apart. `extra` holds the libraries and `heap.boot_file`."""
    built, chance, outcome = scenario.build(campaign, MORNING), random.Random(0), Outcome()
    flash = images.flashed(_after_two_series(built, extra))
    with closing(Emulator(built.bench, flash=flash)) as board, open_archive(folder / "pestered", True) as archive:
        board.power_on()
        link, began = Link(_WatchedPort(board, outcome.failures)), built.bench.time
        for command in commands:
            board.run(chance.uniform(0, pause))
            if command == "configure":  # a new set-up counts its lateness afresh
                outcome.late_ms = max(outcome.late_ms, link.ask("status").get("late_ms", 0))
            start = built.bench.time
            try:
                _give(command, board, link, campaign, archive)
            except InputError as error:
                outcome.failures.append(f"{command}: {error}")
            if command in _BREAKS_A_SERIES:
                outcome.pauses.append((start, built.bench.time))
            block, free = heap.largest_block(board)
            outcome.largest_block, outcome.free = min(outcome.largest_block, block), min(outcome.free, free)
        board.run(campaign.station.interval + 5)
        outcome.late_ms = max(outcome.late_ms, link.ask("status").get("late_ms", 0))
        pull(link, archive)
        outcome.reboots = board.boots - 1 - commands.count("reboot")
        _count_readings(archive, campaign.station.interval, began, outcome)
    return outcome
