"""Builds a bench for a campaign: its site, its instruments on their channels, and their truth."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ..campaign import Campaign, Instrument
from ..campaign.method import Rig
from ..campaign.station import chip_and_place
from ..errors import InputError
from ..station.link.configuration import station_config, wired
from . import outputs
from .ads1263 import Ads1263
from .digital import Sensor
from .front_end import FrontEnd
from .gps import Receiver
from .instruments import Exposure, Source, Thermopile, Voltage
from .mount import Axis, Mount, Quadrant
from .optics import Lamp, Shade
from .sky import Sky, direction, dot
from .wiring import Bench

_CLOUD = {"clear": 0.0, "unstable": 0.3, "cloudy": 0.9}
_UNEVEN: dict[Rig, float] = {"two places": 0.03, "sphere": 0.003, "lamp": 0.001}
_ROOM_C = 22.0
_NET_INFRARED = -90.0
_BODY_KELVIN = 6  # above the air, for an instrument that can tell


class Scenario:
    """`ideal` instruments have no lag, offset or directional error. The clock is not yet set.

    `cloud` is the share of the time for which clouds hide the sun, where the campaign's sky has less.
    """

    def __init__(self, campaign: Campaign, start: float, seed: int, ideal: bool, board: str, cloud: float = 0) -> None:
        self.campaign, self.seed, self.ideal = campaign, seed, ideal
        self._rig, self._follows_sun = campaign.procedure.rig, campaign.follows_sun
        site, station = campaign.site, campaign.station
        self.sky = Sky(site.latitude, site.longitude, site.altitude, cloud=max(cloud, _CLOUD[campaign.sky]), seed=seed)
        self.air = (lambda _: _ROOM_C) if campaign.indoor else self.sky.air
        self.bench = bench = Bench(start, self.air, board)
        self.thermopiles: dict[str, Thermopile] = {}
        self.sensors: dict[str, Sensor] = {}
        self.body_sensors: dict[str, Source] = {}
        self.second = False  # the instruments are in position 2, or Forgan's pairs have been exchanged
        self.rotation = 0
        self.shade = Shade(bench, station.shade, self.stepping)
        self.lamp = Lamp(bench, station.lamp_relay, self.stepping, seed)
        self.lamp.unevenness = 0 if ideal and self._rig == "lamp" else _UNEVEN.get(self._rig, 0)
        self.mount = self._mount()
        if station.turntable:
            table = Axis(bench, "az_step", station.turntable.steps_per_degree, (-10, 200), 20)
            table.home_switch("az_home", -5)
            table.moved = lambda: self.place(table.angle > 90)
        if station.stop_input:
            bench.inputs[bench.pins["stop"]] = lambda: 0
        if station.stall_input:
            bench.inputs[bench.pins["stall"]] = lambda: 0
        if station.gps:
            bench.gps = Receiver(site.latitude, site.longitude)
        self._plane = direction(campaign.facing, 90 - campaign.tilt)
        station_config(campaign)  # what cannot be wired is refused
        self._tests = [entry.serial for entry in wired(campaign) if entry.role == "test"]
        for instrument in campaign.instrument:
            self._place(instrument)
        for spec, air in ((station.thermistor, self.air), (station.wall_thermistor, lambda _: _ROOM_C + 6)):
            if spec:
                self.connect(spec.channel, outputs.thermometer(spec, air), pair=True)

    @property
    def truth(self) -> dict[str, float]:
        """Each test instrument's sensitivity at the reference temperature, for light along its axis."""
        warmer = self.campaign.reference_temperature - 20
        piles = {test.serial: self.thermopiles[test.serial] for test in self.campaign.tests}
        return {
            serial: pile.sensitivity * (1 + pile.temperature_coefficient / 100 * warmer)
            for serial, pile in piles.items()
        }

    def _place(self, instrument: Instrument) -> None:
        pile = self.thermopiles[instrument.serial] = self._thermopile(instrument)
        if instrument.channel:
            self.connect(instrument.channel, pile)
        if instrument.modbus:
            self.sensors[instrument.serial] = outputs.sensor(self.campaign, instrument, pile, self.seed, self.ideal)
            self.bench.rs485.responders.append(self.sensors[instrument.serial])
        if spec := instrument.body_sensor:
            self.body_sensors[instrument.serial] = outputs.thermometer(spec, pile.air)
            self.connect(spec.channel, self.body_sensors[instrument.serial], pair=True)

    def fit_dummies(self, ohms: float) -> None:
        """A resistor in place of each analogue instrument."""
        for instrument in self.campaign.instrument:
            if instrument.channel:
                dummy = Voltage(0)
                dummy.ohms = ohms
                self.connect(instrument.channel, dummy)

    def _chip(self, number: int) -> Ads1263:
        station, seed = self.campaign.station, self.seed + number - 1
        chip, draw = Ads1263(seed), random.Random(seed)
        leads = 2 if station.wiring == "differential" else 1
        chip.pins.front_end = FrontEnd.drawn(station.series_resistance, station.bias_resistance, leads)
        chip.pins.bipolar = station.supply == "bipolar"
        if not self.ideal:
            chip.gain_error, chip.drift = draw.uniform(-4e-4, 4e-4), draw.uniform(-16e-6, 16e-6)
            chip.range_errors = {gain: draw.uniform(-3e-4, 3e-4) for gain in (0, 1, 2, 4, 8, 16)}
        return chip

    def connect(self, channel: int, source: Source, pair: bool = False) -> None:
        """`pair` takes two neighbouring pins, even where channels are pseudo-differential."""
        differential = self.campaign.station.wiring == "differential"
        chip, position = chip_and_place(self.campaign.station.wiring, channel)
        if chip > 4:
            raise InputError(f"{self.campaign.path}: channel {channel} lies beyond the fourth chip")
        if chip not in self.bench.chips:
            self.bench.add_chip(chip, self._chip(chip))
        pin = 2 * position if differential else position
        self.bench.chips[chip].inputs[pin, pin + 1 if differential or pair else 10] = source

    @contextmanager
    def stepping(self) -> Iterator[None]:
        for pile in self.thermopiles.values():
            pile.settle(self.bench.time)
        yield
        for pile in self.thermopiles.values():
            pile.stepped(self.bench.time)

    def place(self, second: bool) -> None:
        if second != self.second:
            with self.stepping():
                self.second = second

    def obey(self, code: str) -> None:
        """Do what the station asks of its operator."""
        if code in ("shade", "unshade"):
            self.shade.move(code == "shade")
        elif code in ("lamp-on", "lamp-off"):
            self.lamp.switch(code == "lamp-on")
        elif code in ("position-1", "position-2", "exchange"):
            self.place(code != "position-1")
        elif code == "rotate":
            self.rotation += 60

    def _mount(self) -> Mount | None:
        if not (spec := self.campaign.station.tracker):
            return None
        axes = []
        for name, (low, high) in (("az", spec.azimuth_limits), ("el", spec.elevation_limits)):
            axes.append(Axis(self.bench, f"{name}_step", spec.steps_per_degree, (low - 3, high + 3), low + 12.3))
            axes[-1].backlash = spec.backlash
            axes[-1].home_switch(f"{name}_home", low)
        mount = Mount(axes[0], axes[1], 180 if self.campaign.site.latitude >= 0 else 0)
        if sensor := spec.sun_sensor:
            for channel, (right, top) in zip(sensor.channels, ((-1, 1), (1, 1), (-1, -1), (1, -1)), strict=True):
                self.connect(channel, Quadrant(mount, self.sky, right, top, sensor.range))
        return mount

    def _under_disc(self, instrument: Instrument) -> bool:
        if self._rig == "moving disc":
            return instrument.role == "test" and self.shade.closed
        placed = instrument.role == "diffuse"
        if self._rig == "shaded pairs" and instrument.role == "test":
            placed = self._tests.index(instrument.serial) % 2 == self.second
        return placed and (self.shade.closed or not self.campaign.station.shade)

    def _outdoors(self, instrument: Instrument, time: float) -> Exposure:
        if instrument.role == "pyrgeometer":
            return Exposure(0, 1, _NET_INFRARED)
        light = self.sky.light(time)
        off = self.mount.error(light.sun) if self.mount else 0.0
        if instrument.role == "pyrheliometer":  # whole within its slope angle of 1°, and blind beyond 4°
            return Exposure(light.dni * min(1.0, max(0.0, (4 - off) / 3)), 1, 0)
        normal = self._plane
        if self._follows_sun:
            normal = self.mount.pointing() if self.mount else light.sun
        cosine = max(0.0, dot(light.sun, normal))
        beam = 0 if self._under_disc(instrument) and off < 1.5 else light.dni * cosine
        return Exposure(beam, cosine, light.diffuse_on(normal))

    def _indoors(self, instrument: Instrument, time: float) -> Exposure:
        first_place = (instrument.role == "reference") != self.second
        dark = self.shade.closed or (self._rig == "one beam" and not first_place)
        return Exposure(0 if dark else self.lamp.at(time, first_place), 1, 0)

    def _thermopile(self, instrument: Instrument) -> Thermopile:
        campaign, draw = self.campaign, random.Random(f"{self.seed} {instrument.serial}")
        coefficient, sensitivity = instrument.temperature_coefficient or 0.0, round(draw.uniform(7, 16), 3)
        if instrument.role == "test":
            sensitivity = outputs.near_nominal(instrument, sensitivity)
        elif instrument.sensitivity:
            sensitivity = instrument.sensitivity / (1 + coefficient / 100 * (campaign.reference_temperature - 20))
        exposure = partial(self._indoors if campaign.indoor else self._outdoors, instrument)
        warmer = _BODY_KELVIN if instrument.body_sensor or instrument.modbus else 0
        pile = Thermopile(
            exposure, lambda time: self.air(time) + warmer, sensitivity, temperature_coefficient=coefficient
        )
        outputs.shape(pile, instrument)
        if not self.ideal and instrument.role != "pyrgeometer":
            pile.time_constant = draw.uniform(1.5, 4)
            pile.thermal_offset = 0 if instrument.role == "pyrheliometer" else draw.uniform(-2, -0.5)
            pile.directional = draw.uniform(-0.2, 0.2) if instrument.role == "test" else 0.0
            pile.step = 5 if _CLOUD[campaign.sky] else 30  # a few passing clouds are not worth the time
        return pile


def build(
    campaign: Campaign, start: float, seed: int = 1, ideal: bool = False, board: str = "pico", cloud: float = 0
) -> Scenario:
    return Scenario(campaign, start, seed, ideal, board, cloud)
