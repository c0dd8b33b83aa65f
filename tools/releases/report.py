"""Words the differences: briefly for the terminal, and one by one for a file."""

import re
from collections import Counter
from collections.abc import Iterator

from .cases import REFUSED
from .comparison import Difference, Verdict, kind_of, same

_MOST_GROUPS = 15
_WIDTH = 200


def change(difference: Difference) -> str:
    was, now, aspect = difference.was, difference.now, difference.aspect
    if aspect == REFUSED:
        return "now refused: " + re.sub(r"\S*[/\\](?=[^\s/\\]+\.\w+)", "", now)  # without the folders
    if kind_of(aspect) == "findings" and isinstance(now, list):
        signed = [f"+{code}" for code in now if code not in was] + [f"-{code}" for code in was if code not in now]
        return f"{aspect}: {' '.join(signed)}"
    if isinstance(was, list) and isinstance(now, list):
        if len(was) != len(now):
            return f"{aspect}: {len(was)} items, now {len(now)}"
        index = next(index for index, pair in enumerate(zip(was, now, strict=True)) if not same(*pair, aspect))
        return f"{aspect}, item {index + 1}: {was[index]!r}, now {now[index]!r}"
    if isinstance(was, float) and isinstance(now, float) and was:
        return f"{aspect}: {was:.6g}, now {now:.6g} ({100 * (now / was - 1):+.2g} %)"
    return f"{aspect}: gone" if (was, now) == (True, "absent") else f"{aspect}: {was!r}, now {now!r}"


def line(difference: Difference) -> str:
    return f"{difference.case.name}, since {difference.release}: {change(difference)}"


def _cause(difference: Difference) -> str:
    """Return a text that is alike for differences that probably have one cause."""
    if difference.aspect == REFUSED:
        return re.sub(r"""'[^']*'|"[^"]*"|\S*\d\S*""", "", change(difference).split(": ", 2)[-1])[:45]
    if kind_of(difference.aspect) in ("findings", "conformity"):
        return change(difference).partition(": ")[2]
    return kind_of(difference.aspect)


def _groups(found: list[Difference]) -> Iterator[str]:
    """Yield an example of each cause. It is the case with the fewest traits, and those that all have follow it."""
    groups: dict[str, list[Difference]] = {}
    for difference in sorted(found, key=lambda each: (each.aspect != REFUSED, len(each.case.traits))):
        groups.setdefault(_cause(difference), []).append(difference)
    for first, *others in list(groups.values())[:_MOST_GROUPS]:
        yield f"  {line(first)}"[:_WIDTH]
        names = list(dict.fromkeys(each.case.name for each in others if each.case is not first.case))
        generated = [set(each.case.traits.items()) for each in (first, *others) if each.case.traits]
        common = [f"{name} = {value!r}" for name, value in sorted(set.intersection(*generated or [set()]))]
        parts = [f"and {len(names)} more, as {names[0]}"] if names else []
        if parts := parts + [f"with {', '.join(common)}"] * bool(common):
            yield f"      {'; '.join(parts)}"[:_WIDTH]
    if len(groups) > _MOST_GROUPS:
        yield f"  and {len(groups) - _MOST_GROUPS} more kinds"


def _counts(found: list[Difference]) -> str:
    counts = Counter(kind for kind, _ in {(kind_of(each.aspect), each.case.name) for each in found})
    return ", ".join(f"{kind} {count}" for kind, count in sorted(counts.items()))


def summary(found: list[Difference]) -> Iterator[str]:
    """New differences are shown, and so are refusals that were released. The rest are counted."""
    for verdict in reversed(Verdict):
        own = [each for each in found if each.verdict == verdict]
        yield f"\n{verdict.value}: {len({each.case.name for each in own})} cases" + f" ({_counts(own)})" * bool(own)
        if verdict == Verdict.NEW:
            yield from _groups(own)
        elif verdict == Verdict.RELEASED:
            yield from _groups([each for each in own if each.aspect == REFUSED])
