"""What a certificate says that follows from the campaign's keys alone."""

from ...calibration import methods
from ...campaign import Campaign, Instrument, scales
from ...campaign.model import Party

Rows = list[tuple[str, str]]

UNIT = "µV/(W/m²)"
CURRENT_UNIT = "µA/(W/m²)"
NOT_STATED = "not stated"
ROLES = {
    "reference": "Reference",
    "pyrheliometer": "Reference pyrheliometer",
    "diffuse": "Diffuse reference",
    "pyrgeometer": "Pyrgeometer",
}


def signed(value: float, form: str) -> str:
    """With a true minus sign."""
    return format(value, form).replace("-", "−")


def celsius(value: float) -> str:
    return f"{signed(value, 'zg')} °C"


def title(conforms: bool) -> str:
    return "Calibration certificate" if conforms else "Verification report"


def party(who: Party) -> str:
    return ", ".join(filter(None, [who.name, *who.address.splitlines()]))


def customer(campaign: Campaign, test: Instrument) -> str:
    return party(campaign.customer_of(test))


def described(instrument: Instrument) -> str:
    made = f"{instrument.manufacturer or 'manufacturer not stated'}, {instrument.model or 'model not stated'}"
    kind = instrument.kind or (instrument.role if instrument.role.startswith("pyr") else "pyranometer")
    return f"{kind[0].upper()}{kind[1:]}: {made}"


def identity(campaign: Campaign, instrument: Instrument) -> Rows:
    rows = [("Instrument", described(instrument)), ("Serial number", instrument.serial)]
    rows += [("Output", output(instrument))] * bool(output(instrument))
    if instrument.band or "band" in methods.of(campaign).must_state:
        rows.append(("Wavelength band", instrument.band or NOT_STATED))
    return rows


def site(campaign: Campaign) -> str:
    where = campaign.site
    latitude = f"{abs(where.latitude):.4f}° {'NS'[where.latitude < 0]}"
    longitude = f"{abs(where.longitude):.4f}° {'EW'[where.longitude < 0]}"
    return ", ".join(filter(None, [where.name, latitude, longitude, f"{where.altitude:g} m"]))


def position(campaign: Campaign) -> str:
    if campaign.follows_sun:
        return "normal to the sun, tracking"
    if campaign.indoor:
        return f"tilted {campaign.tilt:g}°" if campaign.tilt else "horizontal"
    return (
        f"tilted {campaign.tilt:g}°, facing {campaign.facing:g}° from north" if campaign.tilt else "horizontal, fixed"
    )


def temperature_response(instrument: Instrument) -> str:
    """As it was stated; empty where it was not."""
    if instrument.temperature_coefficient is not None:
        return f"{signed(instrument.temperature_coefficient, '+g')} %/K"
    if instrument.temperature_polynomial:
        coefficients = ", ".join(signed(each, "g") for each in instrument.temperature_polynomial)
        return f"a polynomial in °C, lowest order first: {coefficients}"
    pairs = instrument.temperature_table or []
    return ", ".join(f"{signed(percent, '+g')} % at {celsius(degrees)}" for degrees, percent in pairs)


def output(instrument: Instrument) -> str:
    """Empty for a plain voltage."""
    if instrument.loop:
        return f"4 to 20 mA, read across a shunt of {instrument.loop.shunt:g} Ω"
    if instrument.live_zero:
        return f"a voltage with a live zero of {instrument.live_zero:g} mV"
    return "digital, read by Modbus" if instrument.modbus else ""


def sensitivity(campaign: Campaign, reference: Instrument) -> str:
    holds = "" if reference.role == "pyrgeometer" else f", at {celsius(campaign.holds_at(reference))}"
    return f"{reference.sensitivity:.6g} {UNIT} ± {reference.uncertainty:.3g} % (k = 2){holds}"


def calibrated(campaign: Campaign, reference: Instrument) -> str:
    text = str(reference.calibrated or "date not stated")
    text += f", certificate {reference.certificate}" if reference.certificate else ""
    if reference.due or "due" in methods.of(campaign).must_state:
        text += f"; due {reference.due or NOT_STATED}"
    return text


def traceability(reference: Instrument) -> str:
    return f"{reference.traceability or NOT_STATED}; scale: {scales.of(reference) or NOT_STATED}"
