"""Boot: run the station, unless an update has asked for a quiet board."""

import os

if "maintenance" in os.listdir():
    # An armed watchdog cannot be stopped, so an update needs a boot that never arms it.
    print("pyracal: update in progress; run `pyracal flash` to finish it")
else:
    if "station.pack" in os.listdir():
        import packed

        packed.mount()
    import board

    import station

    station.run(board.build(station.pins(board.PINS)))
