"""The key `time_format`: strftime's notation, checked and turned into a regular expression.

strptime itself is not used. Python's takes too long for a million rows and reads 130 as 13:00, and that of polars knows
only English months, no 24:00, and no timestamp without its year.
"""

import re

DIGITS = {"Y": 4, "y": 2, "m": 2, "d": 2, "j": 3, "H": 2, "I": 2, "M": 2, "S": 2}
OFFSET = r"(?:(?:utc|gmt) ?)?[-+][0-9]{1,2}(?::?[0-9]{2})?|utc|gmt|z"
_SYNONYMS = {
    "F": "%Y-%m-%d",
    "D": "%m/%d/%y",
    "T": "%H:%M:%S",
    "R": "%H:%M",
    "r": "%I:%M:%S %p",
    ".f": ".%f",
    **{letter: f"%{same}" for letter, same in zip("eklBhAP", "dHIbbap", strict=True)},
}
_WORD = r"[a-zà-ÿ]{2,12}\.?"
_OTHERS = {
    "b": _WORD,
    "a": _WORD,
    "p": r"[ap]\.? ?m\.?|[ap]",
    "z": OFFSET,
    "Z": rf"{OFFSET}|[a-z]{{2,5}}",
    "s": "[0-9]{9,10}",
    "f": "0|[0-9]{3,9}",  # With no decimal mark in front, 5 may be five tenths or five thousandths.
}
_DIRECTIVE = re.compile(r"%[-_#0:369]?(\.f|.?)", re.DOTALL)
_PIECE = re.compile(rf"(?:%[{''.join(DIGITS)}])+|[.,]%f|\.%M(?![%.:])|%.|[,;|]\s*|\s+|.", re.DOTALL)
# Each of these directives needs one of some others beside it.
_NEEDS = {"I": "p", "p": "IH", "M": "HI", "S": "M", "f": "Ss", "d": "mb", "m": "d", "b": "d", "Y": "dj", "y": "dj"}


def _expression(piece: str) -> str:
    """Numbers that run together make one group, of which only the first may lack its leading zeros."""
    letters = piece[1::2]
    if piece[0] == "%" and letters[0] in DIGITS:
        most = sum(DIGITS[letter] for letter in letters)
        least = {"H": 1, "Y": most, "y": max(2, most - 1)}.get(letters[0], most - DIGITS[letters[0]] + 1)
        return f"(?P<{letters}>[0-9]{{{least},{most}}})"
    if piece[1:] == "%f":
        return "(?:[.,](?P<f>[0-9]+))?"
    if piece == ".%M":  # A spreadsheet saves 10.10 as the number 10.1, which must not pass for 10:01.
        return r"\.(?P<M>[0-9]{2})"
    if piece[0] == "%":
        return "%" if piece == "%%" else f"(?P<{letters}>{_OTHERS[letters]})"
    if piece[0] in ",;|":  # It may be the file's delimiter, and columns are joined by a space.
        return f"[{piece[0]} ] *"
    return "(?: +|t)" if piece.isspace() else re.escape(piece)  # A text with spaces for delimiters has been given a T.


class TimeFormat:
    """A checked format. Its `pattern` suits both `re` and polars, and names each group by its directives' letters."""

    def __init__(self, text: str) -> None:
        self.text = text
        plain = _DIRECTIVE.sub(lambda found: _SYNONYMS.get(found[1], f"%{found[1]}"), text.strip())
        self.letters = [letter for letter in re.findall("%(.?)", plain, re.DOTALL) if letter != "%"]
        self._check()
        self.pattern = "(?i:" + "".join(map(_expression, _PIECE.findall(plain))) + ")"

    def has(self, letters: str) -> bool:
        """Return whether it has any of these directives."""
        return not set(letters).isdisjoint(self.letters)

    @property
    def date_order(self) -> str:
        """The order of year, month and day, such as "dmy". It is shorter where the format lacks some of them."""
        return "".join(letter for letter in self.letters if letter in "Yymbd").lower().replace("b", "m")

    def _check(self) -> None:
        known = [*DIGITS, *_OTHERS]
        if not self.letters:
            raise ValueError('must be in strftime\'s notation, such as "%d.%m.%Y %H:%M:%S"')
        for letter in self.letters:
            if letter not in known:
                raise ValueError(f"has %{letter}, which is not read; use {' '.join('%' + each for each in known)}")
        for alike in (*known, "Yy", "mb", "HIs", "ds", "js", "zs"):
            if len(twice := [f"%{letter}" for letter in self.letters if letter in alike]) > 1:
                hint = "; %m is the month, and %M the minute" if alike in ("m", "M") else ""
                raise ValueError(f"says one thing twice, with {' and '.join(twice)}{hint}")
        for letter, others in _NEEDS.items():
            if self.has(letter) and not self.has(others):
                raise ValueError(f"has %{letter}, and so needs {' or '.join('%' + each for each in others)} too")
        if not self.has("HIs"):
            raise ValueError("has no time of day, such as %H:%M; it must cover all the time columns, joined by spaces")
