"""The demo's campaign for each method."""

from typing import Any

from ..campaign.write import to_toml
from ..errors import InputError, suggestion

ARCHIVE = "demo.sqlite"
MARK = "# Written by `pyracal demo`. Every reading was made on the modelled bench.\n"

_REFERENCE = {"serial": "REF", "role": "reference", "sensitivity": 9.87, "uncertainty": 1.2}
_TESTS: list[dict[str, Any]] = [
    {"serial": "T1", "role": "test", "temperature_coefficient": -0.12},
    {"serial": "T2", "role": "test"},
    {"serial": "T3", "role": "test", "temperature_coefficient": 0.05},
    {"serial": "T4", "role": "test"},
]
# Method: its instruments, its further keys, and the days it runs for.
_DEMOS: dict[str, tuple[list[dict[str, Any]], dict[str, Any], float]] = {
    "iso9847-Ia": ([_REFERENCE, *_TESTS], {}, 3),
}


def demo_campaign(method: str) -> tuple[str, float]:
    """The campaign file's text, and the seconds for which the station runs it."""
    if method not in _DEMOS:
        raise InputError(f"unknown method {method!r}{suggestion(method, _DEMOS) or '; known are ' + ', '.join(_DEMOS)}")
    instruments, keys, days = _DEMOS[method]
    fields = {
        "method": method,
        "site": {"name": "Modelled site", "latitude": 39.742, "longitude": -105.18, "altitude": 1829},
        "data": [{"archive": ARCHIVE}],
        "instrument": [
            instrument | {"channel": channel, "manufacturer": "Modelled", "model": "Thermopile"}
            for channel, instrument in enumerate(instruments, 1)
        ],
    }
    return MARK + to_toml(fields | keys), days * 86400
