"""From the sun's position to the two axes of a mount that is not quite level.

Mount azimuth is 0 towards the equator and grows clockwise; it may run beyond ±180°.
"""

from math import atan2, cos, degrees, radians, sin, sqrt

from ..storage import store

_MOST_DEGREES = (("azimuth", 360), ("elevation", 20), ("north", 10), ("east", 10))


def stored_alignment(northern: bool) -> dict[str, float]:
    """Until the mount is aligned, it is taken to be level and to face the equator."""
    return store.load("alignment") or {"azimuth": 180 if northern else 0, "elevation": 0, "north": 0, "east": 0}


def adopt_alignment(text: str) -> dict[str, float]:
    from ..storage.fields import parse

    fields = parse(text, "the alignment")
    alignment = {key: fields.number(key, -most, most) for key, most in _MOST_DEGREES}
    store.save("alignment", alignment)
    return alignment


def to_mount(elevation: float, azimuth: float, alignment: dict[str, float]) -> tuple[float, float]:
    """Azimuth within ±180°, and elevation, as the axes count them."""
    level = cos(radians(elevation))
    east, north, up = level * sin(radians(azimuth)), level * cos(radians(azimuth)), sin(radians(elevation))
    lean = radians(alignment["north"])
    north, up = north * cos(lean) - up * sin(lean), north * sin(lean) + up * cos(lean)
    lean = radians(alignment["east"])
    east, up = east * cos(lean) - up * sin(lean), east * sin(lean) + up * cos(lean)
    turn = (degrees(atan2(east, north)) - alignment["azimuth"] + 180) % 360 - 180
    return turn, degrees(atan2(up, sqrt(east * east + north * north))) - alignment["elevation"]


def wind(turn: float, near: float, low: float, high: float) -> float:
    """The equivalent of `turn` that the cables allow and that is nearest to `near`."""
    options = [angle for angle in (turn, turn - 360, turn + 360) if low <= angle <= high]
    return min(options, key=lambda angle: abs(angle - near)) if options else turn
