"""Which of a file's columns are radiometers, in what roles, and which is the air's temperature."""

import re
from dataclasses import dataclass, field

import numpy as np

from ..readings import sample
from .describe import Column
from .header import is_unit
from .layout import folded
from .temperatures import spelt_out

_VOLTS = {
    "uv": "uV",
    "μv": "uV",
    "microvolts": "uV",
    "mv": "mV",
    "millivolts": "mV",
    "v": "V",
    "volt": "V",
    "volts": "V",
}
_WATTS = r"w(atts?)?[ _]?(/|p|per)?[ _]?\(?(m(eter)?(\^|\*\*)?[-−_]?2|sq\.? ?m)\)?|w[.·*]m(\^|\*\*)?[-−]2"
# Each pattern is for one whole word of a name.
_STATISTIC = r"std|stdev|stddev|sd|dev|sigma|min|max|minimum|maximum|tmx|tmn|tot|sum|flags?|qc|quality|count"
_STATISTIC += r"|samples|alarm|err|error|n|num"
_OTHER_LIGHT = (
    r"ir|lw\w{0,4}|long|longwave|pir|pyrgeo\w*|cgr?|infrared|thermal|dpir|net\w*|totalnet|rn|par|ppfd|uv\w?|up|uw|swu|swup|out"
    r"|upwelling|reflected|refl|albedo|gri|clear|clearsky|model\w*|calc\w*|extra\w*|etrn?|toa|pot|bhi|heat|shf|soil"
    r"|reflex\w*|gegen\w*|\w*bilanz|le"
)
_OTHER_THING = (
    r"bat\w*|power|supply|vcc|vdd|logger|excitation|record|temp\w*|tmp|therm\w*|wind\w*|humid\w*|rh|press\w*|baro\w*|rain\w*"
    r"|height|zenith|azimuth|elevation|angle|sunshine|duration|status|state|inverter|offset|sensitivity|factor|vref|source|uncert\w*"
    r"|ws|wd|wdir|wspd|wnd|speed|spd|gust\w*|vel\w*|vane|anemo\w*|vento?|viento|mph|kmh|kph|knots|deg|snow\w*|precip\w*"
    r"|direction"
)
_BEAM = r"dni|bni|direct|beam|dir|nip|chp|shp|pyrhel\w*|cavity|dn|bn|dire[ck]t\w+"
_SKY = r"dhi|dif|diff|dh|diffus\w*|difusa|shaded"
_TILTED = r"gti\w*|poa|tilt\w*|plane|inclined"
_GLOBAL = r"gh|ghi|glo|glb|glob\w*|swd|swin|sw|slr|rg|irr\w*|pyr\w*|solar|rad|radiation|cmp?|smp|psp|spp"
_MODEL = r"\b(sr|ms) \d\d"  # of Hukseflux and EKO; without a number, ms is m/s or milliseconds
_REFERENCE, _TEST = r"ref|refer\w*|master", r"test|dut|uut"
_AIR = r"air|airt\w*|tair|ambient|amb|tamb|ta|outdoor|outside|luft\w*|dry|drybulb"
_TEMPERATURE = r"t|tc|tf|temp|tmp|temperatur[ea]?|tempc|tempf|lufttemp\w*|airt\w*|tair|tamb|ta"
_NOT_AIR = r"dew\w*|wet\w*|soil|panel|ptemp|logger|cr|case\w*|dome|body|surface|cell|module"
_NOT_AIR += r"|sensor|internal|chill|water|sky|flow|boden\w*|uv\w?"
_PLAIN = r"avg|mean|average|smp|c|f|k|deg|degc|degf|m|at|celsius"
_FORM = (
    r"avg|mean|average|smp|raw|signal|uv|mv|v|volts?|voltage|w|wm|m|sqm|irr|irrad|irradiance|cal|corr|corrected|scaled"
)


@dataclass
class Cast:
    """Columns by index. A role of None is for the user to fill in."""

    method: str = "iso9847-Ia"
    roles: dict[int, str | None] = field(default_factory=dict)
    unused: list[int] = field(default_factory=list)  # radiometers that have no part in that method


