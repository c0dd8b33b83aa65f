"""What a calibration has to say besides its number."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    code: str
    text: str
    departure: bool = False  # the result does not conform to its method
    serial: str | None = None  # the one test instrument it concerns; otherwise all
    note: bool = False  # for the record only; nothing is amiss


@dataclass(frozen=True)
class Requirement:
    """One requirement of a standard, as checked against the data."""

    code: str  # of the finding where it is missed
    clause: str
    text: str
    found: str
    met: bool
    advice: str = ""
    binding: bool = True  # a "shall"; missing a "should" gives advice only

    def finding(self) -> Finding:
        text = f"{self.clause} asks for {self.text}; found {self.found}. {self.advice}"
        return Finding(self.code, text.strip(), self.binding)
