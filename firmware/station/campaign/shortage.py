"""Words for a set-up that does not fit the heap. Loaded only for that."""

_NAMES = (
    "%d instruments",
    "%d of them on Modbus",
    "%d with a body sensor",
    "a tracker",
    "a shade",
    "a turntable",
    "a GPS",
    "series of %d readings",
)
_USUAL_READINGS = 23


def explain(demands: list, missing: int) -> str:
    """`demands` is as `Assembly.equip` left it. `missing` is in bytes, and 0 where it is not known."""
    counts = demands[1:] + [0] * len(_NAMES)
    names = [name.replace("%d", str(count)) for name, count in zip(_NAMES, counts) if count]
    remedies = (
        ("fewer instruments (about 1 kB each)", True),
        ("no Modbus sensors", counts[1]),
        ("a longer interval or a shorter integral", counts[7] > _USUAL_READINGS),
        ("a board with more RAM", True),
    )
    return "this board has too little memory for %s%s; use %s" % (
        "%s with %s" % (demands[0], ", ".join(names)) if demands else "it",
        " (about %d kB short)" % ((missing + 999) // 1000) if missing else "",
        ", or ".join([text for text, helps in remedies if helps]),
    )
