"""What daytime air temperature a site and season make likely. A rough guide for doubting data, never a measurement."""

import math
from typing import NamedTuple

from ..campaign.model import Site
from ..times import utc

_WARMEST_DAY = 200  # of the year, north of the equator


class Usual(NamedTuple):
    """Daytime means in °C, from the coldest to the warmest climate of that latitude and height."""

    cold: float
    warm: float

    @property
    def middle(self) -> float:
        return (self.cold + self.warm) / 2

    def beyond(self, celsius: float) -> float:
        """Kelvin above the warm end; negative below the cold one; 0 between them."""
        return celsius - min(max(celsius, self.cold), self.warm)


def usual_temperatures(site: Site, time: float) -> Usual:
    """Inland, the seasons swing by several times as much as on a coast, and a site may be either."""
    latitude = abs(site.latitude)
    season = math.cos(2 * math.pi * (utc(time).timetuple().tm_yday - _WARMEST_DAY) / 365.25)
    summer = season if site.latitude >= 0 else -season
    by_day = 32 - 0.55 * max(latitude - 15, 0)
    kilometres = site.altitude / 1000
    return Usual(
        cold=by_day - 6.5 * kilometres + latitude * summer * (0.1 if summer > 0 else 0.5),
        warm=by_day - 3.0 * kilometres + latitude * summer * (0.3 if summer > 0 else 0.08),
    )
