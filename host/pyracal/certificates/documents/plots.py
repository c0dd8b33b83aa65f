"""The plots of certificates and reports."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from matplotlib import dates, rc_context, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...arrays import Floats
from ...calibration.analysis import Result
from ...calibration.steps import angles
from ...calibration.steps.session import Session
from ..history import drift
from ..register import Entry

BLUE, ORANGE, RED, GREY = "#1f5fa8", "#d9822b", "#c22f2f", "#b4b4b4"
_STYLE = {
    "font.size": 8,
    "svg.hashsalt": "pyracal",
    "svg.fonttype": "none",  # typst sets the text, in the same font, and sooner
    "text.parse_math": False,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#ececec",
    "axes.titley": 1.0,  # or room is sought for a title
}
# For ticks a year, a month, a day, an hour, a minute or a second apart; and for the first of each.
_DATES = ["%Y", "%b %Y", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"]
_FIRST_DATES = ["%Y", "%b %Y", "%d %b", "%d %b", "%H:%M", "%H:%M:%S"]
_SENSITIVITY = "Sensitivity, µV/(W/m²)"
_MOST_POINTS = 4000
_MOST_LABELS = 10


_spare: dict[str, Axes] = {}  # by kind of plot


def _new_axes(height: float, fitted: bool) -> Axes:
    figure = Figure(figsize=(6.9, height), layout="constrained" if fitted else None)
    axes = figure.add_subplot()
    if not fitted:
        figure.subplots_adjust(left=0.1, right=0.975, bottom=0.42 / height, top=1 - 0.26 / height)
        axes.xaxis.set_label_coords(0.54, 0.16 / height, figure.transFigure)
        axes.yaxis.set_label_coords(0.02, 0.53, figure.transFigure)
    return axes


@contextmanager
def canvas(height: float, fitted: bool = False) -> Iterator[Axes]:
    """`fitted` margins make room for a legend of any size, but the figure is then drawn three times over."""
    with rc_context(_STYLE):  # type: ignore[arg-type]
        yield _new_axes(height, fitted)


@contextmanager
def _reused(kind: str) -> Iterator[Axes]:
    """For a plot of lines alone that every certificate has. Making axes and ticks takes as long as drawing them."""
    with rc_context(_STYLE):  # type: ignore[arg-type]
        axes = _spare.pop(kind, None) or _new_axes(2.35, fitted=False)
        for line in list(axes.lines):
            line.remove()
        axes.relim()
        yield axes
        _spare[kind] = axes


def label(serial: str) -> str:
    """matplotlib's font has Latin, Greek and Cyrillic; and it hides a label that starts with _."""
    return "\u200a" + "".join(letter if ord(letter) < 0x530 else "?" for letter in serial)


def moments(seconds: np.ndarray) -> np.ndarray:
    return (np.asarray(seconds) * 1000).astype("datetime64[ms]")


def _time_axis(axes: Axes, name: str = "Time (UTC)") -> None:
    """Call it last. The ticks are fixed here, or they would be sought several times over."""
    start, end = axes.get_xlim()
    ticks = dates.AutoDateLocator(minticks=3).tick_values(dates.num2date(start), dates.num2date(end))
    formatter = dates.ConciseDateFormatter(None, formats=_DATES, zero_formats=_FIRST_DATES, show_offset=False)
    axes.xaxis.set_major_locator(ticker.FixedLocator(ticks))
    axes.xaxis.set_major_formatter(ticker.FixedFormatter(formatter.format_ticks(ticks)))
    axes.set_xlabel(name)


def _saved(axes: Axes, kind: str = "svg") -> bytes:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=6,
            frameon=False,
            borderaxespad=0.2,
            markerscale=1.6,
            columnspacing=1,
        )
    buffer = io.BytesIO()
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.savefig(
        buffer, format=kind, dpi=150 if kind == "svg" else 200, metadata={"Date": None} if kind == "svg" else None
    )
    return buffer.getvalue()


