"""The Digital Calibration Certificate (PTB DCC 3.3.0), with D-SI units."""

from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ... import rounding, times
from ...calibration.analysis import Analysis, Result
from ...calibration.uncertainty.budget import Budget
from ...campaign import Instrument
from ...version import __version__
from . import conditions, outputs, particulars
from .content import Issue
from .particulars import NOT_STATED

SENSITIVITY = r"\micro\volt\metre\tothe{2}\watt\tothe{-1}"
CURRENT_SENSITIVITY = r"\micro\ampere\metre\tothe{2}\watt\tothe{-1}"
FACTOR = r"\watt\metre\tothe{-2}\milli\volt\tothe{-1}"
IRRADIANCE = r"\watt\metre\tothe{-2}"
CELSIUS, DEGREE, PERCENT, MICROVOLT = r"\degreecelsius", r"\degree", r"\percent", r"\micro\volt"

# Programs pick values by their refType. `basic` and `math` are from the DKD's vocabulary, which has no words for
# radiometry, so those are pyracal's own. An element has one refType only, because readers compare the whole attribute.
_VOCABULARY = "https://digilab.ptb.de/dkd/refType/vocab/index.php?tema="
_REF_TYPE_NAMESPACES = (
    ("basic", "The DKD's refTypes for all fields", f"{_VOCABULARY}2"),
    ("math", "The DKD's refTypes for mathematics", f"{_VOCABULARY}292"),
    ("pyracal", "pyracal's refTypes for radiometry, which its manual lists", "urn:pyracal:refType"),
)


def _node(tag: str, *children: Element | None, text: object = None, **attributes: str) -> Element:
    node = Element(tag if ":" in tag else f"dcc:{tag}", attributes)
    node.extend(child for child in children if child is not None)
    node.text = None if text is None else " ".join(str(text).split())
    return node


def _words(tag: str, *texts: str) -> Element:
    return _node(tag, *(_node("content", text=text or NOT_STATED, lang="en") for text in texts))


def _typed(ref_type: str, node: Element) -> Element:
    node.set("refType", ref_type)
    return node


def _ref_type_definitions() -> Element:
    definitions = [
        _node("refTypeDefinition", _words("name", name), _node("namespace", text=namespace), _node("link", text=link))
        for namespace, name, link in _REF_TYPE_NAMESPACES
    ]
    return _node("refTypeDefinitions", *definitions)


def _contact(tag: str, name: str, address: str) -> Element:
    return _node(tag, _words("name", name), _node("location", _words("further", address)))


def _quantity(name: str, value: object, unit: str, uncertainty: str | None = None, factor: float = 2) -> Element:
    expanded = _node(
        "si:expandedMU",
        _node("si:valueExpandedMU", text=uncertainty),
        _node("si:coverageFactor", text=f"{factor:g}"),
        _node("si:coverageProbability", text=0.95),
    )
    real = [_node("si:value", text=value), _node("si:unit", text=unit)]
    real += [_node("si:measurementUncertaintyUnivariate", expanded)] if uncertainty else []
    return _node("quantity", _words("name", name), _node("si:real", *real))


def _identity(instrument: Instrument) -> list[Element | None]:
    serial = _node(
        "identification",
        _node("issuer", text="manufacturer"),
        _node("value", text=instrument.serial),
        _words("name", "Serial number"),
        refType="basic_serialNumber",
    )
    return [
        _node("manufacturer", _words("name", instrument.manufacturer)),
        _node("model", text=instrument.model) if instrument.model else None,
        _node("identifications", serial),
    ]


def _core(analysis: Analysis, result: Result, issue: Issue) -> Element:
    first, last = result.period or (analysis.session.time[0], analysis.session.time[-1])
    received = result.instrument.received
    change = [_node("typeOfChange", text="substituted"), _node("replacedUniqueIdentifier", text=issue.replaces)]
    previous = [
        _words("referral", "The certificate that this one replaces"),
        _node("referralID", text=issue.replaces),
        _node("procedure", text="SHA256" if issue.replaced_hash else "analogue"),
        _node("value", text=issue.replaced_hash or "analogue"),
    ]
    return _node(
        "coreData",
        _node("countryCodeISO3166_1", text=analysis.campaign.laboratory.country),
        _node("usedLangCodeISO639_1", text="en"),
        _node("mandatoryLangCodeISO639_1", text="en"),
        _node("uniqueIdentifier", text=issue.number or "DRAFT"),
        _node("receiptDate", text=received) if received else None,
        _node("beginPerformanceDate", text=times.utc(first).date()),
        _node("endPerformanceDate", text=times.utc(last).date()),
        _node("performanceLocation", text="laboratory" if analysis.campaign.indoor else "other"),
        _node("issueDate", text=issue.date) if issue.number else None,
        _node("reportAmendedSubstituted", *change) if issue.replaces else None,
        _node("previousReport", *previous) if issue.replaces else None,
    )


