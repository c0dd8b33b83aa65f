"""Typesets a document with typst, as PDF/A-3. Users' text reaches it as data, never as markup."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

import matplotlib
import typst

from ...calibration.analysis import Analysis, Result
from ...errors import InputError
from ..comparison import as_entry
from ..register import Entry
from . import plots

_TEMPLATES = Path(__file__).parent
_LOGOS = (".png", ".jpg", ".jpeg", ".svg")
_CAPTIONS = {
    "angle.svg": "The factor against solar angle, with its regression (ISO 9847 5.4.2). The value for daily sums"
    " is read at the irradiance-weighted mean angle of a clear day, which is pyracal's own definition.",
    "time.svg": "The factor against time. Rejected readings beyond the frame, or with no value, are on its edge.",
}


def typeset(template: str, fields: dict[str, Any], attachments: dict[str, bytes], fonts: Path | None = None) -> bytes:
    """Bundled fonts come first, so that a document looks alike everywhere; the system's fill what they lack."""
    # Only these of matplotlib's fonts: its last-resort font would print a box for any character.
    dejavu = Path(matplotlib.get_data_path()).glob("fonts/ttf/DejaVuS[ae][nr][si]*.ttf")
    copied = [*_TEMPLATES.glob("*.typ"), *(font for font in dejavu if "Display" not in font.name)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = {source.name: source.read_bytes() for source in copied} | {"content.json": json.dumps(fields).encode()}
        for file, data in (files | attachments).items():
            (folder / file).write_bytes(data)
        options: dict[str, Any] = {"root": name, "font_paths": [name, *([str(fonts)] if fonts else [])]}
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
    if missing := re.search(r'text `?"(.*?)"`? could not be displayed', problem):
        letters = re.sub(r"\\u\{(\w+)\}", lambda code: chr(int(code[1], 16)), missing[1])
        raise InputError(
            f"no font on this computer has {letters!r}; install one that does, such as Noto Sans, or name a"
            " folder that holds it in fonts under [laboratory]"
        )
    raise InputError(
        f"the PDF cannot be typeset: {problem.splitlines()[0]}"
        + ("; check the logo" if "logo" in str(attachments.keys()) else "")
    )


def _logo(analysis: Analysis) -> dict[str, bytes]:
    campaign = analysis.campaign
    if not campaign.laboratory.logo:
        return {}
    path = campaign.path.parent / campaign.laboratory.logo
    if path.suffix.lower() not in _LOGOS or not path.is_file():
        raise InputError(f"{path}: the laboratory's logo must be a PNG, JPEG or SVG file that exists")
    return {f"logo{path.suffix.lower()}": path.read_bytes()}


def render(analysis: Analysis, result: Result, earlier: list[Entry], fields: dict[str, Any], dcc: bytes) -> bytes:
    campaign, logo = analysis.campaign, _logo(analysis)
    drawn = {"angle.svg": plots.against_angle(analysis.session, result), "time.svg": plots.against_time(result)}
    files = {name: data for name, data in drawn.items() if data}
    layout = {"plots": [[name, _CAPTIONS[name]] for name in files], "logo": next(iter(logo), "")}
    if earlier:
        latest = [as_entry(analysis, result)] if result.sensitivity else []
        files["history.svg"] = plots.history(earlier + latest)
    fonts = campaign.path.parent / campaign.laboratory.fonts if campaign.laboratory.fonts else None
    return typeset("certificate.typ", fields | layout, files | logo | {"dcc.xml": dcc}, fonts)
