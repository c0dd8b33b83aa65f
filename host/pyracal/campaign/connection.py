"""The keys of an [[instrument]] that say how it is connected to the station."""

from .station import Channel
from .values import Table


class Connection(Table):
    channel: Channel | None = None