def _use(stated: dict[str, Any]) -> list[str]:
    equation = [f"Measurement equation: {stated['equation']}"] if stated["equation"] else []
    return [*equation, stated["explanation"], *map(": ".join, stated["rows"])]


def _statements(fields: dict[str, Any], issue: Issue) -> Element:
    correction = fields["correction"]
    groups = {
        "Kind of document": [fields["title"] + (" (draft)" if fields["draft"] else "")],
        "Departures from the method": fields["departures"] or ["None."],
        "Use of the result": _use(fields["result"]) if fields["result"] else [],
        "Periods left out": ["{} to {}, {}, by the {}: {}".format(*row) for row in fields["left_out"]],
        "Notes": fields["notes"],
        "Correction": [correction["text"], *correction["changes"]] if correction else [],
        "The station's log": list(map(": ".join, fields["events"])),
        "Statements": fields["statements"],
    }
    made = [
        _node("statement", _words("name", name), _words("declaration", *texts))
        for name, texts in groups.items()
        if texts
    ]
    if issue.due:
        due = _node("statement", _words("name", "Recalibration due"), _node("date", text=issue.due))
        made.append(_typed("basic_recalibration", due))
    return _node("statements", *made)


def _conditions(result: Result, fields: dict[str, Any]) -> Element:
    celsius = result.stated_temperature
    stated = None
    if celsius is not None:
        stated = _typed("pyracal_statedTemperature", _quantity("Reference temperature", f"{celsius:zg}", CELSIUS))
    described = _words("text", *(f"{label}: {text}" for label, text in fields["conditions"]))
    made = [_node("influenceCondition", _words("name", "Conditions"), _node("data", stated, described))]
    ranges = (
        ("Solar elevation", "elevation", DEGREE, "pyracal_solarElevation"),
        ("Angle of incidence", "incidence", DEGREE, "pyracal_angleOfIncidence"),
        ("Irradiance", "irradiance", IRRADIANCE, "pyracal_irradiance"),
        ("Temperature", "temperature", CELSIUS, "basic_temperature"),
    )
    for name, column, unit, ref_type in ranges:
        if len(known := result.outcome.measured[column].dropna()):
            ends = [
                _typed(f"math_{end}", _quantity(end, f"{value:.1f}", unit))
                for end, value in (("minimum", known.min()), ("maximum", known.max()))
            ]
            made.append(_node("influenceCondition", _words("name", name), _node("data", *ends), refType=ref_type))
    return _node("influenceConditions", *made)


def _column(name: str, rows: list[dict[str, str]], key: str, unit: str, *more: Element) -> Element:
    values = _node("si:valueXMLList", text=" ".join(row[key] for row in rows))
    return _node(
        "quantity", _words("name", name), _node("si:realListXMLList", values, _node("si:unitXMLList", text=unit), *more)
    )


def _against_angle(name: str, rows: list[dict[str, str]]) -> Element:
    expanded = _node(
        "si:expandedMUXMLList",
        _node("si:valueExpandedMUXMLList", text=" ".join(row["uncertainty"] for row in rows)),
        _node("si:coverageFactorXMLList", text=" ".join(row["factor"] for row in rows)),
        _node("si:coverageProbabilityXMLList", text=0.95),
    )
    uncertainty = _node("si:measurementUncertaintyUnivariateXMLList", expanded)
    return _node(
        "list",
        _typed("pyracal_angle", _column(name, rows, "angle", DEGREE)),
        _typed("pyracal_sensitivityAtAngle", _column("Sensitivity", rows, "value", SENSITIVITY, uncertainty)),
    )


def _of_output(result: Result, budget: Budget) -> list[tuple[str, Element]]:
    output, found = result.output, []
    if output.current_sensitivity:
        value, uncertainty = rounding.together(output.current_sensitivity, budget.expanded_percent)
        quantity = _quantity("Above 4 mA", value, CURRENT_SENSITIVITY, uncertainty, budget.coverage_factor)
        found.append(("Sensitivity of the current output", _typed("pyracal_currentSensitivity", quantity)))
    if stated := outputs.factor(output):
        quantity = _quantity("Factor", stated[0], r"\one", stated[1], budget.coverage_factor)
        found.append(("Factor on the reported irradiance", _typed("pyracal_irradianceFactor", quantity)))
    if stated := outputs.resistance(output):
        quantity = _quantity("With its cable", stated[0], r"\ohm", stated[1])
        found.append(("Resistance", _typed("pyracal_resistance", quantity)))
    return found


