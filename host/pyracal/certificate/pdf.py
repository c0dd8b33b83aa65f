"""Typesets a document with typst, as PDF/A-3. Users' text reaches it as data, never as markup."""

import json
import tempfile
from pathlib import Path
from typing import Any

import typst

from ..analysis import Analysis, Result
from ..errors import InputError
from . import content, plots

_TEMPLATES = Path(__file__).parent


def typeset(template: str, fields: dict[str, Any], attachments: dict[str, bytes]) -> bytes:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for source in _TEMPLATES.glob("*.typ"):
            (folder / source.name).write_bytes(source.read_bytes())
        for file, data in (attachments | {"content.json": json.dumps(fields).encode()}).items():
            (folder / file).write_bytes(data)
        try:
            return bytes(
                typst.compile(str(folder / template), root=name, pdf_standards=["a-3b"], ignore_system_fonts=True)
            )
        except typst.TypstError as error:
            raise InputError(f"the PDF cannot be typeset: {error}") from None


def render(analysis: Analysis, result: Result) -> bytes:
    drawn = plots.against_time(result)
    caption = "The factor against time. Rejected readings beyond the frame, or without a value, are drawn on its edge."
    fields = content.build(analysis, result) | {"plots": [["time.svg", caption]] if drawn else []}
    return typeset("certificate.typ", fields, {"time.svg": drawn} if drawn else {})
