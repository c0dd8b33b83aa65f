"""parts.toml, as labels for the schematic and as the manual's tables."""

import tomllib
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
VALUES = tomllib.loads((HERE / "values.toml").read_text("utf-8"))
GROUPS = tomllib.loads((HERE / "parts.toml").read_text("utf-8"))["group"]
UNITS = {"ohms": ("Ω", {"k": 1e3, "": 1}), "farads": ("F", {"µ": 1e-6, "n": 1e-9, "p": 1e-12})}


def value_of(part: dict[str, Any]) -> str:
    for key, (unit, prefixes) in UNITS.items():
        if key in part:
            number = VALUES.get(part[key], part[key])
            prefix = next(prefix for prefix, size in prefixes.items() if number >= size)
            return f"{number / prefixes[prefix]:g} {prefix}{unit}"
    return part["name"]


def labels() -> dict[str, str]:
    """Each part's value, by its name in the schematic."""
    return {ref: value_of(part) for group in GROUPS for part in group["parts"] for ref in part["refs"].split()}


def table() -> str:
    rows = ["| Part | Value | Kind | Job |", "|---|---|---|---|"]
    for group in GROUPS:
        rows.append(f"| **{group['title']}** | | | |")
        for part in group["parts"]:
            rows.append(f"| {', '.join(part['refs'].split())} | {value_of(part)} | {part['kind']} | {part['job']} |")
    return "\n".join(rows)
