"""The front end under ngspice: settling, mains rejection, leakage and faults. docs/build.md has the figures."""

import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass, field, replace
from itertools import product
from pathlib import Path

import numpy as np

SOURCE = Path(__file__).resolve().parent.parent / "boards" / "front_end"
VALUES = tomllib.loads((SOURCE / "values.toml").read_text("utf-8"))
SENSORS = (30.0, 650.0, 45e3)  # Ω
SIGNAL = "v(in_plus,in_minus)"
PINS = ("i(vpin_plus)", "i(vpin_minus)")

# From the ADS1263's data sheet
FIR_DB = {50: 95, 60: 94}  # at 20 SPS, with the frequency 2 % off
FULL_SCALE = 2.5 / 32
INPUT_AMPS = 2e-9
PIN_LIMIT_AMPS = 10e-3
CHIP_AMPS = (4.3e-3, 6.5e-3)  # typical, and at most

# The analogue supply, with each pair as the least and the greatest
SOURCE_VOLTS = (11.4, 12.6)  # PS1
RAIL_VOLTS = (4.96, 5.02)  # two TL431B
REGULATOR_AMPS = (1e-3, 100e-3)
FEED_TOLERANCE = 0.05  # R13
PT100_AMPS = 0.5e-3
MOST_PT100 = 10  # one for each instrument, where they fill four chips

TEST_AMPS = 10e-6
SURGE_RUN = "option reltol=1e-4 abstol=1e-7 vntol=1e-6\ntran 0.5u 400u"  # amps need no nanovolts
RESISTOR_TOLERANCE, CAPACITOR_TOLERANCE = 0.001, 0.05


def part_values() -> dict[str, float]:
    """Ohms and farads, by the schematic's names."""
    groups = tomllib.loads((SOURCE / "parts.toml").read_text("utf-8"))["group"]
    values: dict[str, float] = {}
    for part in (part for group in groups for part in group["parts"]):
        if value := part.get("ohms", part.get("farads")):
            values |= dict.fromkeys(part["refs"].split(), VALUES.get(value, value))
    return values


@dataclass(frozen=True)
class Circuit:
    """A sensor on its cable and channel. All of its resistance is in the plus lead, which is the worst case."""

    ohms: float
    bipolar: bool = True
    differential: bool = True
    through_shield: bool = False  # the cable's capacitance goes from each lead to the shield, not straight across
    skew: int = 0  # 1 puts the plus lead's parts at the top of their tolerance and the others at the bottom
    changed: dict[str, float] = field(default_factory=dict)

    def parameters(self) -> dict[str, float]:
        cable = VALUES["cable_farads"]
        values = part_values() | self.changed
        values["across"] = 0 if self.through_shield else cable
        values["shield_plus"] = values["shield_minus"] = 2 * cable if self.through_shield else 0
        for high, low, tolerance in (
            (("R1", "R3"), ("R2", "R4"), RESISTOR_TOLERANCE),
            (("C2", "shield_plus"), ("C1", "C3", "shield_minus"), CAPACITOR_TOLERANCE),
        ):
            values |= {name: values[name] * (1 + self.skew * tolerance) for name in high}
            values |= {name: values[name] * (1 - self.skew * tolerance) for name in low}
        return values | {"bipolar": int(self.bipolar), "differential": int(self.differential)}

    def netlist(self, emf: str, added: str) -> list[str]:
        return [
            "front end",
            *(f".param {name}={value:.9g}" for name, value in self.parameters().items()),
            (SOURCE / "front_end.cir").read_text("utf-8"),
            f"Vemf source minus {emf}",
            f"Rsensor source plus {self.ohms}",
            "Cacross plus minus {across}",
            "Cshield_plus plus 0 {shield_plus}",
            "Cshield_minus minus 0 {shield_minus}",
            added,
            ".options reltol=1e-6 vntol=1e-9 abstol=1e-7 gmin=1e-15 method=gear",
        ]

    def run(self, analysis: str, *probes: str, emf: str = "0", added: str = "") -> np.ndarray:
        """Returns the time or frequency, and then a row for each probe."""
        control = [".control", "set wr_singlescale", "set numdgt=15", analysis, f"wrdata out {' '.join(probes)}"]
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "in.cir").write_text("\n".join([*self.netlist(emf, added), *control, "quit", ".endc", ".end\n"]))
            done = subprocess.run(["ngspice", "-n", "-b", "in.cir"], cwd=folder, capture_output=True, text=True)
            if not (folder / "out").exists() or "aborted" in done.stderr:
                raise RuntimeError(f"ngspice could not finish `{analysis}`:\n{done.stderr}")
            return np.loadtxt(folder / "out", ndmin=2).T


def _transient(circuit: Circuit) -> str:
    """Long enough for the slowest path, which leads through the bias resistor."""
    span = 4e-3 + 20e-3 * min(circuit.ohms / 20e3, 1) + 8e-3 * circuit.through_shield
    return f"tran {span / 5000} {span}"