def _readings(axes: Axes, result: Result, across: np.ndarray, factors: Floats) -> None:
    """The frame is set by what was kept; the rest is drawn on its edge."""
    with np.errstate(divide="ignore"):
        values = 1 / factors
    kept, known = result.outcome.points.kept, np.isfinite(values)
    centre = np.median(values[kept & known] if (kept & known).any() else values[known]) if known.any() else 0
    usual = np.quantile(np.abs(values[kept & known] - centre), 0.99) if (kept & known).any() else 0
    reach = max((0.005 if kept.all() else 0.03) * abs(centre), 1.3 * usual) or 1
    shown = np.clip(np.where(known, values, np.inf), centre - reach, centre + reach)
    axes.set_ylim(centre - 1.08 * reach, centre + 1.08 * reach)
    for rows, name, marker, colour in ((kept, "reading", ".", GREY), (~kept, "rejected", "x", RED)):
        picked = np.flatnonzero(rows)
        if len(picked := picked[:: 1 + len(picked) // _MOST_POINTS]):
            axes.plot(across[picked], shown[picked], marker, color=colour, ms=3, mew=0.6, label=name, rasterized=True)
    axes.set_ylabel(_SENSITIVITY)


def against_time(result: Result) -> bytes | None:
    used, points = result.outcome.used, result.outcome.points
    if not np.isfinite(points.factor).any() or len(points.time) < 2:
        return None
    with _reused("time") as axes:
        _readings(axes, result, moments(points.time), result.outcome.uncorrected_points)
        middle, corrected = moments((used["start"] + used["end"]).to_numpy() / 2), 1 / used["factor"]
        axes.plot(middle, 1 / used["factor_uncorrected"], "o", color=BLUE, ms=2.5, label="series")
        if not np.allclose(used["factor"], used["factor_uncorrected"], 1e-9):
            axes.plot(middle, corrected, "s", color=ORANGE, ms=2, label="series, corrected")
            low, high = axes.get_ylim()
            axes.set_ylim(min(low, 0.998 * corrected.min()), max(high, 1.002 * corrected.max()))
        if result.sensitivity:
            axes.axhline(result.sensitivity, color="black", lw=0.8, label="result")
        _time_axis(axes)
        return _saved(axes)


def against_angle(session: Session, result: Result) -> bytes | None:
    if not (curve := result.curve):
        return None
    outcome, points = result.outcome, result.outcome.points
    rows = points.rows
    angle = 90 - session.sun.elevation[rows] if curve.name == "zenith angle" else session.incidence(rows)
    bins = angles.bins(curve, outcome.used)
    with _reused("angle") as axes:
        _readings(axes, result, angle, outcome.corrected_points)
        for half, marker, colour in (("morning", "o", BLUE), ("afternoon", "s", ORANGE)):
            if len(own := bins[bins["half"] == half]):
                axes.plot(own["angle"], own["sensitivity"], marker, color=colour, ms=3, label=f"{half}, 2° bins")
        grid = np.linspace(curve.angle.min(), curve.angle.max(), 60)
        axes.plot(grid, 1 / curve.fit(grid), color="black", lw=0.9, label="regression")
        axes.set_xlabel(f"{curve.name.capitalize()}, °")
        return _saved(axes)


def history(good: list[Entry], kind: str = "svg", title: str = "") -> bytes:
    days = np.array([entry.date for entry in good], "datetime64[D]")
    values = np.array([entry.sensitivity for entry in good], float)
    with canvas(2.2 if kind == "svg" else 3.4) as axes:
        bars = values * np.array([entry.uncertainty for entry in good], float) / 100
        axes.errorbar(days, values, bars, fmt="o", color=BLUE, ms=3, capsize=3, label=f"{label(title)} sensitivity ± U")
        if (line := drift(good)) is not None:
            axes.plot(days[[0, -1]], line(days[[0, -1]].astype(float)), color=ORANGE, lw=0.9, label="weighted trend")
        axes.set_ylabel(_SENSITIVITY)
        _time_axis(axes, "Date")
        return _saved(axes, kind)


def traces(
    time: Floats, columns: dict[str, Floats], name: str, limit: Floats | None = None, marks: list[float] | None = None
) -> bytes:
    """Instruments against time, with an upper limit and vertical marks if given."""
    with canvas(2.5, fitted=True) as axes:
        step = 1 + len(time) // _MOST_POINTS
        for index, (serial, values) in enumerate(columns.items()):
            shown = label(serial) if index < _MOST_LABELS else None
            axes.plot(moments(time[::step]), values[::step], ".", ms=2, label=shown, rasterized=True)
        if limit is not None:
            axes.plot(moments(time[::step]), limit[::step], "--", color="grey", lw=0.7, label="BSRN limit")
        if marks:
            axes.vlines(moments(np.array(marks)), *axes.get_ylim(), color="black", lw=0.6, label="cleaning")
        axes.set_ylabel(name)
        _time_axis(axes)
        return _saved(axes)
