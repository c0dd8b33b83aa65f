"""The sheets around the controller: RS-485, the resistors that keep it safe during boot, and earthing."""

from schemdraw import elements
from sheet import Sheet

A, B = -4.5, -7.5  # the heights of the bus's wires


def _transceiver(sheet: Sheet) -> None:
    sheet.box((5.5, -2.7), (9, -9))
    sheet.beside((7.25, -2.7), sheet.label("U4", ": "), "above")
    for y, name, number, signal in (
        (-4, "R", "1", "rs485_rx"),
        (-5.2, "D", "4", "rs485_tx"),
        (-7.4, "/RE", "2", "TURN"),
    ):
        sheet.pin((5.5, y), name, number, "left")
        sheet.wire((5.5, y), (2.2, y))
        sheet.beside((2.2, y), signal, "left")
    sheet.pin((5.5, -8.4), "/SHDN", "3", "left")
    sheet.wire((5.5, -8.4), (4, -8.4), (4, -7.4))
    sheet.part("R14", (3.2, -4), (3.2, -2), "right")
    sheet.rail((3.2, -2), "3V3")
    sheet.dots((4, -7.4), (3.2, -4))
    for y, name, number in ((-3.3, "VCC", "8"), (A, "A", "6"), (B, "B", "7"), (-8.5, "GND", "5")):
        sheet.pin((9, y), name, number, "right")
    sheet.wire((9, -8.5), (9.8, -8.5))
    sheet.ground((9.8, -8.5))
    sheet.wire((9, -3.3), (9.8, -3.3), (9.8, -0.5))
    sheet.rail((9.8, -0.5), "3V3")
    sheet.part("C14", (9.8, -1.1), (13.2, -1.1), "below")
    sheet.dots((9.8, -1.1))
    sheet.wire((13.2, -1.1), (15.5, -1.1))
    sheet.ground((15.5, -1.1))


def _bus(sheet: Sheet) -> None:
    for y, resistor, name in ((A, "R16", "A, +"), (B, "R17", "B, −")):
        sheet.part(resistor, (9, y), (13.5, y), "above")
        sheet.wire((13.5, y), (25, y))
        sheet.terminal((20.3, y), name)
        sheet.dots((14, y), (17, y))
    sheet.part("R18", (14, A), (14, A + 2), "right")
    sheet.rail((14, A + 2), "3V3")
    sheet.part("R20", (14, A), (14, B), "right")
    sheet.part("R19", (14, B), (14, B - 2), "right")
    sheet.ground((14, B - 2))
    sheet.symbol(elements.DiodeTVS(), (17, A), (17, A + 2), sheet.label("D6"), "right")
    sheet.wire((17, A + 2), (17, A + 2.6), (19, A + 2.6))
    sheet.ground((19, A + 2.6))
    sheet.symbol(elements.DiodeTVS(), (17, B), (17, B - 2), "D6", "right")
    sheet.ground((17, B - 2))
    sheet.part("R21", (25, A), (25, B), "left")
    sheet.note((23.6, A + 1.4), "Past each sensor;\nR21 at the last", "center")


def _sensors_supply(sheet: Sheet) -> None:
    sheet.symbol(elements.SourceV(), (10.5, -14.5), (10.5, -11.7), sheet.label("PS2"), "left")
    sheet.part("F1", (10.5, -11.7), (15, -11.7), "above")
    sheet.part("D7", (16, -14.5), (16, -11.7), "right", elements.Zener())
    for start, y, name in ((15, -11.7, "V+"), (10.5, -14.5, "0 V")):
        sheet.wire((start, y), (25, y))
        sheet.terminal((20.3, y), name)
        sheet.dots((16, y))
    sheet.dots((13, -14.5))
    sheet.ground((13, -14.5))
    sheet.shield((22.6, A + 0.5), (21.3, -15))
    sheet.note((24.2, -13.1), "To each\nsensor", "center")


def _direction(sheet: Sheet) -> None:
    sheet.begin((0, -17), "THVD1406: turns round by itself")
    sheet.beside((1.5, -2.2), "TURN", "left")
    sheet.wire((1.5, -2.2), (3, -2.2), (3, -1.6))
    sheet.rail((3, -1.6), "3V3")
    sheet.beside((6.3, -3.6), "rs485_tx", "left")
    sheet.wire((6.3, -3.6), (8.5, -3.6))
    sheet.beside((8.5, -3.6), "D", "right")
    sheet.part("R25", (7.3, -3.6), (7.3, -1.6), "right")
    sheet.dots((7.3, -3.6))
    sheet.rail((7.3, -1.6), "3V3")
    sheet.begin((12, -17), "THVD2410: pin 3 is DE")
    sheet.beside((1.5, -1.3), "TURN", "left")
    sheet.wire((1.5, -1.3), (5, -1.3))
    sheet.beside((5, -1.3), "rs485_enable", "right")
    sheet.part("R15", (3, -1.3), (3, -3.2), "right")
    sheet.dots((3, -1.3))
    sheet.ground((3, -3.2))


def rs485(sheet: Sheet) -> None:
    sheet.begin((0, 0), "RS-485")
    _transceiver(sheet)
    _bus(sheet)
    _sensors_supply(sheet)
    _direction(sheet)


def _pulled(sheet: Sheet, x: float, ref: str, signal: str, load: str, up: bool) -> None:
    y, end = -3.5, (x + 1, -1.5 if up else -5.9)
    sheet.beside((x, y), signal, "left")
    sheet.wire((x, y), (x + 2, y))
    sheet.beside((x + 2, y), load, "right")
    sheet.part(ref, (x + 1, y), end, "right")
    sheet.dots((x + 1, y))
    if up:
        sheet.rail(end, "3V3")
    else:
        sheet.ground(end)


def _earthing(sheet: Sheet) -> None:
    branches = (
        "Controller\nand its USB",
        "Converters: DGND,\nC2, C3, MID or AVSS",
        "PS2's 0 V,\nD6 and D7",
        "Motors' and\nlamp's 0 V",
    )
    for index, name in enumerate(branches):
        x = 2.3 + 5 * index
        sheet.box((x - 2.3, -1), (x + 2.3, -2.6), name)
        sheet.wire((x, -2.6), (x, -3.2), (9.8, -5))
    sheet.dots((9.8, -5))
    sheet.ground((9.8, -5))
    sheet.note((9.2, -5.6), "GND: one point", "right")
    sheet.box((20, -1), (24.6, -2.6), "Shields and\nthe metal box")
    sheet.wire((9.8, -5), (22.3, -5), (22.3, -2.6))
    sheet.dots((22.3, -5))
    sheet.earth((22.3, -5))
    sheet.note((21.7, -5.6), "Earth: the site's, as for the table", "right")


def controller(sheet: Sheet) -> None:
    sheet.begin((0, 0), "Pull-ups and pull-downs")
    _pulled(sheet, 2.2, "R22", "one_wire", "DS18B20", up=True)
    _pulled(sheet, 9.6, "R23", "enable", "Every driver's EN", up=True)
    _pulled(sheet, 18.2, "R24", "az_step\nel_step\nshade\nlamp", "STEP, servo or\nrelay driver", up=False)
    sheet.begin((0, -7.5), "Earthing")
    _earthing(sheet)
