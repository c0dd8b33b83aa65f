"""What must hold between the keys of a campaign."""

from ..errors import InputError
from .model import Campaign, Instrument

# The roles of which a method needs exactly one, besides its test instruments.
_NEEDS = {"g167-shade": ("pyrheliometer",), "g167-sum": ("pyrheliometer", "diffuse"), "forgan": ("pyrheliometer",)}
# Those of which it can use one.
_MAY_HAVE = {
    "iso9847-Ia": "pyrheliometer",
    "iso9847-Ib": "pyrheliometer",
    "iso9847-Ic": "pyrheliometer",
    "g167-sum": "pyrgeometer",
}
# The methods that a key means something to. With any other it would be ignored, so it is refused.
_KEYS = {
    "tracking": ("iso9847-Ic", "g167-shade", "g167-sum"),
    "integrate": ("iso9847-Ia", "iso9847-IIa", "iso9847-IIb"),
}
_WITH_STATES = ("g167-shade", "forgan", "iso9847-IIc-swap", "iso9847-IIc-alternate")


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
        _check_polynomial(campaign, instrument)
        _check_corrections(campaign, instrument)
        if instrument.role != "test" and instrument.sensitivity and not instrument.uncertainty:
            raise refusal(campaign, instrument, f"a {instrument.role} needs its uncertainty")
    names = [term.name for term in campaign.laboratory.term + campaign.uncertainty.term]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{campaign.path}: two terms of the budget have the name {twice[0]!r}")
    for number in range(1, len(campaign.data) + 1):
        if not campaign.logged_by(number) and campaign.data[number - 1].temperature is None:
            raise InputError(f"{campaign.path}: [[data]] {number}: no instrument has data = {number}")


def _at(coefficients: list[float], celsius: float) -> float:
    return sum(coefficient * celsius**order for order, coefficient in enumerate(coefficients))


def _plausible(coefficients: list[float]) -> bool:
    """Whether a sensitivity could follow it: by 1 % a kelvin at most, from 0 to 40 °C."""
    usual = _at(coefficients, 20)
    return usual > 0 and all(abs(_at(coefficients, end) / usual - 1) <= 0.2 for end in (0, 10, 30, 40))


def _check_polynomial(campaign: Campaign, instrument: Instrument) -> None:
    given = instrument.temperature_polynomial
    if given is None or _plausible(given):
        return
    cold, warm = _at(given, 0), _at(given, 40)
    text = f"temperature_polynomial gives {cold:.3g} at 0 °C and {warm:.3g} at 40 °C, which no detector does. "
    if _plausible(given[::-1]):
        text += f"It seems to be highest order first, as on a maker's sheet; write it lowest first: {given[::-1]}"
    else:
        text += "It is the relative sensitivity, near 1, against °C, lowest order first: such as [1.01, -0.0005]"
    raise refusal(campaign, instrument, text)


def _check_corrections(campaign: Campaign, instrument: Instrument) -> None:
    if instrument.spectral_mismatch and not (campaign.indoor and instrument.role == "test"):
        raise refusal(campaign, instrument, "spectral_mismatch applies only to a test instrument under a lamp")
    holds_at, table = campaign.holds_at(instrument), instrument.temperature_table
    if table and instrument.sensitivity_temperature is not None and not table[0][0] <= holds_at <= table[-1][0]:
        raise refusal(campaign, instrument, f"its temperature_table does not reach its {holds_at:g} °C")


def _check_method(campaign: Campaign) -> None:
    def refuse(text: str) -> InputError:
        return InputError(f"{campaign.path}: method {campaign.method} {text}")

    if (method := campaign.method) == "monitor":  # it takes any instruments
        return
    needs, optional = _NEEDS.get(method, ("reference",)), _MAY_HAVE.get(method, "")
    for role in (*needs, optional):
        if (count := len(campaign.with_role(role))) > 1 or not count and role in needs:
            raise refuse(f'needs exactly one [[instrument]] with role = "{role}", not {count}')
    if not campaign.tests:
        raise refuse('needs an [[instrument]] with role = "test"')
    for instrument in campaign.instrument:
        if instrument.role not in (*needs, optional, "test"):
            raise refusal(campaign, instrument, f"method {method} has no use for a {instrument.role}")
        if instrument.directional_table and (instrument.role != "reference" or campaign.indoor):
            raise refusal(campaign, instrument, "directional_table applies only to an outdoor reference")
    for key, methods in _KEYS.items():
        if getattr(campaign, key) and method not in methods:
            raise refuse(f"has no use for {key}")
    if campaign.tilt and method in ("iso9847-Ia", "forgan"):
        raise refuse("is horizontal" + ("; with a tilt, the method is iso9847-Ib" if method != "forgan" else ""))
    if campaign.tilt and campaign.follows_sun:
        raise refuse("follows the sun here, so it takes no tilt")
    if method == "iso9847-Ib" and not campaign.tilt:
        raise refuse("needs the table's tilt")
    if campaign.sky != "clear" and method != "iso9847-Ia":
        raise refuse(f'takes no sky = "{campaign.sky}"; only iso9847-Ia does')
    if method == "iso9847-Ia" and campaign.integrate and (campaign.sky != "unstable" or campaign.integrate > 300):
        raise refuse('integrates only under sky = "unstable", over 60 to 300 s')
    if campaign.indoor and campaign.zero == "night":
        raise refuse('is indoors, where zero = "night" means nothing; use "dark"')
    if method == "forgan":
        _check_pairs(campaign)


def _check_pairs(campaign: Campaign) -> None:
    if len(campaign.tests) % 2:
        raise InputError(f"{campaign.path}: method forgan needs test instruments in pairs, not {len(campaign.tests)}")
    for test in campaign.tests:
        if test.partner and test.partner not in {other.serial for other in campaign.tests} - {test.serial}:
            raise refusal(campaign, test, f"its partner {test.partner!r} is not another test instrument")


def _check_source(campaign: Campaign, instrument: Instrument) -> None:
    if not campaign.data:
        return
    if instrument.data is None and len(campaign.data) > 1:
        raise refusal(campaign, instrument, "with several [[data]], say which logged it: data = 1, 2, ...")
    if (instrument.data or 1) > len(campaign.data):
        raise refusal(campaign, instrument, f"data = {instrument.data}, but there is no such [[data]]")
    if instrument.reversed and not campaign.data[(instrument.data or 1) - 1].files:
        raise refusal(campaign, instrument, "reversed is for logged files; at the station, exchange the leads")
    if instrument.body_temperature and not campaign.data[(instrument.data or 1) - 1].files:
        raise refusal(campaign, instrument, "body_temperature names a column, so it is for logged files")
    if campaign.data[(instrument.data or 1) - 1].files:
        for key in ("column", "unit"):
            if getattr(instrument, key) is None:
                raise refusal(campaign, instrument, f"{key} is missing")
        if campaign.method in _WITH_STATES and instrument.role in ("test", "reference") and not instrument.state:
            raise refusal(campaign, instrument, f"method {campaign.method} needs its state column")
        if campaign.method == "iso9847-IIc-swap" and all(data.position is None for data in campaign.data):
            raise InputError(f"{campaign.path}: the swap method needs the position column in [[data]]")
