"""What other programs need of a certificate: PDF/A's rules for the file's structure, and the DCC's refTypes."""

import re

import pytest
from lxml import etree

from helpers import ROOT
from laboratory import LABORATORY, PASSPHRASE, SI, issue, make_key, valid_dcc


@pytest.fixture(scope="module", params=["signed", "unsigned"])
def out(request, tmp_path_factory):
    folder, keys = tmp_path_factory.mktemp(request.param), {"due_months": 24}
    if request.param == "signed":
        make_key(folder)
        (folder / "words.txt").write_text(PASSPHRASE)
        keys |= {"signing_key": "key.p12", "passphrase_file": "words.txt"}
    issue(folder, laboratory=LABORATORY | keys, angle=40)
    return folder / "out"


def test_each_object_begins_a_line_and_nothing_follows_the_end_mark(out):
    """ISO 19005-3, 6.1.9 and 6.1.3."""
    pdf = (out / "T1.pdf").read_bytes()
    offsets = [int(offset) for offset in re.findall(rb"(?m)^(\d{10}) 00000 n", pdf)]
    assert len(offsets) > 100 and re.search(rb"%%EOF\n?\Z", pdf)
    assert [offset for offset in offsets if not re.match(rb"\n\d+ 0 obj\n", pdf[offset - 1 : offset + 20])] == []


def test_a_program_finds_the_values_by_their_ref_types(out):
    document = etree.parse(out / "T1.xml")

    def found(path):
        return document.xpath(f"{path}/text()", namespaces=SI)

    assert found("//dcc:quantity[@refType='basic_measuredValue']//si:value") == ["8.00"]
    assert found("//dcc:item//dcc:identification[@refType='basic_serialNumber']/dcc:value") == ["T1"]
    assert found("//*[@refType='basic_measurementStandard']//*[@refType='basic_serialNumber']/dcc:value") == ["REF"]
    assert found("//*[@refType='basic_temperature']//*[@refType='math_maximum']//si:value") == ["20.0"]
    assert found("//dcc:statement[@refType='basic_recalibration']/dcc:date")[0].startswith("2028-06")
    assert document.xpath("//dcc:quantity[not(@refType)]", namespaces=SI) == []
    used = set(document.xpath("//@refType"))
    assert {name.split("_")[0] for name in used} == set(found("//dcc:refTypeDefinition/dcc:namespace"))
    assert [name for name in used if f"`{name}`" not in (ROOT / "docs/certificates.md").read_text("utf-8")] == []
    valid_dcc(out / "T1.xml")