def _last_beyond(times: np.ndarray, error: np.ndarray, limit: float) -> float:
    last = times[np.abs(error) > limit][-1]
    if last > 0.9 * times[-1]:
        raise RuntimeError("the simulation ended before the signal had settled")
    return float(last)


def _step_error(circuit: Circuit) -> tuple[np.ndarray, np.ndarray]:
    """What is still missing of a step of 10 mV, as a share of it."""
    times, volts = circuit.run(_transient(circuit), SIGNAL, emf="PWL(0 0 20n 10m)")
    return times, 1 - (volts - volts[0]) / 10e-3


def time_constant(circuit: Circuit) -> float:
    """The area above the step response: the time constant of the one pole that lags as much."""
    times, error = _step_error(circuit)
    return float(np.trapezoid(error, times))


def settling(circuit: Circuit) -> float:
    return _last_beyond(*_step_error(circuit), 10e-6)


def recovery(circuit: Circuit) -> float:
    """Until 0.1 µV is left of the test current, through the sensor or through the bias resistor."""
    found = []
    for path in ("in_minus in_plus", "com in_minus"):
        times, volts = circuit.run(_transient(circuit), SIGNAL, added=f"Itest {path} PWL(0 {TEST_AMPS} 20n 0)")
        found.append(_last_beyond(times, volts, 0.1e-6))
    return max(found)


def open_wire(circuit: Circuit, amps: float) -> float:
    """From a break at the sensor to full scale. The chip's input current returns by COM, a test current by the pin."""
    back = "com" if amps == INPUT_AMPS else "in_minus"
    span = FULL_SCALE * 40e-9 / amps
    added = f"Itest {back} in_plus PWL(0 0 {span * 1e-4} {amps})"
    times, volts = replace(circuit, ohms=1e12).run(f"tran {span / 1000} {span}", SIGNAL, added=added)
    return float(np.interp(FULL_SCALE, volts - volts[0], times))


def rejection(circuit: Circuit, hertz: int, common: bool) -> float:
    """In dB, of the circuit alone, at the worse end of the tolerances. Common mode drives the minus lead directly."""
    emf, added = ("0", "Vmains hum 0 AC 1\nCmains hum minus 1") if common else ("AC 1", "")
    analysis = f"ac lin 1 {hertz} {hertz}"
    skewed = [replace(circuit, skew=skew) for skew in (1, -1)]
    gains = [each.run(analysis, f"mag({SIGNAL})", emf=emf, added=added)[1, 0] for each in skewed]
    return float(-20 * np.log10(max(gains)))


def leakage(circuit: Circuit) -> float:
    """The error in volts of a signal of 10 mV, with 500 MΩ from the plus lead to the shield."""
    return float(abs(circuit.run("op", SIGNAL, emf="10m", added="Rleak plus 0 500Meg")[1, 0] - 10e-3))


@dataclass(frozen=True)
class Stress:
    """The greatest of each, in amps, volts and watts."""

    pin: float
    clamp: float
    resistor: float
    supply: float  # AVDD less AVSS
    below_ground: float  # AVSS


def _miswiring(terminal: str, volts: float) -> str:
    return f"Vfault {terminal} 0 {volts}"


def _surge(terminal: str, volts: float) -> str:
    """1.2/50 µs, coupled through 42 Ω and 0.5 µF."""
    return f"Vfault fault 0 EXP(0 {volts} 0 0.405u 3u 68.2u)\nRfault fault coupled 42\nCfault coupled {terminal} 0.5u"


def stress(circuit: Circuit, terminal: str, volts: float, surge: bool, emf: str = "0") -> Stress:
    """A source between one terminal and GND. An earthed COM passes its current to GND, not into the chip."""
    analysis, added = (SURGE_RUN, _surge(terminal, volts)) if surge else ("op", _miswiring(terminal, volts))
    pins = [*PINS, *([] if circuit.bipolar else ["i(vpin_com)"])]
    probes = [f"v({terminal},clamp_{terminal})", "v(avdd,avss)", "v(avss)", *pins]
    _, drops, supply, avss, *amps = circuit.run(analysis, *probes, emf=emf, added=added)
    drop = np.abs(drops).max()
    through = drop / circuit.parameters()["R1"]
    return Stress(np.abs(amps).max(), through, through * drop, supply.max(), -avss.min())


def worst_stress(volts: float, surge: bool) -> Stress:
    """Over the least and the greatest sensor and an output of 2.5 V, both supplies, both terminals and both signs."""
    sensors = ((SENSORS[0], "0"), (SENSORS[-1], "0"), (SENSORS[0], "2.5"))
    cases = product(sensors, (True, False), ("plus", "minus"), (volts, -volts))
    found = [
        stress(Circuit(ohms, bipolar), terminal, signed, surge, emf) for (ohms, emf), bipolar, terminal, signed in cases
    ]
    return Stress(*np.max([astuple(each) for each in found], axis=0))


def _either_cable(measure: Callable[..., float], ohms: float, *arguments: object) -> list[float]:
    return [measure(Circuit(ohms, through_shield=through), *arguments) for through in (False, True)]


