"""Words for what is wrong with one analogue instrument, for `status`."""

from ..drivers import faults

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..rig.rig import Rig

_SHOWN_S = 86400  # an overload comes back every noon
_MOST_NAMED = 3
_WARMEST, _COLDEST = 8, -45  # W/m²; class C allows a thermal offset of 41


def _named(serials: list[str], text: str) -> list[str]:
    more = " and %d more" % (len(serials) - _MOST_NAMED) if len(serials) > _MOST_NAMED else ""
    return [text % (", ".join(serials[:_MOST_NAMED]) + more)] if serials else []


def _zero_is_large(rig: "Rig", index: int) -> bool:
    """More than the input current and a thermal offset can explain."""
    entry, microvolts = rig.instruments[index], rig.zero.codes[index] * rig.scales[index]
    per_watt, slack = entry.sensitivity or 10 * entry.step, entry.ohms / 400
    if entry.role == "pyrgeometer" or entry.live_zero or entry.node:
        return False
    return not _COLDEST * per_watt - slack < microvolts < _WARMEST * per_watt + slack


def of_instruments(rig: "Rig", now: int) -> list[str]:
    broken, overloaded, leaking = [], [], []
    for index, entry in enumerate(rig.instruments):
        if index in rig.leads.open or entry.loop and rig.faults[index] & faults.OPEN == faults.OPEN:
            broken.append(entry.serial)
        elif index in rig.overloads and now - rig.overloads[index] < _SHOWN_S:
            overloaded.append(entry.serial)
        if _zero_is_large(rig, index):
            leaking.append(entry.serial)
    return (
        _named(broken, "open wire on %s; check the leads, the terminals, a loop's supply, or a large resistance")
        + _named(overloaded, "overload on %s, whose readings are then lost; give a larger sensitivity or full_scale")
        + _named(leaking, "the zero of %s is too large for a thermal offset; look for a wet cable or terminal")
    )
