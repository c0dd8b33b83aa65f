"""Does the stated interval hold the truth? Seeded campaigns, with errors drawn from a physical model.

python3 tools/run.py benchmark coverage [CAMPAIGNS PER FAMILY, default 1000]

Nothing here knows the budget's formula. Each instrument gets its own tilt, directional, temperature
and thermal errors, within the specification that the campaign states; the signals follow from
vectors and a sky; and the method under test sees only microvolts and stamps. The truth is what the
levelled test instrument gives, at 20 °C and on the SI scale, at a random moment in the range of validity.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pvlib import solarposition

from pyracal.arrays import Floats
from pyracal.calibration.analysis import analyse
from pyracal.calibration.methods import campaign_from
from pyracal.data.readings import DARK, LIT, SHADED, Readings, Signal

FAMILIES = {
    "outdoor transfer": ("iso9847-Ia", "iso9847-Ib", "iso9847-Ic"),
    "against a pyrheliometer": ("g167-sum", "g167-shade"),
    "Forgan": ("forgan",),
    "indoor": ("iso9847-IIa", "iso9847-IIc-swap", "iso9847-IIc-alternate", "g207"),
}
YEAR = 1767225600  # 2026
# What the campaign states of a class A pyranometer and of a cavity radiometer. All are half-widths.
PYRANOMETER = {"temperature_uncertainty": 0.01, "zero_offset": 2.0, "drift": 0.5}
CAVITY = {"temperature_uncertainty": 0.002, "zero_offset": 0.3, "drift": 0.1}


class Trial(NamedTuple):
    holds: bool
    percent: float
    holds_at_45: bool | None
    percent_at_45: float | None


@cache
def true_sun(latitude: int, day: int) -> tuple[Floats, Floats]:
    """Two days of minutes, and the sun's unit vectors."""
    time = YEAR + day * 86400 + np.arange(0, 2 * 86400, 60.0)
    sun = solarposition.get_solarposition(pd.to_datetime(time, unit="s", utc=True), latitude, 0)
    zenith, azimuth = np.radians(sun["apparent_zenith"].to_numpy()), np.radians(sun["azimuth"].to_numpy())
    return time, np.array([np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)])


class World:
    def __init__(self, method: str, seed: int) -> None:
        self.method, self.random = method, np.random.default_rng([seed, *method.encode()])
        self.latitude = int(self.random.choice([-34, 20, 40, 48]))
        self.day = (int(self.random.choice([90, 150, 210])) + 180 * (self.latitude < 0)) % 365
        self.scale = 1 + self.random.normal(0, 0.0015)  # the WRR against SI
        self.gain = 1 + self.within(0.001)
        self.instruments: list[dict[str, Any]] = []
        self.signals: dict[str, Signal] = {}
        self.warmer = self.within(3)  # the bodies than the air

    def within(self, half_width: float) -> float:
        return float(self.random.uniform(-half_width, half_width))

    def add(self, serial: str, role: str, percent: float = 0) -> tuple[float, float]:
        """An instrument's true sensitivity, and its true temperature coefficient per kelvin."""
        stated = dict(CAVITY if role == "pyrheliometer" else PYRANOMETER)
        sensitivity, coefficient = self.random.uniform(7, 15), 0 if role == "pyrheliometer" else self.within(0.04)
        entry = stated | {"serial": serial, "role": role, "temperature_coefficient": coefficient}
        if role != "test":
            age = int(self.random.integers(30, 365))
            calibrated = (pd.Timestamp(YEAR, unit="s") + pd.Timedelta(days=self.day - age)).date()
            entry |= {"sensitivity": sensitivity, "uncertainty": percent, "calibrated": calibrated}
            sensitivity *= self.scale * (1 + self.random.normal(0, percent / 200))
            sensitivity *= 1 + self.within(stated["drift"] / 100) * age / 365
        self.instruments.append(entry)
        return sensitivity, (coefficient + self.within(stated["temperature_uncertainty"])) / 100

    def read(self, serial: str, made: tuple[float, float], watts: Floats, air: Floats, state: Any = None) -> None:
        volts = watts * made[0] * (1 + made[1] * (air + self.warmer - 20)) * self.gain
        volts = volts + self.within(2) + self.random.normal(0, 0.3, len(watts))
        self.signals[serial] = Signal.plain(volts, "logger 1", state)

    def calibrate(self, time: Floats, extras: dict[str, Floats], **keys: Any) -> Any:
        site = {"latitude": self.latitude, "longitude": 0}
        campaign = campaign_from({"method": self.method, "site": site, "instrument": self.instruments} | keys)
        interval = np.full(len(time), np.median(np.diff(time)))
        return analyse(campaign, Readings(time, interval, self.signals, extras)).results["T1"]


