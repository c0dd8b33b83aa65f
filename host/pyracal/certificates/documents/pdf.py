"""Typesets a document with typst, as PDF/A-3. Users' text reaches it as data, never as markup."""

import json
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

from ...calibration.analysis import Analysis, Result
from ...campaign import Campaign
from ...errors import InputError
from ...text import spelt_out
from ..comparison import History
from . import plots

_TEMPLATES = Path(__file__).parent
_FONTS = Path(matplotlib.get_data_path()) / "fonts/ttf"
# Remarks of any kind. Names, addresses and serials are not among them: those must be printed right, or not at all.
_FREE_TEXT = ("events", "left_out", "notes", "departures", "correction")
_LOGOS = (".png", ".jpg", ".jpeg", ".svg")
_CAPTIONS = {
    "angle.svg": "The sensitivity against solar angle, with its regression (ISO 9847 5.4.2). The value for daily sums"
    " is read at the irradiance-weighted mean angle of a clear day, which is pyracal's own definition.",
    "time.svg": "The sensitivity against time. Rejected readings beyond the frame, or with no value, are on its edge.",
}


class NoFont(InputError):
    """A character cannot be printed."""


def typeset(
    template: str, fields: dict[str, Any], images: dict[str, bytes], fonts: Path | None = None, dcc: bytes = b""
) -> bytes:
    """Bundled fonts come first, so that a document looks alike everywhere; the system's fill what they lack.

    The fields and the DCC stay in memory. They may bear a number that the register does not have yet.
    """
    # Only these of matplotlib's fonts: its last-resort font would print a box for any character.
    dejavu = _FONTS.glob("DejaVuS[ae][nr][si]*.ttf")
    copied = [*_TEMPLATES.glob("*.typ"), *(font for font in dejavu if "Display" not in font.name)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = {source.name: source.read_bytes() for source in copied}
        for file, data in (files | images).items():
            (folder / file).write_bytes(data)
        options: dict[str, Any] = {"root": name, "font_paths": [name, *([str(fonts)] if fonts else [])]}
        options["sys_inputs"] = {"content": json.dumps(fields), "dcc": dcc.decode()}
        problem = "could not be displayed"  # where a last-resort font is all that it finds
        for bundled_only in (True, False):
            try:
                document = typst.compile(
                    str(folder / template), pdf_standards=["a-3b"], ignore_system_fonts=bundled_only, **options
                )
            except typst.TypstError as error:
                problem = str(error)
            else:
                if b"LastResort" not in document:  # macOS has one too
                    return bytes(document)
    if "could not be displayed" in problem:
        missing = re.search(r'text `?"(.*?)"`? could not', problem)
        letters = missing and re.sub(r"\\u\{(\w+)\}", lambda code: chr(int(code[1], 16)), missing[1])
        raise NoFont(
            f"no font on this computer has {repr(letters) if letters else 'one of its characters'}; install one that"
            " does, such as Noto Sans, or name a folder that holds it in fonts under [laboratory]"
        )
    raise InputError(
        f"the PDF cannot be typeset: {problem.splitlines()[0]}"
        + ("; check the logo" if "logo" in str(images.keys()) else "")
    )


def _logo(analysis: Analysis) -> dict[str, bytes]:
    campaign = analysis.campaign
    if not campaign.laboratory.logo:
        return {}
    path = campaign.path.parent / campaign.laboratory.logo
    if path.suffix.lower() not in _LOGOS or not path.is_file():
        raise InputError(f"{path}: the laboratory's logo must be a PNG, JPEG or SVG file that exists")
    return {f"logo{path.suffix.lower()}": path.read_bytes()}


def fonts_of(campaign: Campaign) -> Path | None:
    return campaign.path.parent / campaign.laboratory.fonts if campaign.laboratory.fonts else None


@cache
def _bundled() -> frozenset[int]:
    return frozenset(FT2Font(str(_FONTS / "DejaVuSans.ttf")).get_charmap())


def _everywhere(change: Callable[[str], str], said: Any) -> Any:
    if isinstance(said, dict):
        return {key: _everywhere(change, value) for key, value in said.items()}
    if isinstance(said, list | tuple):
        return [_everywhere(change, value) for value in said]
    return change(said) if isinstance(said, str) else said


def printable(said: Any) -> Any:
    """Texts, with code points in place of the characters that the bundled fonts lack."""
    return _everywhere(lambda text: spelt_out(text, lambda letter: letter in "\n\t" or ord(letter) in _bundled()), said)


def _with_printable_remarks(fields: dict[str, Any]) -> dict[str, Any]:
    summary = [printable(row) if row[0] == "State" else row for row in fields["summary"]]
    return fields | {key: printable(fields[key]) for key in _FREE_TEXT} | {"summary": summary}


def images_of(analysis: Analysis, result: Result, history: History) -> dict[str, bytes]:
    """Draw a certificate's plots and read its logo. They are returned by file name, and none depends on the number."""
    drawn = {"angle.svg": plots.against_angle(analysis.session, result), "time.svg": plots.against_time(result)}
    if history.earlier:
        drawn["history.svg"] = plots.history(history.earlier + [history.entry] * result.conforms)
    return {name: data for name, data in drawn.items() if data} | _logo(analysis)


def render(campaign: Campaign, fields: dict[str, Any], images: dict[str, bytes], dcc: bytes) -> bytes:
    fields = fields | {
        "plots": [[name, caption] for name, caption in _CAPTIONS.items() if name in images],
        "logo": next((name for name in images if name.startswith("logo")), ""),
    }
    try:
        return typeset("certificate.typ", fields, images, fonts_of(campaign), dcc)
    except NoFont:
        return typeset("certificate.typ", _with_printable_remarks(fields), images, fonts_of(campaign), dcc)
