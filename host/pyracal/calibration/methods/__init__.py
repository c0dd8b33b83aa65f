"""The list of methods. Each describes itself in its own file, in the form of description.py."""

from collections.abc import Mapping

from ...campaign import Campaign
from ...campaign.method import Method
from ...campaign.monitor import MONITOR
from ...errors import InputError
from . import alternate, forgan, g207, shade, sphere, summation, swap, transfer
from .description import Description

METHODS: Mapping[str, Method] = {
    method.name: method
    for method in (
        transfer.HORIZONTAL,
        transfer.TILTED,
        transfer.FACING_SUN,
        sphere.HORIZONTAL,
        sphere.TILTED,
        swap.METHOD,
        alternate.METHOD,
        g207.METHOD,
        shade.METHOD,
        summation.METHOD,
        forgan.METHOD,
        MONITOR,
    )
}
CALIBRATING = {name: method for name, method in METHODS.items() if isinstance(method, Description)}


def of(campaign: Campaign) -> Description:
    """Refuses a campaign whose method calibrates nothing."""
    if not isinstance(campaign.procedure, Description):
        raise InputError(
            f"{campaign.path}: method {campaign.method} calibrates nothing; use `pyracal check` or `pyracal export`"
        )
    return campaign.procedure


def recorded_as(name: str) -> Method:
    """The method of a stored set-up. The signals of one that this release does not know are still read."""
    return METHODS.get(name) or Method(name=name, calibrates=False)


def campaign_from(fields: Mapping[str, object]) -> Campaign:
    """From keys that no file holds, such as those recorded with a certificate. The rules between them are not run."""
    return Campaign.model_validate(fields, context=METHODS)
