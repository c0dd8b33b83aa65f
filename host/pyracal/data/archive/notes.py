"""The operator's notes in a station's log. They are internal, unless they begin with a mark for certificates."""

_MARK = "[for the certificate"


def marked(text: str, serial: str | None = None) -> str:
    """For one instrument's certificate, or for all."""
    return f"{_MARK}{f' of {serial}' if serial else ''}] {text}"


def for_certificate(text: str, serials: list[str]) -> str | None:
    """The note without its mark, if it is for the instrument that goes by those serials."""
    marks = [marked("", serial) for serial in (None, *serials)]
    return next((text.removeprefix(mark) for mark in marks if text.startswith(mark)), None)