def _row(title: str, cells: list[str]) -> str:
    return f"| {' | '.join([title, *cells])} |"


def _ms(seconds: float) -> str:
    return f"{float(f'{seconds * 1e3:.2g}'):g} ms"


def signal_table() -> Iterator[str]:
    yield _row("Sensor", ["30 Ω", "650 Ω", "45 kΩ"])
    yield "|---|---|---|---|"
    for title, measure in (
        ("Time constant", time_constant),
        ("A step settles to 10 ppm in", settling),
        ("After the 10 µA test current, 0.1 µV is left at", recovery),
    ):
        yield _row(title, [_ms(max(_either_cable(measure, ohms))) for ohms in SENSORS])
    for mode, common in (("Differential", False), ("Common-mode", True)):
        least = [{hertz: min(_either_cable(rejection, ohms, hertz, common)) for hertz in FIR_DB} for ohms in SENSORS]
        alone = [f"{db[50]:.1f} / {db[60]:.1f} dB" for db in least]
        filtered = [f"{db[50] + FIR_DB[50]:.0f} / {db[60] + FIR_DB[60]:.0f} dB" for db in least]
        yield _row(f"{mode} rejection at 50 / 60 Hz, circuit alone", alone)
        yield _row("The same, with the chip's FIR filter", filtered)
    for supply, bipolar in (("single", False), ("bipolar", True)):
        errors = [leakage(Circuit(ohms, bipolar)) for ohms in SENSORS]
        yield _row(f"Error in 10 mV from 500 MΩ to the shield, {supply}", [f"{e * 1e6:.2f} µV" for e in errors])


def open_wire_table() -> Iterator[str]:
    currents = {"2 nA, the input's own": INPUT_AMPS, "0.5 µA": 0.5e-6, "2 µA": 2e-6, "10 µA": TEST_AMPS}
    yield _row("Current", list(currents))
    yield "|---|---|---|---|---|"
    times = [max(_either_cable(open_wire, 0, amps)) for amps in currents.values()]
    yield _row("An open wire drifts by 78 mV in", [_ms(each) for each in times])


def fault_table(miswired: Stress, surged: Stress) -> Iterator[str]:
    both = (miswired, surged)
    yield _row("Fault", ["±24 V, lasting", "±1 kV surge", "Limit"])
    yield "|---|---|---|---|"
    yield _row("Into a pin", [*(f"{each.pin * 1e3:.1f} mA" for each in both), f"{PIN_LIMIT_AMPS * 1e3:.0f} mA"])
    clamp_limit = "140 mA lasting; 1 A for 1 ms, 4 A for 1 µs"
    yield _row("Through R1 to its clamp", [f"{miswired.clamp * 1e3:.0f} mA", f"{surged.clamp:.2f} A", clamp_limit])
    yield _row("In R1", [f"{miswired.resistor:.2f} W", f"{surged.resistor / 1e3:.1f} kW", "1 W lasting"])
    yield _row("AVDD less AVSS", [*(f"{each.supply:.2f} V" for each in both), "5.25 V in use"])
    yield _row("AVSS below GND", [*(f"{each.below_ground:.2f} V" for each in both), "2.6 V in use"])


def supply_margins(feed_ohms: float, fault_amps: float) -> tuple[float, float]:
    """Return the least and the greatest current in the regulators, in amps, with every part at its worst."""
    least = (SOURCE_VOLTS[0] - RAIL_VOLTS[1]) / (feed_ohms * (1 + FEED_TOLERANCE))
    most = (SOURCE_VOLTS[1] - RAIL_VOLTS[0]) / (feed_ohms * (1 - FEED_TOLERANCE))
    return least - 4 * CHIP_AMPS[1] - MOST_PT100 * PT100_AMPS, most - CHIP_AMPS[0] + fault_amps


def supply_table(least: float, most: float) -> Iterator[str]:
    yield _row("Current in U2 and U3", ["At worst", "Limit"])
    yield "|---|---|---|"
    yield _row(
        "With four chips and ten Pt100s", [f"{least * 1e3:.1f} mA", f"{REGULATOR_AMPS[0] * 1e3:.0f} mA at least"]
    )
    yield _row(
        "With one chip, and 24 V on a lead", [f"{most * 1e3:.0f} mA", f"{REGULATOR_AMPS[1] * 1e3:.0f} mA at most"]
    )


def main() -> int:
    if not shutil.which("ngspice"):
        sys.exit("This benchmark needs ngspice on the path; Debian's package is `ngspice`.")
    miswired, surged = worst_stress(24, surge=False), worst_stress(1000, surge=True)
    least, most = supply_margins(part_values()["R13"], miswired.clamp)
    for table in (signal_table(), open_wire_table(), fault_table(miswired, surged), supply_table(least, most)):
        print("\n".join(table), end="\n\n")
    regulates = REGULATOR_AMPS[0] < least and most < REGULATOR_AMPS[1]
    return int(max(miswired.pin, surged.pin) > PIN_LIMIT_AMPS or not regulates)


if __name__ == "__main__":
    sys.exit(main())
