"""The radiometric scale that a reference is on."""

import re

from .model import Instrument

WRR = "WRR"
_WRR = re.compile(r"(?<!not )(?<!non-)(?<![a-z])(?:w\.?r\.?r(?![a-z])|world radiometric)", re.IGNORECASE)
_OLD = re.compile(r"(?<![a-z])i\.? ?p\.? ?s(?![a-z])|pyrheliometric scale", re.IGNORECASE)
_SOLAR = re.compile(r"pyranomet|pyrheliomet|cavity", re.IGNORECASE)


def of(instrument: Instrument) -> str:
    """`WRR` however that is spelt, or else as stated. The WRR is for sunlight, so a pyrgeometer is never on it."""
    if not _WRR.search(instrument.scale):
        return instrument.scale
    return "" if instrument.role == "pyrgeometer" or "pyrgeomet" in instrument.kind.casefold() else WRR


def is_of_1956(reference: Instrument) -> bool:
    """A text that also names the WRR tells of a conversion to it."""
    named = _OLD.search(reference.scale) or "1956" in reference.scale
    traced = _OLD.search(reference.traceability) and "56" in reference.traceability
    return bool(named and not _WRR.search(reference.scale) or traced and not _WRR.search(reference.traceability))


def needs_wrr(reference: Instrument) -> bool:
    """Other kinds of radiometer, such as those for the ultraviolet, have scales of their own."""
    return reference.role != "pyrgeometer" and (not reference.kind or bool(_SOLAR.search(reference.kind)))
