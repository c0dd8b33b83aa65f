"""The sheets from the sensor to the converter."""

from schemdraw import elements
from sheet import Point, Sheet


def _clamps(sheet: Sheet, ref: str, lead: Point) -> None:
    x, y = lead
    sheet.part(ref, lead, (x, y + 1.7), "right")
    sheet.symbol(elements.Diode(), (x, y - 1.7), lead)
    sheet.rail((x, y + 1.7), "AVDD")
    sheet.rail((x, y - 1.7), "AVSS", "below")
    sheet.dots(lead)


def _lead(sheet: Sheet, y: float, refs: str, clamps_at: float, pin: str) -> None:
    surge, clamps, limit, capacitor = refs.split()
    sheet.part(surge, (9, y), (12, y), "above")
    sheet.wire((6.6, y), (9, y))
    sheet.wire((12, y), (18, y))
    _clamps(sheet, clamps, (clamps_at, y))
    sheet.part(limit, (18, y), (21.5, y), "above")
    sheet.wire((21.5, y), (23.5, y))
    sheet.beside((23.5, y), pin, "right")
    sheet.part(capacitor, (21.5, y), (21.5, y - 1.7), "right")
    sheet.ground((21.5, y - 1.7))
    sheet.dots((21.5, y), (18, y))


def _thermopile(sheet: Sheet, plus: float, minus: float) -> None:
    sheet.symbol(elements.SourceV(), (0.6, minus), (0.6, plus), "Sensor", "right")
    for y, name in ((plus, "+"), (minus, "−")):
        sheet.wire((0.6, y), (6.6, y))
        sheet.terminal((6.6, y), name)
    sheet.shield((3.2, plus + 0.5), (5.6, minus - 0.5))
    sheet.note((4.4, (plus + minus) / 2), "Shielded\ntwisted\npair", "center")


def _differential(sheet: Sheet) -> None:
    _lead(sheet, -3, "R1 D1 R3 C2", 12.5, "AIN0")
    _lead(sheet, -7, "R2 D2 R4 C3", 15, "AIN1")
    _thermopile(sheet, -3, -7)
    sheet.part("C1", (18, -3), (18, -7), "right")
    sheet.part("R5", (8, -7), (8, -9.5), "right")
    sheet.dots((8, -7))
    sheet.rail((8, -9.5), "COM", "below")


def _pseudo_differential(sheet: Sheet) -> None:
    _lead(sheet, -3, "R1 D1 R3 C2", 12.5, "AIN0")
    sheet.wire((6.6, -6), (23.5, -6))
    sheet.beside((23.5, -6), "COM", "right")
    _thermopile(sheet, -3, -6)
    sheet.part("C1", (18, -3), (18, -6), "right")
    sheet.dots((18, -6))


def _unused(sheet: Sheet) -> None:
    sheet.wire((2, -1.5), (0.6, -1.5), (0.6, -3), (2, -3))
    sheet.terminal((2, -1.5), "+", "right")
    sheet.terminal((2, -3), "−", "right")
    sheet.note((3.2, -2.25), "A fitted channel, with its R5:\nlink the terminals")
    sheet.wire((14, -1.5), (13, -1.5), (13, -3))
    sheet.beside((14, -1.5), "AIN8, AIN9", "right")
    sheet.rail((13, -3), "COM", "below")
    sheet.note((14.3, -2.6), "No channel: join the pins to COM")


def inputs(sheet: Sheet) -> None:
    sheet.begin((0, 0), "Differential: channel 1 of 5")
    _differential(sheet)
    sheet.begin((0, -11.5), "Pseudo-differential: channel 1 of 10")
    _pseudo_differential(sheet)
    sheet.begin((0, -20.3), "Unused inputs")
    _unused(sheet)


def _to_channel(sheet: Sheet, start: float, plus: float, minus: float) -> None:
    for y, name in ((plus, "+"), (minus, "−")):
        sheet.wire((start, y), (9.5, y))
        sheet.terminal((9.5, y), name, "right")
    sheet.note((9.7, (plus + minus) / 2), "Channel,\nno R5", "center")


def _grounded_output(sheet: Sheet) -> None:
    sheet.box((0, -1.3), (3, -5.7))
    sheet.note((0.3, -3), "Sensor")
    _to_channel(sheet, 3, -2, -4)
    for y, name in ((-2, "Out"), (-4, "Out −"), (-5.2, "0 V")):
        sheet.pin((3, y), name, "", "right")
    sheet.wire((3, -5.2), (8, -5.2))
    sheet.ground((8, -5.2))
    sheet.shield((4, -1.5), (6, -5.7))


