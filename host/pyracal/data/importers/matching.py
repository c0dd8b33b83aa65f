"""Finds the columns that a campaign names in each of a file's tables, whose headers may differ."""

from typing import NamedTuple, TypeVar

from ...errors import InputError
from .layout import Layout, folded

Key = TypeVar("Key")


class Request(NamedTuple):
    column: int | str
    purpose: str  # for messages


def check_same(one: Layout, index: int, other: Layout, other_index: int) -> None:
    """That a column means the same in two tables."""
    place = other.at(other.start + 1) if one.where == other.where else other.where
    names, units = (one.name(index), other.name(other_index)), (one.unit(index), other.unit(other_index))
    if folded(names[0]) != folded(names[1]):
        raise InputError(f"{place}: column {index + 1} changes from {names[0]!r} to {names[1]!r}; give it by name")
    if all(units) and units[0].replace(" ", "") != units[1].replace(" ", ""):
        raise InputError(
            f"{place}: {names[0]!r} changes its unit from {units[0]} to {units[1]}; split the file there, and"
            " calibrate from one part"
        )


def matched(tables: list[Layout], requests: dict[Key, Request]) -> list[dict[Key, int]]:
    """For each table, the index of each column that it has. Some table must have it."""
    found: list[dict[Key, int]] = [{} for _ in tables]
    for key, request in requests.items():
        having = [number for number, table in enumerate(tables) if table.has(request.column)] or [0]
        for number in having:
            found[number][key] = tables[number].find(*request)
            check_same(tables[having[0]], found[having[0]][key], tables[number], found[number][key])
        if lacking := [table for number, table in enumerate(tables) if number not in having]:
            rows = f"the rows of {lacking[0].file_name} from line {lacking[0].first + 1}"
            text = f"{rows} have no column {request.column!r}."
            tables[having[0]].remark("columns-changed", text, "If it was renamed, make the headers agree.")
    return found
