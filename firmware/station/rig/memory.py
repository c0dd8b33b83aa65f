"""What a set-up's sequence must still know after a reboot."""

from ..storage import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Memory:
    def __init__(self, setup: int) -> None:
        saved = store.load("memory")
        self._values: dict[str, Any] = saved if saved and saved["setup"] == setup else {"setup": setup}

    def get(self, key: str, default: "Any" = None) -> "Any":
        return self._values.get(key, default)

    def remember(self, *pairs: "Any") -> None:
        """Key, value, key, value, ...: all are stored, or none."""
        for at in range(0, len(pairs), 2):
            self._values[pairs[at]] = pairs[at + 1]
        store.save("memory", self._values)
