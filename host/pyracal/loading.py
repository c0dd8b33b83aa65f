"""A campaign ready for use: its file checked against its method, and its references filled in from the register."""

from pathlib import Path

from .calibration.methods import METHODS
from .campaign import Campaign, parsing
from .certificates.references import resolve


def load(path: Path) -> Campaign:
    return parse(parsing.read_text(path), path)


def parse(text: str, path: Path) -> Campaign:
    """The campaign in `text`. `path` anchors its relative paths, and names it in messages."""
    campaign = parsing.parse(text, path, METHODS)
    resolve(campaign)
    return campaign
