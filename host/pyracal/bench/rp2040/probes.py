"""Measurements of the firmware on the emulator, shared by the tests and the benchmark."""

import json
from contextlib import closing

import numpy as np
import pandas as pd
from pvlib import solarposition

from ..wiring import Bench
from . import images
from .emulator import Emulator

# Both hemispheres, the tropics, midnight sun, and both sides of the date line.
SITES = [
    (39.7, -105.2, 1829),
    (-35.3, 149.1, 600),
    (0, -78.5, 2800),
    (19.5, -155.6, 3397),
    (78.9, 11.9, 10),
    (-75, 179, 0),
]


def sun_error(points_per_site: int) -> float:
    """The largest angle in degrees between the board's sun and SPA's, from 2025 to 2050, by day."""
    random, worst = np.random.default_rng(1), 0.0
    flash = images.flashed(images.file_system({"maintenance": b""}))
    with closing(Emulator(Bench(0, lambda _: 20), flash=flash)) as board:
        board.power_on()
        board.run(2)
        board.execute("import packed\npacked.mount()")
        for site in SITES:
            times = random.integers(1735689600, 2556144000, 4 * points_per_site)
            true = solarposition.get_solarposition(pd.to_datetime(times, unit="s", utc=True), *site)
            day = np.flatnonzero(true["apparent_elevation"] > 1)[:points_per_site]
            for part in np.array_split(day, 1 + len(day) // 200):
                code = f"from _sun import Sun\ns = Sun{site}\n"
                code += f"print([list(s.position(t)) for t in {times[part].tolist()}])"
                elevation, azimuth, _ = np.radians(json.loads(board.execute(code))).T
                height, bearing = np.radians(true[["apparent_elevation", "azimuth"]].to_numpy()[part]).T
                cosine = np.sin(height) * np.sin(elevation) + np.cos(height) * np.cos(elevation) * np.cos(
                    azimuth - bearing
                )
                worst = max(worst, float(np.degrees(np.arccos(np.minimum(cosine, 1))).max()))
    return worst
