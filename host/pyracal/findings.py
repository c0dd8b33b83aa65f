"""What a calibration has to say besides its number."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Finding:
    code: str
    text: str
    departure: bool = False  # the result does not conform to its method
    serial: str | None = None  # the one test instrument it concerns; otherwise all
    note: bool = False  # for the record only; nothing is amiss
    advice: str = ""  # what the operator can do; a certificate prints `text` only
    internal: bool = False  # about the laboratory's work and not the result, so no certificate prints it
    periods: "tuple[Period, ...]" = field(default=(), compare=False)  # where to look, if it has a place in time

    @property
    def with_advice(self) -> str:
        return f"{self.text} {self.advice}".strip()


@dataclass(frozen=True)
class Requirement:
    """One requirement of a standard, as checked against the data."""

    code: str  # of the finding where it is missed
    clause: str
    text: str
    found: str
    met: bool | None  # None: the data cannot show it, so the operator vouches for it
    advice: str = ""
    binding: bool = True  # a "shall"; missing a "should" gives advice only
    periods: "tuple[Period, ...]" = field(default=(), compare=False)

    def __post_init__(self) -> None:
        if self.met is not None:
            object.__setattr__(self, "met", bool(self.met))  # numpy's is neither `False` nor JSON

    @property
    def verdict(self) -> str:
        return "operator" if self.met is None else "met" if self.met else "MISSED" if self.binding else "advice"

    def finding(self) -> Finding:
        text = f"{self.clause} asks for {self.text}; found {self.found}."
        return Finding(self.code, text, self.binding, advice=self.advice, periods=self.periods)


@dataclass(frozen=True)
class Period:
    """Readings that were left out as a whole, as a certificate lists them, or that a finding is about."""

    start: float  # Unix seconds
    end: float
    reason: str
    serial: str | None = None  # the instrument whose readings they are; otherwise all