def unit_of(column: Column) -> str | None:
    """As a campaign spells it."""
    stated = folded(column.unit)
    return "W/m2" if re.fullmatch(_WATTS, stated) else _VOLTS.get(stated)


def _words(column: Column) -> list[str]:
    name = column.name.removesuffix(f"[{column.unit}]").removesuffix(f"({column.unit})")
    name = re.sub(r"(?i)\b([sl]w)(out|in|up)\b", r"\1 \2", name.replace("S/N", "SN"))
    name = re.sub(r"(?<![A-Za-z])([uµμm])V(?![a-z])", r"\1v", name)
    return re.findall(
        r"[^\W\d_]+|\d+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name))
    )


def _says(column: Column, *patterns: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in _words(column) for pattern in patterns)


def _is_radiometer(column: Column) -> bool:
    values = sample(column.values)
    in_microvolts = (
        unit_of(column) == "uV" or _words(column)[-1:] == ["uv"] and len(_words(column)) > 1 and not column.unit
    )
    others = _OTHER_LIGHT.replace(r"uv\w?", r"uv[abe]") if in_microvolts else _OTHER_LIGHT
    if not len(values) or _says(column, _STATISTIC, others, _OTHER_THING) or re.search(r"(?i)direct hor", column.name):
        return False
    if _stem(column) in (["h"], ["sh"]) or _words(column)[:2] == ["w", "dir"]:  # sensible heat, and the wind
        return False
    if column.unit:
        supply = unit_of(column) == "V" and (np.median(np.abs(values)) > 10 or len(values) > 10 and not np.ptp(values))
        return bool(unit_of(column)) and not supply
    if _says(column, "dir") and values.min() >= 0 and 270 < values.max() <= 360:  # the wind's, in degrees
        return False
    named = _says(column, _BEAM, _SKY, _TILTED, _GLOBAL, _REFERENCE, _TEST) or re.fullmatch(r"[tT]\d+", column.name)
    return bool(named or re.search(_MODEL, " ".join(_words(column))) or _words(column)[0:1] == ["sr"])


def _stem(column: Column) -> list[str]:
    return [
        word
        for word in re.sub(r"\b(wm|wpm|m) 2\b", "", " ".join(_words(column))).split()
        if not re.fullmatch(_FORM, word)
    ]


def _is_same(one: Column, other: Column) -> bool:
    """Whether two columns are one instrument: in two units, or as a mean and a sample."""
    if one.sensor.serial and other.sensor.serial:
        return one.sensor.serial == other.sensor.serial
    if _stem(one) == _stem(other) and one.name != other.name:
        return True
    step = 1 + len(one.values) // 5000
    first, second = one.values[::step], other.values[::step]
    rows = np.isfinite(first + second) & (np.abs(second) > 0.2 * np.nanmax(np.abs(np.nan_to_num(second))))
    if rows.sum() < 10 or np.ptp(second[rows]) < 0.02 * np.abs(second[rows]).max():
        return False
    if unit_of(one) == unit_of(other) or "W/m2" not in (unit_of(one), unit_of(other)):
        return bool(np.array_equal(first[rows], second[rows]))
    ratios = first[rows] / second[rows]
    apart = _says(one, _REFERENCE) != _says(other, _REFERENCE) and _says(one, _TEST) != _says(other, _TEST)
    return not apart and bool(np.std(ratios) < 3e-4 * abs(np.mean(ratios)))


def _is_attribute(column: Column, names: set[str]) -> bool:
    """As "ref table" is, beside "ref"."""
    owner, _, word = column.name.rpartition(" ")
    return owner in names and word.isalpha() and not column.unit


