"""A case is one input that every version is run on. This file also takes in those of ../shared."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

# What a version made of a case, by aspect. An aspect of one instrument or column is named as in "U of T1".
# Where the version did not accept the case, the only aspect is REFUSED, with the message.
Observation = dict[str, Any]
REFUSED = "refused"


@dataclass(frozen=True)
class Case:
    name: str
    job: str  # a function in worker.py
    arguments: dict[str, Any]
    traits: dict[str, str] = field(default_factory=dict)  # the choices that it was generated from
    truth: Observation = field(default_factory=dict)  # those aspects whose right value is known


def _shared_file(name: str, folder: Path) -> Case:
    expected = json.loads((folder / "expected.json").read_text("utf-8"))
    path = str(folder / expected["file"])
    arguments = {"path": path, "keys": expected.get("options", {})}
    if expected.get("command") == "init":
        return Case(name, "draft", arguments, truth={key: expected[key] for key in ("method",) if key in expected})
    truth = {key: expected[key] for key in ("rows", "first", "last")}
    return Case(name, "read", arguments | {"columns": [expected["column"]]}, truth=truth)


def from_shared(shared: Path) -> Iterator[Case]:
    """Yield nothing where that folder is absent."""
    for folder in sorted(path for parent in (shared, shared / "more") for path in parent.glob("*/*/")):
        name = f"shared/{folder.relative_to(shared).as_posix()}"
        if folder.parent.name == "files":
            yield _shared_file(name, folder)
        elif folder.parent.name in ("cases", "troubles"):
            yield Case(name, "calibrate", {"path": str(folder / "campaign.toml")})
    for path in sorted(shared.glob("data/*")):
        if path.suffix != ".md":
            yield Case(f"shared/data/{path.name}", "read", {"path": str(path), "keys": {}, "columns": []})
            yield Case(f"shared/data/{path.name}/init", "draft", {"path": str(path), "keys": {}})
