"""Any other delimited text."""

from ....campaign import Data
from ..content import Content
from ..delimited import sniff
from ..layout import Layout


def read(content: Content, keys: Data) -> Layout:
    return sniff(content.text, content.where, keys)
