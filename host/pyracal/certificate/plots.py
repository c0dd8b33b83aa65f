"""A certificate's plots, as SVG."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from matplotlib import dates, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis import Result

BLUE, ORANGE, RED, GREY = "#1f5fa8", "#d9822b", "#c22f2f", "#b4b4b4"
STYLE = {
    "font.size": 8,
    "svg.hashsalt": "pyracal",
    "text.parse_math": False,
    "axes.formatter.useoffset": False,
}
_MOST_POINTS = 4000


@contextmanager
def style() -> Iterator[None]:
    with rc_context(STYLE):  # type: ignore[arg-type]
        yield


def legend_text(serial: str) -> str:
    """matplotlib's font has Latin, Greek and Cyrillic; and it hides a label that starts with _."""
    return "\u200a" + "".join(letter if ord(letter) < 0x530 else "?" for letter in serial)


def new_axes(height: float = 2.6) -> Axes:
    axes = Figure(figsize=(6.9, height), layout="constrained").add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#ececec")
    axes.set_axisbelow(True)
    return axes


def time_axis(axes: Axes) -> None:
    locator = dates.AutoDateLocator()
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))


def moments(seconds: np.ndarray) -> np.ndarray:
    return (np.asarray(seconds) * 1000).astype("datetime64[ms]")


def svg(axes: Axes) -> bytes:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, frameon=False, borderaxespad=0.2, markerscale=2)
    buffer = io.BytesIO()
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.savefig(buffer, format="svg", dpi=200, metadata={"Date": None})
    return buffer.getvalue()


def against_time(result: Result) -> bytes | None:
    outcome, points = result.outcome, result.outcome.points
    if not np.isfinite(points.factor).any():
        return None
    with style():
        axes = new_axes()
        values = 1000 * points.factor
        centre = np.nanmedian(values[points.kept] if points.kept.any() else values[np.isfinite(values)])
        reach = max(0.01 * abs(centre), 1.3 * np.abs(values[points.kept] - centre).max(initial=0))
        if not points.kept.all():
            reach = max(reach, 0.03 * abs(centre))
        shown = np.clip(np.nan_to_num(values, nan=np.inf), centre - reach, centre + reach)
        for rows, label, marker, colour in (
            (points.kept, "reading", ".", GREY),
            (~points.kept, "rejected", "x", RED),
        ):
            picked = np.flatnonzero(rows)
            picked = picked[:: 1 + len(picked) // _MOST_POINTS]
            if len(picked):
                axes.plot(
                    moments(points.time[picked]),
                    shown[picked],
                    marker,
                    color=colour,
                    ms=3,
                    mew=0.6,
                    label=label,
                    rasterized=True,
                )
        used = outcome.used
        middle = moments((used["start"] + used["end"]).to_numpy() / 2)
        axes.plot(middle, 1000 * used["factor_uncorrected"], "o", color=BLUE, ms=2.5, label="series")
        if not np.allclose(used["factor"], used["factor_uncorrected"], 1e-9):
            axes.plot(middle, 1000 * used["factor"], "s", color=ORANGE, ms=2, label="series, corrected")
        if result.sensitivity:
            axes.axhline(1000 / result.sensitivity, color="black", lw=0.8, label="result")
        axes.set(xlabel="Time (UTC)", ylabel="Factor, (W/m²)/mV")
        time_axis(axes)
        return svg(axes)