def _loop(sheet: Sheet) -> None:
    sheet.box((0, -1.3), (3, -5.7))
    sheet.note((0.3, -3), "Sensor")
    _to_channel(sheet, 3, -2, -5)
    for y, name in ((-2, "Out"), (-5, "Return")):
        sheet.pin((3, y), name, "", "right")
    sheet.part("R6", (6.5, -2), (6.5, -5), "right")
    sheet.dots((6.5, -2), (6.5, -5))
    sheet.ground((6.5, -5))
    sheet.shield((3.8, -1.5), (5.3, -5.7))


def _feed(sheet: Sheet, upper: str, lower: str, top: float, bottom: float) -> None:
    sheet.part(upper, (7, top), (7, top + 2), "right")
    sheet.rail((7, top + 2), "AVDD")
    sheet.part(lower, (7, bottom), (7, bottom - 2), "right")
    sheet.rail((7, bottom - 2), "AVSS", "below")


def _thermistor(sheet: Sheet) -> None:
    sheet.symbol(elements.Thermistor(), (1, -4), (1, -6.6), "NTC", "right")
    _to_channel(sheet, 1, -4, -6.6)
    _feed(sheet, "R7", "R8", -4, -6.6)
    sheet.dots((7, -4), (7, -6.6))
    sheet.shield((3.3, -3.5), (5.5, -7.1))


def _pt100(sheet: Sheet) -> None:
    sheet.symbol(elements.Thermistor(), (1, -4), (1, -6.6), "Pt100", "right")
    _to_channel(sheet, 1, -4, -6.6)
    sheet.wire((1, -4), (1, -3.3), (7, -3.3))
    sheet.wire((1, -6.6), (1, -7.3), (7, -7.3))
    _feed(sheet, "R9", "R10", -3.3, -7.3)
    sheet.dots((1, -4), (1, -6.6))
    sheet.shield((3.3, -2.8), (5.3, -7.8))


def sources(sheet: Sheet) -> None:
    sheet.begin((0, 0), "Grounded output, 0 to 1 V or 2.5 V")
    _grounded_output(sheet)
    sheet.begin((13.5, 0), "4 to 20 mA")
    _loop(sheet)
    sheet.begin((0, -8), "Thermistor")
    _thermistor(sheet)
    sheet.begin((13.5, -8), "Pt100, four wires")
    _pt100(sheet)


def _analogue_pins(sheet: Sheet, edge: float) -> None:
    plain = ((-2, "AIN0 to 7", "21–28", "Each from its lead"), (-3, "AIN8, 9", "1, 2", "Each from its lead"))
    for y, name, number, source in (*plain, (-4, "AINCOM", "3", "COM")):
        sheet.pin((edge, y), name, number, "left")
        sheet.wire((edge, y), (edge - 2, y))
        sheet.beside((edge - 2, y), source, "left")
    rows = ((-5.3, "CAPP", "4"), (-7, "CAPN", "5"), (-9.5, "AVDD", "6"), (-11, "REFOUT", "8"), (-13, "AVSS", "7"))
    for y, name, number in rows:
        sheet.pin((edge, y), name, number, "left")
    for y in (-5.3, -7, -11):
        sheet.wire((edge, y), (edge - 1.5, y))
    sheet.part("C4", (edge - 1.5, -5.3), (edge - 1.5, -7), "left")
    sheet.part("C5", (edge - 1.5, -11), (edge - 1.5, -13), "left")
    sheet.wire((edge, -9.5), (2, -9.5), (2, -9))
    sheet.wire((edge, -13), (2, -13), (2, -13.5))
    sheet.rail((2, -9), "AVDD")
    sheet.rail((2, -13.5), "AVSS", "below")
    for ref, x in (("C7", 2), ("C9", 5)):
        sheet.part(ref, (x, -9.5), (x, -13), "left")
        sheet.dots((x, -9.5), (x, -13))
    sheet.dots((edge - 1.5, -13))


def _bus_pins(sheet: Sheet, edge: float) -> None:
    rows = ((-2, "/CS", "10", "cs1"), (-3, "SCLK", "11", "sck"), (-4, "DIN", "12", "mosi"), (-5, "DOUT", "13", "miso"))
    for y, name, number, signal in rows:
        sheet.pin((edge, y), name, number, "right")
        sheet.wire((edge, y), (edge + 4, y))
        sheet.beside((edge + 4, y), signal, "right")
    sheet.part("R12", (edge + 2, -2), (edge + 2, -0.2), "right")
    sheet.rail((edge + 2, -0.2), "3V3")
    sheet.dots((edge + 2, -2))
    sheet.pin((edge, -6), "/DRDY, XTAL2", "", "right")
    sheet.note((edge + 0.3, -6), "14 and 16 stay open")


