"""The error that users see, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Input was refused. The message names the file or port, the place and the cause."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The nearest known word as a question, to append to a message; or nothing."""
    by_case = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold(), by_case, n=1, cutoff=0.6)
    return f"; did you mean {by_case[near[0]]!r}?" if near else ""
