"""Adds a note to a station's log."""

from ..data.archive import notes
from ..errors import InputError
from .by_hand import as_note
from .link.operations import upload
from .link.protocol import Link


def worded(text: str, for_certificates: bool = False, serial: str | None = None) -> str:
    """As the log will have it. With a `serial`, it is for that instrument's certificate."""
    text = as_note(text)
    return as_note(notes.marked(text, serial)) if for_certificates or serial is not None else text


def add(link: Link, text: str, serial: str | None = None) -> None:
    """A `serial` that the station does not have is refused, as the note would then reach no certificate."""
    if serial is not None:
        serials = [each["serial"] for each in link.ask("status").get("instruments", []) if each["role"] == "test"]
        if serial not in serials:
            known = ", ".join(serials) or "none"
            raise InputError(f"{link.port.name}: the station has no test instrument {serial!r}; it has {known}")
    link.ask(f"note {upload(link, text)}")