def _digital_supply(sheet: Sheet, edge: float) -> None:
    rows = ((-7.8, "/RESET", "20"), (-9.2, "DVDD", "19"), (-10.4, "BYPASS", "17"), (-12.2, "DGND", "18"))
    for y, name, number in (*rows, (-13.2, "START, XTAL1", "9, 15")):
        sheet.pin((edge, y), name, number, "right")
    sheet.part("R11", (edge, -7.8), (edge + 4.5, -7.8), "above")
    sheet.wire((edge + 4.5, -9.2), (edge + 4.5, -7.3))
    sheet.rail((edge + 4.5, -7.3), "3V3")
    sheet.wire((edge, -9.2), (edge + 7.5, -9.2))
    sheet.wire((edge, -10.4), (edge + 1.8, -10.4))
    sheet.part("C6", (edge + 1.8, -10.4), (edge + 1.8, -12.2), "right")
    sheet.part("C10", (edge + 4.5, -9.2), (edge + 4.5, -12.2), "right")
    sheet.part("C8", (edge + 7.5, -9.2), (edge + 7.5, -12.2), "right")
    sheet.wire((edge, -12.2), (edge + 7.5, -12.2))
    sheet.wire((edge, -13.2), (edge + 1.8, -13.2), (edge + 1.8, -12.2))
    sheet.ground((edge + 1.8, -13.2))
    sheet.dots((edge + 4.5, -7.8), (edge + 4.5, -9.2), (edge + 4.5, -12.2), (edge + 1.8, -12.2), (edge + 1.8, -13.2))


def converter(sheet: Sheet) -> None:
    sheet.begin((0, 0), "Each converter")
    sheet.box((9, -1.2), (15.5, -14))
    sheet.beside((12.25, -1.2), sheet.label("U1", ": "), "above")
    _analogue_pins(sheet, 9)
    _bus_pins(sheet, 15.5)
    _digital_supply(sheet, 15.5)


def _regulator(sheet: Sheet, refs: str, top: float) -> None:
    shunt, capacitor, diode = refs.split()
    bottom, middle = top - 3, top - 1.5
    sheet.part(shunt, (7.5, bottom), (7.5, top), "right", elements.Zener())
    sheet.wire((7.37, middle), (6.5, middle), (6.5, top - 0.6), (7.5, top - 0.6))
    sheet.text((6.35, middle), "REF", "right", size=8)
    sheet.part(capacitor, (11, top), (11, bottom), "right", elements.Capacitor(polar=True))
    sheet.part(diode, (14.5, bottom), (14.5, top), "right", elements.Schottky())
    sheet.dots((7.5, top - 0.6), *((x, y) for x in (7.5, 11, 14.5) for y in (top, bottom)))


def _common(sheet: Sheet) -> None:
    sheet.begin((0, -10), "Bipolar, recommended: +2.5 V and −2.5 V")
    for y, name in ((-1.7, "MID"), (-2.9, "COM")):
        sheet.beside((1.5, y), name, "left")
        sheet.wire((1.5, y), (4, y))
    sheet.wire((4, -1.7), (4, -2.9))
    sheet.dots((4, -2.9))
    sheet.ground((4, -2.9))
    sheet.begin((12.5, -10), "Single: 5 V, and the chip biases COM")
    sheet.beside((1.5, -1.7), "AVSS", "left")
    sheet.wire((1.5, -1.7), (2.5, -1.7))
    sheet.ground((2.5, -1.7))
    sheet.note((0.2, -3.4), "MID stays open")
    sheet.beside((5.3, -3.2), "COM", "left")
    sheet.wire((5.3, -3.2), (9, -3.2))
    sheet.part("C11", (6, -3.2), (6, -4.9), "right")
    sheet.ground((6, -4.9))
    sheet.dots((6, -3.2))
    _clamps(sheet, "D3", (9, -3.2))


def supply(sheet: Sheet) -> None:
    sheet.begin((0, 0), "The analogue supply")
    sheet.symbol(elements.SourceV(), (0.6, -8), (0.6, -2), sheet.label("PS1") + "\nfloating", "right")
    sheet.part("R13", (0.6, -2), (6, -2), "above")
    for start, y, name in ((6, -2, "AVDD"), (7.5, -5, "MID"), (0.6, -8, "AVSS")):
        sheet.wire((start, y), (18.5, y))
        sheet.beside((18.5, y), name, "right")
    _regulator(sheet, "U2 C12 D4", -2)
    _regulator(sheet, "U3 C13 D5", -5)
    _common(sheet)
