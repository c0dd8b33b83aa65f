"""Sun position by the PSA algorithm with its 2020 coefficients, arranged for 7-digit floats.

Whole four-year cycles are split off the date as integers, so that no angle grows large.
"""

from math import acos, atan2, cos, degrees, pi, radians, sin, sqrt, tan

LOWEST_USABLE = 20.02  # degrees: the standards' 20°, and the error of our position
NIGHT = -10.0  # below it, readings are zeros
_J2000 = 946728000  # 2000-01-01 12:00 UTC
_PARALLAX = 4.2587e-5  # Earth's radius in astronomical units


class Sun:
    """The sun at one site. Latitude is north positive, longitude east positive, altitude in m."""

    def __init__(self, latitude: float, longitude: float, altitude: float) -> None:
        self.move(latitude, longitude)
        # Refraction scales with the air's density: the standard atmosphere, at 12 °C.
        self._density = (1 - 2.25577e-5 * altitude) ** 5.25588 * 0.99618

    def move(self, latitude: float, longitude: float) -> None:
        self._sin = sin(radians(latitude))
        self._cos = cos(radians(latitude))
        self._longitude = radians(longitude)
        self._solar_offset = int(longitude * 240)

    def northern(self) -> bool:
        return self._sin >= 0

    def day(self, seconds: int) -> int:
        """The number of the local solar day, which changes at mean solar midnight."""
        return (seconds + self._solar_offset) // 86400

    def _declination(self, elevation: float, azimuth: float) -> float:
        """Its sine, from a position."""
        return self._sin * sin(radians(elevation)) + self._cos * cos(radians(elevation)) * cos(radians(azimuth))

    def half_day(self, elevation: float, azimuth: float, lowest: float) -> float:
        """The hour angle at which the sun sinks to `lowest`, on the day that it has that position."""
        sine = self._declination(elevation, azimuth)
        cosine = (sin(radians(lowest)) - self._sin * sine) / max(self._cos * sqrt(1 - sine * sine), 1e-6)
        return degrees(acos(max(-1, min(1, cosine))))

    def has_night(self, seconds: int) -> bool:
        """Whether the sun stays below `NIGHT` for an hour of that day."""
        elevation, azimuth, _ = self.position(seconds)
        return self.half_day(elevation, azimuth, NIGHT) < 172.5

    def position(self, seconds: int) -> tuple[float, float, float]:
        """Refracted elevation, azimuth clockwise from north and hour angle, in degrees."""
        days, second = divmod(seconds - _J2000, 86400)
        cycles, day = divmod(days, 1461)
        fraction = second / 86400
        rest = day + fraction
        node = 2.267127827 - 9.300339267e-4 * (days + fraction)
        anomaly = 6.239468336 - 6.172564e-4 * cycles + 1.720200135e-2 * rest
        ecliptic = (4.894881600 + 5.437565e-4 * cycles + 1.720279602e-2 * rest) + (
            3.338320972e-2 * sin(anomaly) + 3.497596876e-4 * sin(2 * anomaly) - 8.68973e-6 * sin(node)
        )
        obliquity = 4.090904909e-1 - 6.213605399e-9 * days + 4.418094944e-5 * cos(node)
        sine = sin(ecliptic)
        ascension = atan2(cos(obliquity) * sine, cos(ecliptic))
        sin_dec = sin(obliquity) * sine
        cos_dec = sqrt(1 - sin_dec * sin_dec)
        sidereal = (18.697096103 + 2.087008e-3 * cycles + 6.570984737e-2 * rest) % 24 + 24 * fraction
        hour = (sidereal * (pi / 12) + self._longitude - ascension + pi) % (2 * pi) - pi

        meridian = cos_dec * cos(hour)
        east = -cos_dec * sin(hour)
        north = self._cos * sin_dec - self._sin * meridian
        level = sqrt(east * east + north * north)
        elevation = degrees(atan2(self._sin * sin_dec + self._cos * meridian, level) - _PARALLAX * level)
        if elevation > -0.8334:
            elevation += self._density * 0.017 / tan(radians(elevation + 10.3 / (elevation + 5.11)))
        return elevation, degrees(atan2(east, north)) % 360, degrees(hour)
