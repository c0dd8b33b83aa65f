"""Whether two instruments see the same part of the spectrum."""

import re

from .model import Instrument

_SILICON = re.compile(r"photo(diode|cell|voltaic)|silicon|silizium|(reference|solar|pv)cell|sisensor")
_SILICON_MODELS = re.compile(
    r"li200|splite|sp(110|21\d|230|42\d)|ml0[12]|cs30[01]|slib|sks1110|lppyra04|lpsilicon|si(m?v|i|rs)?\d+tc|simv85"
)
_THERMOPILE_MODELS = re.compile(r"sp(5[12]\d|610)|cs320")  # of an output as large as a photodiode's
_PHOTODIODE_MICROVOLTS = 35  # per W/m²; ordinary thermopiles give 5 to 25
_FLAT_NM = (400, 2000)  # a band that spans this holds nearly all of the sun


def plain(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def same_model(one: Instrument, other: Instrument) -> bool:
    makers = {plain(instrument.manufacturer) for instrument in (one, other)} - {""}
    return bool(one.model) and plain(one.model) == plain(other.model) and len(makers) < 2


def band_nm(instrument: Instrument) -> tuple[float, float] | None:
    """The limits in its `band`, which is free text in nm or µm."""
    text = re.sub(r"(?<=\d)[ ,.](?=\d{3} ?nm)", "", instrument.band)  # as in 2,800 nm
    numbers = [float(number.replace(",", ".")) for number in re.findall(r"\d+(?:[.,]\d+)?", text)[:2]]
    if len(numbers) < 2:
        return None
    low, high = sorted(number * 1000 if number < 100 else number for number in numbers)
    return low, high


def is_photodiode(instrument: Instrument, sensitivity: float | None = None) -> bool:
    """As `detector` says; or else by its band, its description, or the size of its output."""
    if "detector" in instrument.model_fields_set:
        return instrument.detector == "photodiode"
    if band := band_nm(instrument):
        return band[1] < 1300
    model = plain(instrument.model)
    if _SILICON.search(plain(instrument.kind) + model) or _SILICON_MODELS.search(model):
        return True
    large = (instrument.sensitivity or sensitivity or 0) > _PHOTODIODE_MICROVOLTS
    return large and not (instrument.kind or instrument.amplified) and not _THERMOPILE_MODELS.search(model)


def unlike(reference: Instrument, test: Instrument, sensitivity: float | None = None) -> str | None:
    """How their spectral responses differ, in words; None where nothing says that they do."""
    bands = [band for band in map(band_nm, (reference, test)) if band]
    if len(bands) == 2 and not all(low <= _FLAT_NM[0] and high >= _FLAT_NM[1] for low, high in bands):
        if any(abs(one - other) > 0.15 * max(one, other) for one, other in zip(*bands, strict=True)):
            return f"{test.band} against {reference.band}"
    if same_model(reference, test):
        return None
    kinds = ["a photodiode" if is_photodiode(*each) else "a thermopile" for each in ((test, sensitivity), (reference,))]
    return " against ".join(kinds) if kinds[0] != kinds[1] else None
