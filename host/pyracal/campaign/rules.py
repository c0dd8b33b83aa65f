"""What must hold between the keys of a campaign."""

from ..errors import InputError
from .model import Campaign, Instrument

# The roles of which a method needs exactly one, besides its test instruments.
_NEEDS = {"iso9847-Ia": ("reference",)}


def refusal(campaign: Campaign, instrument: Instrument, text: str) -> InputError:
    number = campaign.instrument.index(instrument) + 1
    return InputError(f"{campaign.path}: [[instrument]] {number} ({instrument.serial}): {text}")


def check(campaign: Campaign) -> None:
    _check_method(campaign)
    serials: set[str] = set()
    channels: dict[tuple[int, int], str] = {}
    for instrument in campaign.instrument:
        if instrument.serial.casefold() in serials:
            raise InputError(f"{campaign.path}: two instruments have the serial {instrument.serial!r}")
        serials.add(instrument.serial.casefold())
        if instrument.channel:
            other = channels.setdefault((instrument.data or 1, instrument.channel), instrument.serial)
            if other != instrument.serial:
                raise refusal(campaign, instrument, f"channel {instrument.channel} is already {other}'s")
        _check_source(campaign, instrument)
        if instrument.role != "test":
            for key in ("sensitivity", "uncertainty"):
                if getattr(instrument, key) is None:
                    raise refusal(campaign, instrument, f"a {instrument.role} needs its {key}")
    for number in range(1, len(campaign.data) + 1):
        if not campaign.logged_by(number) and campaign.data[number - 1].temperature is None:
            raise InputError(f"{campaign.path}: [[data]] {number}: no instrument has data = {number}")


def _check_method(campaign: Campaign) -> None:
    def refuse(text: str) -> InputError:
        return InputError(f"{campaign.path}: method {campaign.method} {text}")

    if campaign.method not in _NEEDS or campaign.sky == "cloudy":
        raise refuse("is not implemented in this version")
    needs = _NEEDS[campaign.method]
    for role in needs:
        if (count := len(campaign.with_role(role))) != 1:
            raise refuse(f'needs exactly one [[instrument]] with role = "{role}", not {count}')
    if not campaign.tests:
        raise refuse('needs an [[instrument]] with role = "test"')
    for instrument in campaign.instrument:
        if instrument.role not in (*needs, "test"):
            raise refusal(campaign, instrument, f"method {campaign.method} has no use for a {instrument.role}")
    if campaign.method == "iso9847-Ia" and campaign.tilt:
        raise refuse("is horizontal; with a tilt, the method is iso9847-Ib")


def _check_source(campaign: Campaign, instrument: Instrument) -> None:
    if not campaign.data:
        return
    if instrument.data is None and len(campaign.data) > 1:
        raise refusal(campaign, instrument, "with several [[data]], say which logged it: data = 1, 2, ...")
    if (instrument.data or 1) > len(campaign.data):
        raise refusal(campaign, instrument, f"data = {instrument.data}, but there is no such [[data]]")
    if campaign.data[(instrument.data or 1) - 1].files:
        for key in ("column", "unit"):
            if getattr(instrument, key) is None:
                raise refusal(campaign, instrument, f"{key} is missing")
