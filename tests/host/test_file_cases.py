"""The acceptance cases in ../shared/files and ../shared/more/files, through the command line."""

import json
import tomllib

import pytest

from helpers import SHARED, shared
from logs import drafted, inspected
from pyracal import InputError

FOLDERS = [*SHARED.glob("files/*"), *SHARED.glob("more/files/*")]
CASES = sorted(path.relative_to(SHARED).as_posix() for path in FOLDERS) or ["files/absent"]


def check_draft(text, expected):
    draft = tomllib.loads(text)
    roles = {entry.get("column"): entry.get("role") for entry in draft["instrument"]}
    assert draft["method"] == expected.get("method", draft["method"])
    assert roles == expected.get("roles", roles)
    assert "temperature" not in expected or draft["data"][0].get("temperature") in expected["temperature"]


def check_table(found, expected):
    assert (found["rows"], found["first"][:19], found["last"][:19]) == tuple(
        expected[key] for key in ("rows", "first", "last")
    )
    assert (found["table"]["time"][0], len(found["table"]["time"])) == (expected["first"], expected["rows"])
    column = expected["column"]
    values = found["table"][found["columns"][column - 1] if isinstance(column, int) else column]
    assert {row: values[int(row)] for row in expected["values"]} == expected["values"]
    if "unit" in expected:
        assert found["units"][found["columns"].index(column)] == expected["unit"]
    for key in {"timezone", "stamp", "site"} & set(expected):
        assert found[key] == expected[key]


@pytest.mark.parametrize("name", CASES)
def test_case(name, tmp_path):
    expected = json.loads(shared(name, "expected.json").read_text())
    path, options = shared(name, expected["file"]), expected.get("options", {})
    if expected.get("command") == "init":
        check_draft(drafted(path, tmp_path), expected)
        return
    if name == "files/two-clocks-a":
        with pytest.raises(InputError, match='3 h apart.*time = "UNIX time"'):
            inspected(path, tmp_path)
        options = {"time": "UNIX time"}
    check_table(inspected(path, tmp_path, **options), expected)
