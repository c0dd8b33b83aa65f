"""Tables and progress bars on the terminal."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table


def console(stderr: bool = False) -> "Console":
    """Markup is off, so that a serial such as [red] stays as it is. A pipe gets unbroken lines."""
    from rich.console import Console

    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not made.is_terminal:
        made.width = 200
    return made


def table(*headers: str) -> "Table":
    """A header that ends in > is right-aligned."""
    from rich import box
    from rich.table import Table

    made = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for header in headers:
        made.add_column(header.rstrip(">"), justify="right" if header.endswith(">") else "left", overflow="fold")
    return made


def print_long_table(headers: Sequence[str], rows: Sequence[tuple[str, ...]]) -> None:
    """Print years of rows, for which `table` is too slow. Only the last column may hold several lines."""
    names = tuple(header.rstrip(">") for header in headers)
    widths = [max(map(len, column)) for column in zip(names, *rows, strict=True)][:-1]
    layout = "".join(
        f"%{'' if header.endswith('>') else '-'}{width}s  " for header, width in zip(headers, widths, strict=False)
    )
    next_line = "\n" + " " * (sum(widths) + 2 * len(widths))
    lines = []
    for row in (names, *rows):
        text = row[-1] if row[-1].isprintable() else next_line.join(map(_printable, row[-1].splitlines()))
        lines.append((layout % row[:-1] + text).rstrip())
    print("\n".join(lines))


def _printable(text: str) -> str:
    """Replace the characters that would steer a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def number(value: float | None, form: str) -> str:
    return "-" if value is None or value != value else format(value, form)


@contextmanager
def progress() -> Iterator[Callable[[str, float], None]]:
    """A bar on standard error, where that is a terminal."""
    import sys

    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda text, share: bar.update(task, description=text, completed=min(share, 0.999))


def _compared(change: dict[str, Any], conforms: bool) -> str:
    parts = ["{change_percent:+.2f} % since {previous}; En = {normalised_error:+.2f}"] * bool(change["previous"])
    if not change["previous"] or change["in_use"] != change["previous"]:
        parts.append("{change_in_use_percent:+.2f} % from the {sensitivity_in_use:.5g} in use; En = {en_in_use:+.2f}")
    return "; ".join(parts + ["advice: {advice}"] * conforms).format(**change)


def _delivered(issue: dict[str, Any]) -> str:
    lines = ["{what}: was {was}; now {now}".format(**difference) for difference in issue["differences"]]
    return "\n  ".join(filter(None, [issue["text"], *lines, issue["advice"]]))


def results(summary: dict[str, Any], compare: dict[str, float | None] | None = None, against: str = "Truth") -> None:
    """The content of result.json, beside other values for the same instruments if given."""
    from ..rounding import two_digits

    beside = (f"{against}>", "Off by %>") if compare else ()
    shown = table("Serial", "µV/(W/m²)>", *beside, "At °C>", "U %>", "SD %>", "Series>", "Conforms")
    remarks: dict[tuple[str, str], list[str]] = {}
    for serial, entry in summary["instruments"].items():
        value, percent = entry["sensitivity"], entry["expanded_uncertainty_percent"]
        cells = [serial, number(value, "#.5g")]
        if compare:
            other = compare.get(serial)
            cells += [
                number(other, "#.5g"),
                number(100 * (value / other - 1) if value and other else None, "+.3f"),
            ]
        cells += [
            number(entry["stated_temperature"], "zg"),
            f"{two_digits(percent):f}" if percent else "-",
            number(entry["standard_deviation_percent"], ".2f"),
        ]
        shown.add_row(*cells, str(entry["series_used"]), "yes" if entry["conforms"] else "NO")
        for finding in entry["findings"] + entry["notes"]:
            remarks.setdefault((finding["code"], finding["text"]), []).append(serial)
        if entry["comparison"]:
            remarks.setdefault(("history", _compared(entry["comparison"], entry["conforms"])), []).append(serial)
        if entry["issue"]:
            remarks.setdefault((entry["issue"]["state"], _delivered(entry["issue"])), []).append(serial)
    terminal = console()
    terminal.print(shown)
    for (code, text), serials in remarks.items():
        terminal.print(f"{', '.join(serials)}: {code}: {text}", soft_wrap=True)
    for text in summary["warnings"]:
        terminal.print(f"Warning: {text}", soft_wrap=True)