def _results(analysis: Analysis, result: Result, fields: dict[str, Any]) -> Element:
    def one(name: str, *data: Element) -> Element:
        return _node("result", _words("name", name), _node("data", *data))

    if not (result.sensitivity and result.budget):
        return _node("results", one("Sensitivity", _words("text", "No value can be stated.")))
    percent, factor = result.budget.expanded_percent, result.budget.coverage_factor
    made = []
    for name, number, unit, ref_type in (
        ("Sensitivity", result.sensitivity, SENSITIVITY, "basic_measuredValue"),
        ("Calibration factor", 1000 / result.sensitivity, FACTOR, "pyracal_calibrationFactor"),
    ):
        value, uncertainty = rounding.together(number, percent)
        made.append(one(name, _typed(ref_type, _quantity(name, value, unit, uncertainty, factor))))
    if result.deviation_percent is not None:
        deviation = _quantity("Relative", f"{result.deviation_percent:.2f}", PERCENT)
        made.append(one("Standard deviation", _typed("pyracal_relativeStandardDeviation", deviation)))
    if result.plain_sensitivity:
        response = _quantity("Response", f"{analysis.session.infrared[result.instrument.serial]:.3g}", SENSITIVITY)
        plain = _quantity("Plain", rounding.together(result.plain_sensitivity, percent)[0], SENSITIVITY)
        made.append(one("Net-infrared response", _typed("pyracal_infraredResponse", response)))
        made.append(one("Sensitivity without the net-infrared correction", _typed("pyracal_plainSensitivity", plain)))
    for at in result.at_angles.values() if result.conforms else ():
        if at.sensitivity and at.expanded_uncertainty_percent and result.curve:
            value, uncertainty = rounding.together(at.sensitivity, at.expanded_uncertainty_percent)
            sensitivity = _quantity("Sensitivity", value, SENSITIVITY, uncertainty, at.coverage_factor or 2)
            angle = _typed("pyracal_angle", _quantity(result.curve.name, f"{at.angle:.1f}", DEGREE))
            made.append(one("Sensitivity at an angle", angle, _typed("pyracal_sensitivityAtAngle", sensitivity)))
    made += [one(name, quantity) for name, quantity in _of_output(result, result.budget)]
    if len(zeros := conditions.zeros_subtracted(analysis.session, result, result.instrument)):
        zero = _quantity("Mean", f"{zeros.mean():z.1f}", MICROVOLT)
        made.append(one("Zero subtracted", _typed("pyracal_zero", zero)))
    for half in ("morning", "afternoon") if (table := fields["against_angle"]) else ():
        if rows := [row for row in table["bands"] if row["half"] == half]:
            columns = _typed(f"pyracal_{half}", _against_angle(table["name"], rows))
            made.append(one(f"Sensitivity against angle, {half}", columns))
    return _node("results", *made)


def build(analysis: Analysis, result: Result, issue: Issue, fields: dict[str, Any]) -> bytes:
    """`fields` is the PDF's content, so that the two say the same."""
    campaign, test = analysis.campaign, result.instrument
    laboratory, customer = campaign.laboratory, campaign.customer_of(test)
    signatory = _node(
        "respPerson", _node("person", _words("name", laboratory.signatory)), _node("mainSigner", text="true")
    )
    item = _node(
        "item",
        _words("name", test.kind or "Pyranometer"),
        _words("description", test.remarks or "no remarks", *filter(None, [particulars.output(test)])),
        *_identity(test),
    )
    administrative = _node(
        "administrativeData",
        _node("dccSoftware", _node("software", _words("name", "pyracal"), _node("release", text=__version__))),
        _ref_type_definitions(),
        _core(analysis, result, issue),
        _node("items", item),
        _node("calibrationLaboratory", _contact("contact", laboratory.name, laboratory.address)),
        _node("respPersons", signatory),
        _contact("customer", customer.name, customer.address),
        _statements(fields, issue),
    )
    equipment = [
        _node(
            "measuringEquipment",
            _words("name", said["title"]),
            _words("description", *(": ".join(row) for row in said["rows"])),
            *_identity(entry),
            refType="basic_measurementStandard",
        )
        for entry, said in zip(campaign.references, fields["references"], strict=True)
    ]
    measurement = _node(
        "measurementResult",
        _words("name", fields["title"]),
        _node("usedMethods", _node("usedMethod", _words("name", analysis.title), refType="basic_calibrationMethod")),
        _node("measuringEquipments", *equipment),
        _conditions(result, fields),
        _results(analysis, result, fields),
    )
    namespaces = {"xmlns:dcc": "https://ptb.de/dcc", "xmlns:si": "https://ptb.de/si", "schemaVersion": "3.3.0"}
    root = _node("digitalCalibrationCertificate", administrative, _node("measurementResults", measurement))
    root.attrib.update(namespaces)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"
