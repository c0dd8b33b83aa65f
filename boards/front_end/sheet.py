"""A sheet of the schematic: schemdraw's symbols, placed on a grid and labelled from the parts list."""

from itertools import pairwise

import parts
import schemdraw
from schemdraw import elements

Point = tuple[float, float]
SYMBOLS = {"R": elements.ResistorIEC, "C": elements.Capacitor, "D": elements.Diode, "F": elements.FuseIEC}
LINE = 0.48  # the height of a line of text
NUDGE = 0.1  # by which schemdraw moves a label up and to the right
BESIDE = {"left": (-1, 0, "right"), "right": (1, 0, "left"), "above": (0, 1, "center"), "below": (0, -1, "center")}


class Sheet:
    """Points are counted from `origin`, so that one circuit can be moved as a whole."""

    def __init__(self) -> None:
        self._drawing = schemdraw.Drawing(canvas="svg", show=False)
        self._drawing.config(inches_per_unit=0.36, font="sans-serif", fontsize=10, lw=1.2, bgcolor="white", margin=0.8)
        self._values = parts.labels()
        self.origin: Point = (0, 0)

    def _at(self, point: Point) -> Point:
        return point[0] + self.origin[0], point[1] + self.origin[1]

    def _put(self, element: elements.Element, point: Point) -> None:
        self._drawing.add(element.at(self._at(point)).theta(0))

    def text(self, point: Point, text: str, align: str = "left", size: float = 10, colour: str = "black") -> None:
        """Centred on `point` in height."""
        lines = text.split("\n")
        for index, line in enumerate(lines):
            height = point[1] + LINE * ((len(lines) - 1) / 2 - index)
            label = elements.Label().label(line, halign=align, valign="center", fontsize=size, color=colour)
            self._put(label, (point[0] - NUDGE, height - NUDGE))

    def note(self, point: Point, text: str, align: str = "left") -> None:
        self.text(point, text, align, colour="#555555")

    def begin(self, origin: Point, title: str) -> None:
        """Starts a circuit, with its title at its top left corner."""
        self.origin = origin
        self.text((0, 0), title, size=13, colour="#14467d")

    def beside(self, point: Point, text: str, side: str, gap: float = 0.3) -> None:
        across, up, align = BESIDE[side]
        height = gap + LINE * len(text.split("\n")) / 2 - 0.1
        self.text((point[0] + across * gap, point[1] + up * height), text, align)

    def label(self, ref: str, between: str = "\n") -> str:
        return f"{ref}{between}{self._values[ref]}"

    def symbol(self, element: elements.Element2Term, start: Point, end: Point, text: str = "", side: str = "") -> None:
        """A diode's anode, and a source's minus, are at `start`."""
        self._drawing.add(element.endpoints(self._at(start), self._at(end)))
        if text:
            middle = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
            self.beside(middle, text, side, 0.8 if isinstance(element, elements.Source) else 0.55)

    def part(self, ref: str, start: Point, end: Point, side: str, element: elements.Element2Term | None = None) -> None:
        text = self.label(ref, "\n" if side in ("left", "right") else ": ")
        self.symbol(element or SYMBOLS[ref[0]](), start, end, text, side)

    def wire(self, *points: Point, dashed: bool = False) -> None:
        for start, end in pairwise(points):
            self.symbol(elements.Line(ls="--" if dashed else "-"), start, end)

    def dots(self, *points: Point) -> None:
        for point in points:
            self._put(elements.Dot(radius=0.09), point)

    def box(self, corner: Point, opposite: Point, text: str = "", dashed: bool = False) -> None:
        (left, top), (right, bottom) = corner, opposite
        self.wire(corner, (right, top), opposite, (left, bottom), corner, dashed=dashed)
        if text:
            self.text(((left + right) / 2, (top + bottom) / 2), text, "center")

    def pin(self, point: Point, name: str, number: str, side: str) -> None:
        """On the left or right edge of a chip's box."""
        outwards = -1 if side == "left" else 1
        self.beside(point, name, "right" if side == "left" else "left", 0.25)
        self.text((point[0] + outwards * 0.15, point[1] + 0.28), number, "right" if side == "left" else "left", size=8)

    def terminal(self, point: Point, name: str, side: str = "above") -> None:
        self._put(elements.Dot(open=True, radius=0.15), point)
        self.beside(point, name, side, 0.35)

    def rail(self, point: Point, name: str, side: str = "above") -> None:
        self.wire((point[0] - 0.3, point[1]), (point[0] + 0.3, point[1]))
        self.beside(point, name, side, 0.2)

    def ground(self, point: Point) -> None:
        self._put(elements.GroundSignal(), point)

    def earth(self, point: Point) -> None:
        self._put(elements.Ground(), point)

    def shield(self, corner: Point, opposite: Point) -> None:
        """Around a cable's wires, and earthed at the corner `opposite`, which is the station's end."""
        self.box(corner, opposite, dashed=True)
        self.dots(opposite)
        self.earth(opposite)

    def svg(self) -> str:
        return self._drawing.get_imagedata("svg").decode("utf-8")
