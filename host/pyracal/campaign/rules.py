"""What must hold between the keys of a campaign."""

from collections.abc import Mapping

from ..errors import InputError
from .method import Method
from .model import Campaign, Instrument


def refusal(campaign: Campaign, instrument: Instrument, text: str) -> InputError:
    number = campaign.instrument.index(instrument) + 1
    return InputError(f"{campaign.path}: [[instrument]] {number} ({instrument.serial}): {text}")


def check(campaign: Campaign, methods: Mapping[str, Method]) -> None:
    if campaign.procedure.calibrates:
        _check_method(campaign, methods)
    serials: set[str] = set()
    channels: dict[tuple[int, int], str] = {}
    for instrument in campaign.instrument:
        if instrument.serial.casefold() in serials:
            raise InputError(f"{campaign.path}: two instruments have the serial {instrument.serial!r}")
        serials.add(instrument.serial.casefold())
        if instrument.channel:
            other = channels.setdefault((instrument.data_number, instrument.channel), instrument.serial)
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


def _refusal_of_method(campaign: Campaign, text: str) -> InputError:
    return InputError(f"{campaign.path}: method {campaign.method} {text}")


def _check_method(campaign: Campaign, methods: Mapping[str, Method]) -> None:
    _check_roles(campaign)
    for key in ("tracking", "integrate"):
        if getattr(campaign, key) and key not in campaign.procedure.keys:
            raise _refusal_of_method(campaign, f"has no use for {key}")
    _check_tilt(campaign)
    _check_sky(campaign, methods)
    if campaign.indoor and campaign.zero == "night":
        raise _refusal_of_method(campaign, 'is indoors, where zero = "night" means nothing; use "dark"')
    if campaign.procedure.in_pairs:
        _check_pairs(campaign)


def _check_roles(campaign: Campaign) -> None:
    method = campaign.procedure
    for role in method.needs + method.may_have:
        count = len(campaign.with_role(role))
        if count > 1 or (count == 0 and role in method.needs):
            raise _refusal_of_method(campaign, f'needs exactly one [[instrument]] with role = "{role}", not {count}')
    if not campaign.tests:
        raise _refusal_of_method(campaign, 'needs an [[instrument]] with role = "test"')
    for instrument in campaign.instrument:
        if instrument.role not in (*method.needs, *method.may_have, "test"):
            raise refusal(campaign, instrument, f"method {method.name} has no use for a {instrument.role}")
        if instrument.directional_table and (instrument.role != "reference" or campaign.indoor):
            raise refusal(campaign, instrument, "directional_table applies only to an outdoor reference")


def _check_tilt(campaign: Campaign) -> None:
    method = campaign.procedure
    if campaign.tilt and method.tilt == "none":
        instead = f"; with a tilt, the method is {method.when_tilted}" if method.when_tilted else ""
        raise _refusal_of_method(campaign, f"is horizontal{instead}")
    if campaign.tilt and campaign.follows_sun:
        raise _refusal_of_method(campaign, "follows the sun here, so it takes no tilt")
    if not campaign.tilt and method.tilt == "needed":
        raise _refusal_of_method(campaign, "needs the table's tilt")


def _check_sky(campaign: Campaign, methods: Mapping[str, Method]) -> None:
    method = campaign.procedure
    if campaign.sky != "clear" and "sky" not in method.keys:
        others = " or ".join(name for name, other in methods.items() if "sky" in other.keys)
        raise _refusal_of_method(campaign, f'takes no sky = "{campaign.sky}"; only {others} does')
    if campaign.integrate and method.integrates_only:
        sky, longest = method.integrates_only
        if campaign.sky != sky or campaign.integrate > longest:
            raise _refusal_of_method(campaign, f'integrates only under sky = "{sky}", over 60 to {longest} s')


def _check_pairs(campaign: Campaign) -> None:
    if len(campaign.tests) % 2:
        raise _refusal_of_method(campaign, f"needs test instruments in pairs, not {len(campaign.tests)}")
    for test in campaign.tests:
        if test.partner and test.partner not in {other.serial for other in campaign.tests} - {test.serial}:
            raise refusal(campaign, test, f"its partner {test.partner!r} is not another test instrument")


def _check_source(campaign: Campaign, instrument: Instrument) -> None:
    if not campaign.data:
        return
    if instrument.data is None and len(campaign.data) > 1:
        raise refusal(campaign, instrument, "with several [[data]], say which logged it: data = 1, 2, ...")
    if instrument.data_number > len(campaign.data):
        raise refusal(campaign, instrument, f"data = {instrument.data}, but there is no such [[data]]")
    if campaign.data_of(instrument).files:
        _check_columns(campaign, instrument)
    elif instrument.reversed:
        raise refusal(campaign, instrument, "reversed is for logged files; at the station, exchange the leads")
    elif instrument.body_temperature:
        raise refusal(campaign, instrument, "body_temperature names a column, so it is for logged files")


def _check_columns(campaign: Campaign, instrument: Instrument) -> None:
    method = campaign.procedure
    for key in ("column", "unit"):
        if getattr(instrument, key) is None:
            raise refusal(campaign, instrument, f"{key} is missing")
    if method.needs_states and instrument.role in ("test", "reference") and not instrument.state:
        raise refusal(campaign, instrument, f"method {method.name} needs its state column")
    if method.without_position and all(data.position is None for data in campaign.data):
        raise InputError(f"{campaign.path}: {method.without_position}")
