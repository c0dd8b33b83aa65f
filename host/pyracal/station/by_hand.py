"""What a person has a station do: move, take a zero, measure a channel, and keep a note or a gain."""

import datetime as dt
from collections.abc import Callable
from typing import Any

from ..errors import InputError
from .link.operations import upload
from .link.protocol import Link, Refusal

_NOTE_BYTES = 500
_SOURCE_BYTES = 60
_LIT_MICROVOLTS = 10


def _until(link: Link, done: Callable[[dict[str, Any]], bool]) -> dict[str, Any]:
    """Wait for a move. Ctrl-C stops the motors."""
    try:
        while not done(status := link.ask("status")) and status["state"].startswith("by hand"):
            link.port.pause(0.5)
    except KeyboardInterrupt:
        link.ask("stop")
        raise
    if status["failure"]:
        raise InputError(f"{link.port.name}: {status['failure']}")
    return dict(status)


def carry_out(link: Link, command: str) -> dict[str, Any]:
    link.ask(command)
    return _until(link, lambda status: status["state"] == "by hand: point" and status["tracker"]["on_sun"])


def await_zero(link: Link) -> None:
    while (reply := link.ask("status"))["state"] == "taking a zero":
        link.port.pause(0.5)
    if reply["failure"]:
        raise InputError(f"{link.port.name}: {reply['failure']}; cap it, wait a minute, and try again")


def measure(link: Link, channel: int) -> dict[str, int]:
    return dict(link.ask(f"measure {channel}", timeout=10))


def survey_bus(link: Link, wanted: bool | None) -> list[list[str]]:
    """What answers on the Modbus line, as rows of the self-test.

    Unless it is `wanted`, it is left out where a campaign has no use for the line, or the board has none.
    """
    status = link.ask("status")
    if wanted is False or not wanted and ("instruments" in status and "bus" not in status):
        return []
    try:
        found = link.ask("bus", timeout=150)
    except Refusal:
        if wanted:
            raise
        return []
    known = {entry.get("address") for entry in status.get("instruments", [])}
    line = f"at {found['baud']} baud, parity {found['parity']}"
    answers = ", ".join(
        f"{address}{'' if address in known else ' (not in the campaign)'}" for address in found["answers"]
    )
    rows = [["Modbus", "ok", f"{line}, these addresses answer: {answers}"]]
    if not answers:
        why = "something talks unasked, such as a GPS or another master" if found["busy"] else "no address answers"
        rows = [["Modbus", "note", f"{line}, {why}"]]
    if garbled := ", ".join(map(str, found["garbled"])):
        rows.append(
            ["Modbus", "FAIL", f"garbled replies from {garbled}; give each sensor its own address, and check the line"]
        )
    return rows


def placement_signal(link: Link, channel: int, first: bool) -> float:
    """In µV, for a survey of the lamp. The `first` is what the others are divided by."""
    microvolts = round(measure(link, channel)["nV"] / 1000, 2)
    if first and microvolts < _LIT_MICROVOLTS:
        raise InputError(f"channel {channel} reads {microvolts} µV; switch the lamp on and let it warm up")
    return microvolts


def as_note(text: str) -> str:
    """On one line, as the event log takes it."""
    text = " ".join(text.split())
    if not 0 < len(text.encode(errors="replace")) <= _NOTE_BYTES or not text.isprintable():
        raise InputError(f"a note holds 1 to {_NOTE_BYTES} bytes of printable text")
    return text


def check_source(source: str) -> None:
    if not 0 < len(source.encode()) <= _SOURCE_BYTES:
        raise InputError(f"--source must hold 1 to {_SOURCE_BYTES} bytes of text")


def gain_correction(zero: dict[str, int], span: dict[str, int], applied: float) -> int:
    """In ppm, from two replies to `measure` and the µV applied for the second."""
    measured = (span["nV"] - zero["nV"]) / 1000
    if abs(measured / applied - 1) > 0.004:
        raise InputError(
            f"the chip reads {measured / 1000:.4f} mV for {applied / 1000:g} mV, beyond what its reference can be off;"
            " check the value, the polarity and the channel. Nothing was stored"
        )
    if (wander := max(span["range"], zero["range"]) / 1000) > 1e-4 * abs(applied):
        raise InputError(f"the voltage wanders by {wander:.1f} µV; let the source settle. Nothing was stored")
    return round((applied / measured - 1) * 1e6)


def store_gain(link: Link, channel: int, zero: dict[str, int], millivolts: float, source: str) -> tuple[int, int]:
    """Measure the voltage now applied against the earlier `zero`. Return the chip, and its correction in ppm."""
    if not 10 <= abs(millivolts) <= 75:
        raise InputError(f"{millivolts:g} mV is not between 10 and 75 mV; nothing was stored")
    span = measure(link, channel)
    ppm = gain_correction(zero, span, millivolts * 1000)
    entry = {"chip": span["chip"], "ppm": ppm, "date": str(dt.date.today()), "source": source}
    link.ask(f"gain {upload(link, entry)}")
    return span["chip"], ppm
