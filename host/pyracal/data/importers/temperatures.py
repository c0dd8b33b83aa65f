"""Temperature columns to °C, by what their headers say."""

import re
import unicodedata

import numpy as np

from ...arrays import Floats
from ..climate import Usual
from ..readings import sample

# Words for "degrees", and what a wrong encoding or a keyboard makes of the sign.
_DEGREES = r"(?:[°˚\u030a*?\ufffd]|(?<![a-z])(?:deg(?:ree)?s?|grad(?:os?)?))[ ._-]*"
_NAMES = {"F": r"fa[h]?renh[ei]{2}t|(?<![a-z])fahr?(?![a-z])", "C": r"celsius|centigrade", "K": r"kelvin"}


def _words(text: str) -> str:
    """In lower case, with AirTempDegF and TF2 taken apart."""
    text = unicodedata.normalize("NFKC", re.sub(r"º|(?<![A-Za-z])o(?=[CFK]\b)", "°", text))
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()


def spelt_out(text: str) -> str | None:
    """A scale that is named, follows a sign for degrees, or stands alone or in brackets."""
    words = _words(text).strip()
    for scale, name in _NAMES.items():
        letter = scale.lower()
        if re.search(rf"{name}|(?:{_DEGREES}|deg){letter}(?![a-z])|^{letter}$|[\[(] *{letter} *[\])]", words):
            return scale
    return None


def _hinted(name: str) -> str | None:
    """A bare letter, as in Temp_F, tempf or AirTF_Avg. It may as well mean "filled" or "sensor F"."""
    found = re.search(r"(?:(?<![a-z])|(?<![a-z])t|temp|tmp|temperature|air|airt)([fk])(?![a-z])", _words(name))
    return found[1].upper() if found else None


def _converted(values: Floats, scale: str | None) -> Floats:
    return (values - 32) / 1.8 if scale == "F" else values - 273.15 if scale == "K" else values


def converted_to_fahrenheit(values: Floats) -> bool:
    """Whether all its values are what tenths of a °C give in °F. Of any others, nearly half would lie between."""
    distinct = np.unique(sample(values))
    tenths = (distinct - 32) / 0.18
    return len(distinct) >= 25 and bool(np.abs(tenths - np.rint(tenths)).max() < 0.051 / 0.18)


def to_celsius(values: Floats, name: str, unit: str, usual: Usual) -> tuple[Floats, str | None]:
    """The column in °C, and the scale that its header gives. A mere hint counts unless the values speak against it."""
    scale = spelt_out(unit) or spelt_out(name)
    if scale is None and (hint := _hinted(name)) and np.isfinite(values).any():
        by_day = np.nanquantile(values, [0.75])
        as_hinted, as_celsius = (abs(usual.beyond(float(_converted(by_day, each)[0]))) for each in (hint, "C"))
        scale = hint if as_hinted <= max(as_celsius, 5) or hint == "F" and converted_to_fahrenheit(values) else None
    return _converted(values, scale), scale
