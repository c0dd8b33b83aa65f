"""The modelled station: a sky, instruments and chips, and the runtimes that run firmware on them.

It models chips, not drivers, and shares no code with the firmware.
"""
