"""Remakes the schematics in docs/, and the parts list in docs/build.md. It needs pyracal's `test` extra."""

import re

import analogue
import digital
import parts
from sheet import Sheet

DOCS = parts.HERE.parent.parent / "docs"
SHEETS = (analogue.inputs, analogue.sources, analogue.converter, analogue.supply, digital.rs485, digital.controller)
PARTS_LIST = re.compile(r"^\| Part \| Value \|.*?(?=\n\n)", re.MULTILINE | re.DOTALL)


def files() -> dict[str, str]:
    """What each file in docs/ should hold."""
    page, found = PARTS_LIST.subn(parts.table(), (DOCS / "build.md").read_text("utf-8"))
    if found != 1:
        raise SystemExit('docs/build.md must have one table that begins "| Part | Value |".')
    made = {"build.md": page}
    for draw in SHEETS:
        sheet = Sheet()
        draw(sheet)
        made[f"schematic-{draw.__name__}.svg"] = sheet.svg() + "\n"
    return made


if __name__ == "__main__":
    for name, text in files().items():
        (DOCS / name).write_text(text, "utf-8", newline="\n")
        print(f"docs/{name}")
