"""Keys of [[data]] that have no bearing on a file. Each gets a note, so that none is passed over in silence.

They are not refused, since one [[data]] may list files of several kinds, and campaigns with such keys have been in use.
"""

from ...campaign import Data
from .layout import Layout

_WITH_POINTS = ("netcdf", "tob1", "bsrn", "surfrad", "solrad", "crn", "srml")


def note_unused_keys(layout: Layout, keys: Data, zipped: bool) -> None:
    """Note the keys that are for another format. Those for times are noted where the cells are read."""
    if keys.sheet is not None and layout.format != "xlsx":
        layout.note_unused("sheet", "it is no workbook")
    if keys.member and not zipped:
        layout.note_unused("member", "it is no zip file")
    if keys.array and layout.format != "cr10x":
        layout.note_unused("array", "it has no CR10X arrays")
    if keys.decimal == "," and layout.decimal == "." and layout.format in _WITH_POINTS:
        layout.note_unused("decimal", "this format has no decimal commas")
    if keys.encoding and layout.format != "tob1" and not layout.encoding.startswith(keys.encoding):
        layout.note_unused("encoding", "the file shows its own")