def radiometers(columns: list[Column]) -> list[int]:
    """One column for each; its voltage, where the file also has its irradiance."""
    found: list[int] = []
    candidates = [index for index, column in enumerate(columns) if _is_radiometer(column)][:200]
    names = {columns[index].name for index in candidates}
    candidates = [at for at in candidates if not _is_attribute(columns[at], names)]
    for index in sorted(candidates, key=lambda index: unit_of(columns[index]) in ("W/m2", None)):
        twin = next((other for other in found if _is_same(columns[index], columns[other])), None)
        if twin is None:
            found.append(index)
        elif _kind(columns[twin]) == "global" != _kind(columns[index]):
            found[found.index(twin)] = index  # its name says what it measures
    return sorted(found)


def _kind(column: Column) -> str:
    if _says(column, _SKY) and not re.search(r"(?i)diff.?volt|volt.?diff", column.name):
        return "diffuse"
    if _says(column, _BEAM) or re.match(r"(?i)[cs]hp|dr\d", column.sensor.model or ""):
        return "pyrheliometer"
    return "tilted" if _says(column, _TILTED) else "global"


def _reference(columns: list[Column], among: list[int]) -> int | None:
    """The one that is named so, or the only one that is not named a test."""
    named = [index for index in among if _says(columns[index], _REFERENCE)]
    others = [index for index in among if not _says(columns[index], _TEST)]
    return named[0] if len(named) == 1 else others[0] if not named and len(others) == 1 < len(among) else None


def _transfer(columns: list[Column], among: list[int]) -> dict[int, str | None]:
    reference = _reference(columns, among)
    if reference is None:
        return {index: "test" if len(among) == 1 or _says(columns[index], _TEST) else None for index in among}
    return {index: "reference" if index == reference else "test" for index in [reference, *among]}


def _components(columns: list[Column], among: list[int], role: str) -> dict[int, str | None]:
    """Of several pyrheliometers or shaded pyranometers, the user must choose one."""
    sure = among[0] if len(among) == 1 else _reference(columns, among)
    if sure is None:
        return dict.fromkeys(among)
    return {sure: role}


def cast(columns: list[Column], found: list[int]) -> Cast:
    stated = {index: column.sensor.role for index, column in enumerate(columns) if column.sensor.role}
    if stated:
        return Cast("g167-sum" if "diffuse" in stated.values() else Cast.method, dict(stated))
    beams, skies, level, tilted = (
        [at for at in found if _kind(columns[at]) == kind] for kind in ("pyrheliometer", "diffuse", "global", "tilted")
    )
    has_reference = len(level) > 1 and any(_says(columns[index], _REFERENCE) for index in level)
    if beams and skies and level and not has_reference:
        roles = _components(columns, beams, "pyrheliometer") | _components(columns, skies, "diffuse")
        chosen = Cast("g167-sum", roles | dict.fromkeys(level, "test"))
    else:
        chosen = Cast(roles=_transfer(columns, level or tilted or beams or skies))
    chosen.unused = [index for index in found if index not in chosen.roles]
    return chosen


def _is_temperature(column: Column) -> bool:
    values = sample(column.values)
    if not len(values) or _says(column, _STATISTIC, _NOT_AIR) or not -70 < np.median(values) < 330:
        return False
    if column.unit and not unit_of(column) and spelt_out(column.unit):
        return True
    named = _says(column, _TEMPERATURE) or folded(column.name) in ("air", "ambient")
    unitless = not column.unit or not is_unit(column.unit) or _words(column) == []
    return (
        named and unitless and not _says(column, r"press\w*|humid\w*|rh") and not re.fullmatch(r"[tT]\d+", column.name)
    )


def air_temperatures(columns: list[Column]) -> tuple[list[int], bool]:
    """The columns that may be it, and whether the first surely is."""
    found = [index for index, column in enumerate(columns) if _is_temperature(column)]
    air = [index for index in found if _says(columns[index], _AIR)]
    plain = [at for at in found if all(re.fullmatch(f"{_TEMPERATURE}|{_PLAIN}", word) for word in _words(columns[at]))]
    at_two_metres = [index for index in found if re.match(r"T2 \[|[tT]2m\b", columns[index].name)]
    likely = air or at_two_metres or plain
    return likely or found, len({tuple(_stem(columns[index])) for index in likely}) == 1
