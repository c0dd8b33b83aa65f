"""Reads what a document of pyracal's states, from its DCC. It reads those of every release."""

import io
import logging
import math
from dataclasses import dataclass, field

from lxml import etree

_SPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
DRAFT = "DRAFT"

# It would print a traceback for each damaged file.
logging.getLogger("pyhanko").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Stated:
    """Two are equal if they state the same of one measurement, whenever and under whatever number they were issued."""

    laboratory: str
    serial: str
    customer: str
    method: str  # its title
    days: tuple[str, str]  # the first and the last of the measurements, in ISO 8601
    conforms: bool
    sensitivity: float | None  # in µV/(W/m²), as printed; so are the next two
    uncertainty: float | None
    plain_sensitivity: float | None
    coverage_factor: float | None
    temperature: float | None  # in °C, at which the sensitivity is stated
    particulars: tuple[str, ...]  # all that is said of the customer, the instrument and the references
    number: str = field(compare=False)
    issued: str = field(compare=False)
    due: str = field(compare=False)
    replaces: str = field(compare=False)
    correction: list[str] = field(compare=False)  # the sentence with the reason, and then each change
    software: str = field(compare=False)
    has_ref_types: bool = field(compare=False)
    dcc: bytes = field(compare=False, repr=False)


def _attached_dcc(pdf: bytes) -> bytes:
    from pyhanko.pdf_utils.reader import PdfFileReader

    names = PdfFileReader(io.BytesIO(pdf)).root["/Names"]["/EmbeddedFiles"]["/Names"]
    return bytes(names[1].get_object()["/EF"]["/F"].data)


def _stated_in(dcc: bytes) -> Stated | None:
    root = etree.fromstring(dcc, etree.XMLParser(resolve_entities=False, no_network=True))

    def texts(path: str) -> list[str]:
        return [text for found in root.xpath(f"{path}//text()", namespaces=_SPACES) if (text := found.strip())]

    def text(path: str) -> str:
        return next(iter(texts(path)), "")

    def number(path: str) -> float | None:
        return value if math.isfinite(value := float(text(path) or "nan")) else None

    def named(tag: str, name: str) -> str:
        return f"//dcc:{tag}[dcc:name/dcc:content = '{name}']"

    if text("//dcc:software/dcc:name") != "pyracal":
        return None
    sensitivity = named("result", "Sensitivity")
    return Stated(
        laboratory=text("//dcc:calibrationLaboratory//dcc:name"),
        serial=text("//dcc:item//dcc:identification/dcc:value"),
        customer=text("//dcc:customer/dcc:name"),
        method=text("//dcc:usedMethod"),
        days=(text("//dcc:beginPerformanceDate"), text("//dcc:endPerformanceDate")),
        conforms=text("//dcc:measurementResult/dcc:name") == "Calibration certificate",
        sensitivity=number(f"{sensitivity}//si:value"),
        uncertainty=number(f"{sensitivity}//si:valueExpandedMU"),
        plain_sensitivity=number(f"{named('quantity', 'Plain')}//si:value"),
        coverage_factor=number(f"{sensitivity}//si:coverageFactor"),
        temperature=number(f"{named('quantity', 'Reference temperature')}//si:value"),
        particulars=tuple(texts("(//dcc:customer | //dcc:item | //dcc:measuringEquipment)")),
        number="".join(filter(str.isprintable, text("//dcc:uniqueIdentifier"))),
        issued=text("//dcc:issueDate"),
        due=text(f"{named('statement', 'Recalibration due')}/dcc:date"),
        replaces=text("//dcc:replacedUniqueIdentifier"),
        correction=texts(f"{named('statement', 'Correction')}/dcc:declaration"),
        software=text("//dcc:software/dcc:release"),
        has_ref_types=bool(root.xpath("//@refType")),
        dcc=dcc,
    )


def read(document: bytes) -> Stated | None:
    """Return what a PDF or a DCC states; or None if it is not pyracal's, or is too damaged to be read."""
    try:
        return _stated_in(_attached_dcc(document) if document.startswith(b"%PDF") else document)
    except Exception:  # noqa: BLE001  a damaged file can fail anywhere in these libraries, with any error
        return None
