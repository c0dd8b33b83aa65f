"""What a set-up's sequence must still know after a reboot."""

from ..storage import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..storage.setup import Setup


class Memory:
    def __init__(self, setup: "Setup") -> None:
        self.values: dict[str, Any] = store.load_for(setup, "memory") or {"setup": setup.number}

    def get(self, key: str, default: "Any" = None) -> "Any":
        return self.values.get(key, default)

    def remember(self, *pairs: "Any") -> None:
        """Key, value, key, value, ...: all are stored, or none."""
        for at in range(0, len(pairs), 2):
            self.values[pairs[at]] = pairs[at + 1]
        store.save("memory", self.values, large=True)