class Outdoors(World):
    def __init__(self, method: str, seed: int) -> None:
        super().__init__(method, seed)
        self.time, self.sun = true_sun(self.latitude, self.day)
        up, second = np.maximum(self.sun[2], 1e-3), self.time >= self.time[0] + 86400
        depth = self.random.uniform(0.09, 0.17, 2)[second.astype(int)]
        self.dni = np.where(self.sun[2] > 0, 1120 * np.exp(-depth / (up + 0.02)), 0)
        self.dni *= 1 + self.random.normal(0, 0.001, len(up))
        self.dhi = np.where(self.sun[2] > 0, 480 * depth * np.sqrt(up), 0)
        self.air = self.random.uniform(8, 28) + 6 * np.cos((self.time % 86400 / 3600 - 15) * np.pi / 12)
        self.tilt = 30 if method == "iso9847-Ib" else 0
        slope = np.radians(self.tilt) * np.sign(self.latitude)
        self.normal = self.sun if method == "iso9847-Ic" else np.array([[0], [-np.sin(slope)], [np.cos(slope)]])
        self.cosine = np.maximum((self.sun * self.normal).sum(axis=0), 0)
        self.total = self.dni * self.cosine + self.dhi
        self.valid = np.flatnonzero(self.sun[2] > np.sin(np.radians(20)))
        self.curves: dict[str, Floats] = {}

    def pyranometer(self, serial: str, role: str, shaded: Any = False) -> float:
        made = self.add(serial, role, 1.2)
        # Up to 0.6 % at 60°, and a little by azimuth: about 6 W/m² at 80° in a beam of 1000.
        angle = np.arccos(np.minimum(self.cosine, 1))
        curve = 1 + self.within(0.006) * (angle / (np.pi / 3)) ** 2 + self.within(0.002) * self.sun[0] * np.sin(angle)
        self.curves[serial] = curve
        if role == "reference":  # its certificate gives its mean over such days
            curve = curve / self.response(serial, True)[self.valid].mean()
        askew = 1.0 if self.method == "iso9847-Ic" else 0.1
        normal = self.normal + np.radians(np.array([[self.within(askew)], [self.within(askew)], [0.0]]))
        beam = self.dni * np.maximum((self.sun * normal).sum(axis=0) / np.linalg.norm(normal, axis=0), 0)
        # The dome cools against the sky by night, and differently by day.
        offset = self.random.uniform(-3, 0) + self.within(2) * (self.sun[2] > 0)
        state = np.where(np.broadcast_to(shaded, beam.shape), SHADED, LIT).astype(np.int8)
        self.read(serial, made, np.where(shaded, 0, beam * curve) + self.dhi + offset, self.air, state)
        return made[0]

    def response(self, serial: str, with_sky: bool) -> Floats:
        """To global irradiance, or to the beam alone."""
        beam = self.dni * self.cosine
        return (
            (beam * self.curves[serial] + self.dhi) / np.maximum(self.total, 1e-9) if with_sky else self.curves[serial]
        )

    def trial(self) -> Trial:
        method, minute = self.method, np.arange(len(self.time))
        second = minute >= 1440
        if method.startswith("iso9847"):
            self.pyranometer("REF", "reference")
        else:
            aimed = 1 - abs(self.within(0.001))
            self.read(
                "PYRH",
                self.add("PYRH", "pyrheliometer", 0.4),
                self.dni * aimed + self.within(0.3) * (self.sun[2] > 0),
                self.air,
            )
        if method == "g167-sum":
            self.pyranometer("DIFF", "diffuse", True)
        if method == "forgan":
            self.pyranometer("T2", "test", second)
        true = self.pyranometer(
            "T1", "test", {"forgan": ~second, "g167-shade": minute // 5 % 2 == 0}.get(method, False)
        )
        if method == "g167-shade":  # the body has not quite settled at the end of a phase
            signal = self.signals["T1"]
            signal.microvolts += abs(self.within(0.002)) * true * self.dni * self.cosine * (signal.state == SHADED)
        result = self.calibrate(self.time + self.within(10), {"temperature": self.air}, tilt=self.tilt)
        truth = true * self.response("T1", method not in ("g167-shade", "forgan"))
        holds = (
            abs(result.sensitivity / truth[self.random.choice(self.valid)] - 1) <= result.budget.expanded_percent / 100
        )
        at = result.at_angles["at_45"]
        if not at.sensitivity:
            return Trial(holds, result.budget.expanded_percent, None, None)
        angle = np.degrees(np.arccos(self.cosine if self.tilt else self.sun[2].clip(0, 1)))
        moment = self.random.choice(self.valid[np.argsort(np.abs(angle[self.valid] - 45))[:8]])
        at_holds = abs(at.sensitivity / truth[moment] - 1) <= at.expanded_uncertainty_percent / 100
        return Trial(holds, result.budget.expanded_percent, at_holds, at.expanded_uncertainty_percent)


def indoors(method: str, seed: int) -> Trial:
    world = World(method, seed)
    plans = {
        "iso9847-IIa": ([DARK] * 10 + [LIT] * 210 + [DARK] * 10, 10),
        "iso9847-IIc-swap": ([LIT, SHADED] * 2, 90),
        "iso9847-IIc-alternate": (
            [SHADED, LIT] * 2 + [SHADED] + [SHADED, LIT] * 3 + [SHADED] + [SHADED, LIT] * 2 + [SHADED],
            120,
        ),
        "g207": ([DARK] * 30 + [LIT] * 40 + [DARK] * 30, 10),
    }
    state = np.array(plans[method][0], np.int8)
    step = np.arange(len(state))
    time = YEAR + world.day * 86400 + step * float(plans[method][1])
    second = (step >= len(step) / 2) & (method in ("iso9847-IIa", "iso9847-IIc-swap"))
    lamp = 600 * (1 + world.within(0.002) * step / len(step) + world.random.normal(0, 0.0003, len(step)))
    uneven = world.within({"iso9847-IIa": 0.004, "iso9847-IIc-swap": 0.03, "g207": 0.01}.get(method, 0))
    air, truth = np.full(len(step), world.random.uniform(19, 27)), 0.0
    for serial, role in (("REF", "reference"), ("T1", "test")):
        made = world.add(serial, role, 1.2)
        del world.instruments[-1]["zero_offset"]
        nearer = (1.2 / (1.2 + world.within(0.0012))) ** 2  # its detector's height, 1.2 m below the lamp
        place = 1 + uneven * np.where(second == (role == "test"), 0.5, -0.5)
        zero = world.within(1) + world.within(0.2) * step / len(step)
        watts = np.where(state == LIT, lamp * nearer * place, 0) + zero
        if method == "iso9847-IIc-alternate":
            watts[((step >= 5) & (step < 12)) == (role == "reference")] = np.nan
        world.read(serial, made, watts, air, state)
        truth = made[0]
    result = world.calibrate(time, {"temperature": air, "position": second + 1.0})
    return Trial(
        abs(result.sensitivity / truth - 1) <= result.budget.expanded_percent / 100,
        result.budget.expanded_percent,
        None,
        None,
    )


def trial(family: str, seed: int) -> Trial:
    method = FAMILIES[family][seed % len(FAMILIES[family])]
    return indoors(method, seed) if family == "indoor" else Outdoors(method, seed).trial()


def main() -> int:
    count, good = int(sys.argv[1]) if sys.argv[1:] else 1000, True
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for family in FAMILIES:
            trials = pd.DataFrame(pool.map(trial, [family] * count, range(count), chunksize=20))
            for name, suffix in ((family, ""), ("  at 45°", "_at_45")):
                if len(part := trials.dropna(subset=f"holds{suffix}")):
                    share, percent = 100 * part[f"holds{suffix}"].mean(), part[f"percent{suffix}"]
                    sizes = "U: median {:.2f} %, 95th centile {:.2f} %, most {:.2f} %".format(
                        *percent.quantile([0.5, 0.95, 1])
                    )
                    print(f"{name:<24} {len(part):5} campaigns; holds in {share:.1f} %; {sizes}", flush=True)
                    good = good and 93 <= share <= 99
    return not good


if __name__ == "__main__":
    sys.exit(main())
