"""The stored campaign: its configuration, the number of that set-up, and whether it runs."""

from . import store
from .pieces import PIECE, Long

_FILES = ("campaign", "campaign-copy")  # one bad block must not cost the weeks until the next visit


class Settings:
    def __init__(self, next_record: int) -> None:
        # A new station's first set-up number is unlike that of any lost settings, most likely.
        saved = store.load(_FILES[0]) or store.load(_FILES[1]) or {"setup": next_record, "config": "", "running": False}
        self.number: int = saved["setup"]
        text = saved["config"]
        # In pieces of UTF-8, which the journal can write without a copy.
        self.text: list[bytes] = [text[at : at + PIECE].encode() for at in range(0, len(text), PIECE)]
        self.running: bool = saved["running"]

    def save(self, number: int, text: list[bytes], running: bool) -> None:
        """Where the flash fails at the first file, nothing has changed."""
        for name in _FILES:
            store.save(name, {"setup": number, "config": Long(text, False), "running": running}, large=True)
            self.number, self.text, self.running = number, text, running

    def set_running(self, running: bool) -> None:
        self.save(self.number, self.text, running)

    def repair(self) -> None:
        if any([name in store.damaged for name in _FILES]):
            self.set_running(self.running)
