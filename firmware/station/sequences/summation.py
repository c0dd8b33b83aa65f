"""ASTM G167 component summation: R = V / (DNI · cos η + diffuse)."""

from .base import need_roles
from .beam import BEAM_SHARE, LOWEST_DNI, Beam

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.setup import Setup
    from .outdoor import Position


class Sequence(Beam):
    @staticmethod
    def check(setup: "Setup") -> None:
        need_roles(setup, "diffuse")

    async def run(self) -> None:
        if self.rig.fixtures.disc:
            await self.rig.fixtures.shade(True)
        await super().run()

    def reference(self, sun: "Position") -> float | None:
        rig = self.rig
        diffuse, dni = rig.setup.with_role("diffuse")[0], self.dni()
        if self.pyrheliometer < 0:
            return None
        if rig.faulty(diffuse) or rig.faulty(self.pyrheliometer):
            return 0.0
        beam, sky = dni * self.cosine(sun), rig.net(diffuse) * rig.per_count(diffuse)
        if beam > 400:  # under so strong a sun, only an unshaded instrument reads more than the beam
            rig.check_shade(sky < beam)
        return beam + sky if dni >= LOWEST_DNI and beam >= BEAM_SHARE * (beam + sky) else None

    def add(self, reference: float) -> None:
        for test, index in enumerate(self.rig.tests):
            self.add_responsivity(test, self.rig.net(index), reference)
