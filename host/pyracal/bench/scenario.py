"""Builds a bench for a campaign: its site, its instruments on their channels, and their truth."""

import random
from dataclasses import dataclass

from ..campaign import Campaign, Instrument
from ..errors import InputError
from .ads1263 import Ads1263
from .instruments import Divider, Exposure, Source, Thermopile
from .sky import Sky, direction, dot
from .wiring import Bench

_CLOUD = {"clear": 0.0, "unstable": 0.3, "cloudy": 0.9}


@dataclass
class Scenario:
    campaign: Campaign
    bench: Bench
    sky: Sky
    thermopiles: dict[str, Thermopile]
    ideal: bool = False
    seed: int = 0

    @property
    def truth(self) -> dict[str, float]:
        """Each test instrument's sensitivity at the reference temperature, for light along its axis."""
        warmer = self.campaign.reference_temperature - 20
        piles = {test.serial: self.thermopiles[test.serial] for test in self.campaign.tests}
        return {
            serial: pile.sensitivity * (1 + pile.temperature_coefficient / 100 * warmer)
            for serial, pile in piles.items()
        }

    def connect(self, channel: int, source: Source, pair: bool = False) -> None:
        """`pair` takes two neighbouring pins, even where channels are pseudo-differential."""
        differential = self.campaign.station.wiring == "differential"
        index, position = divmod(channel - 1, 5 if differential else 10)
        if index > 3:
            raise InputError(f"{self.campaign.path}: channel {channel} lies beyond the fourth chip")
        if index + 1 not in self.bench.chips:
            error = 0.0 if self.ideal else random.Random(self.seed + index).uniform(-4e-4, 4e-4)
            self.bench.add_chip(index + 1, Ads1263(self.seed + index, error))
        pin = 2 * position if differential else position
        self.bench.chips[index + 1].inputs[pin, pin + 1 if differential or pair else 10] = source


def build(campaign: Campaign, start: float, seed: int = 1, ideal: bool = False, board: str = "pico") -> Scenario:
    """`ideal` instruments have no lag, offset or directional error. The clock is not yet set."""
    site = campaign.site
    sky = Sky(site.latitude, site.longitude, site.altitude, cloud=_CLOUD[campaign.sky], seed=seed)
    scenario = Scenario(campaign, Bench(start, sky.air, board), sky, {}, ideal, seed)
    for instrument in campaign.instrument:
        if not instrument.channel:
            raise InputError(f"{campaign.path}: instrument {instrument.serial} needs a channel on the station")
        pile = scenario.thermopiles[instrument.serial] = _thermopile(scenario, instrument)
        scenario.connect(instrument.channel, pile)
    if spec := campaign.station.thermistor:
        scenario.connect(spec.channel, Divider(sky.air, spec.r25, spec.beta, spec.series), pair=True)
    return scenario


def _thermopile(scenario: Scenario, instrument: Instrument) -> Thermopile:
    campaign, sky = scenario.campaign, scenario.sky
    draw = random.Random(f"{scenario.seed} {instrument.serial}")
    normal = direction(campaign.facing, 90 - campaign.tilt)

    def exposure(time: float) -> Exposure:
        light = sky.light(time)
        cosine = max(0.0, dot(light.sun, normal))
        return Exposure(light.dni * cosine, cosine, light.diffuse_on(normal))

    coefficient = instrument.temperature_coefficient or 0.0
    stated = instrument.sensitivity if instrument.role != "test" else None
    sensitivity = (
        stated / (1 + coefficient / 100 * (campaign.reference_temperature - 20))
        if stated
        else round(draw.uniform(7, 16), 3)
    )
    pile = Thermopile(exposure, sky.air, sensitivity, temperature_coefficient=coefficient)
    if not scenario.ideal:
        pile.time_constant = draw.uniform(1.5, 4)
        pile.thermal_offset = draw.uniform(-2, -0.5)
        pile.directional = draw.uniform(-0.2, 0.2) if instrument.role == "test" else 0.0
        pile.step = 5 if sky.cloud else 30
    return pile
