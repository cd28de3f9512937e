"""A claim of PDF/A, of PDF/UA or to be an e-invoice is true, or is removed."""

import sys
from importlib.util import find_spec

import pikepdf
import pytest
from pikepdf import Dictionary, Name
from PIL import ImageCms

from ocrmypdf_deskew_vote.pdf.assemble.parts import Part, Source, assemble
from ocrmypdf_deskew_vote.pdf.assemble.pdfa import settle_claim

INVOICE = "urn:factur-x:pdfa:CrossIndustryDocument:invoice:1p0#"
PACKET = """<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:pdfaid="http://www.aiim.org/pdfa/ns/id/" pdfaid:part="{}">
<pdfaid:conformance>{}</pdfaid:conformance></rdf:Description>{}
</rdf:RDF></x:xmpmeta><?xpacket end="w"?>"""
UNDECLARED = f"""<rdf:Description rdf:about="" xmlns:fx="{INVOICE}">
<fx:DocumentFileName>factur-x.xml</fx:DocumentFileName></rdf:Description>"""
DECLARED = f"""{UNDECLARED}<rdf:Description rdf:about=""
 xmlns:pdfaExtension="http://www.aiim.org/pdfa/ns/extension/"
 xmlns:pdfaSchema="http://www.aiim.org/pdfa/ns/schema#"><pdfaExtension:schemas><rdf:Bag>
<rdf:li rdf:parseType="Resource"><pdfaSchema:namespaceURI>{INVOICE}</pdfaSchema:namespaceURI>
</rdf:li></rdf:Bag></pdfaExtension:schemas></rdf:Description>"""
ACCESSIBLE = """<rdf:Description rdf:about="" xmlns:pdfuaid="http://www.aiim.org/pdfua/ns/id/"
 pdfuaid:part="1"/>"""
HAS_VALIDATOR = find_spec("pikepdf.pdfa") is not None
needs_validator = pytest.mark.skipif(not HAS_VALIDATOR, reason="this pikepdf has no validator")
PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


@pytest.fixture(params=[pytest.param(True, marks=needs_validator), False], ids=["new", "old"])
def validator(request, monkeypatch):
    if not request.param:
        monkeypatch.setitem(sys.modules, "pikepdf.pdfa", None)
    return request.param


def write(path, claim="2B", more="", change=lambda pdf: None, **options):
    with pikepdf.new() as pdf:
        for _ in range(2):
            pdf.add_blank_page().Contents = pdf.make_stream(b"1 0 0 rg 9 9 50 50 re f")
        if claim:
            packet = PACKET.format(*claim, more).encode()
            pdf.Root.Metadata = pdf.make_stream(packet, Type=Name.Metadata, Subtype=Name.XML)
            version_2 = PROFILE[:8] + b"\2\0" + PROFILE[10:]
            intent = Dictionary(Type=Name.OutputIntent, S=Name.GTS_PDFA1)
            intent.OutputConditionIdentifier = "sRGB"
            intent.DestOutputProfile = pdf.make_stream(version_2, N=3)
            pdf.Root.OutputIntents = [intent]
        change(pdf)
        pdf.save(path, fix_metadata_version=False, **options)
    return path


def attach(pdf):
    data = pdf.make_stream(b"<x/>", Type=Name.EmbeddedFile, Subtype=Name("/text/xml"))
    name = "factur-x.xml"
    keys = {"F": name, "UF": name, "EF": Dictionary(F=data), "AFRelationship": Name.Alternative}
    pdf.Root.AF = [pdf.make_indirect(Dictionary(Type=Name.Filespec, **keys))]
    pdf.Root.Names = Dictionary(EmbeddedFiles=Dictionary(Names=[name, pdf.Root.AF[0]]))


def add_script(pdf):
    pdf.Root.OpenAction = Dictionary(S=Name.JavaScript, JS="1")


def add_form(pdf):
    pdf.Root.AcroForm = Dictionary(Fields=[])


def metadata(path):
    with pikepdf.open(path) as pdf:
        return pdf.open_metadata()


@pytest.mark.parametrize(
    "options",
    [
        {"claim": ""},
        {"claim": "1B"},
        {"claim": "2B"},
        {"claim": "2U"},
        {"change": add_form},
        {"claim": "3B", "more": DECLARED, "change": attach},
    ],
)
def test_a_true_claim_or_none_stays_byte_for_byte(tmp_path, validator, options):
    path = write(tmp_path / "a.pdf", **options)
    before = path.read_bytes()
    assert (settle_claim(path), path.read_bytes()) == ([], before)


@pytest.mark.parametrize(
    "options, reason",
    [
        ({"change": attach}, "the file has attachments"),
        ({"change": add_script}, "the file has scripts or actions"),
        ({"claim": "2A"}, "the file has no tags"),
        ({"encryption": pikepdf.Encryption(owner="o")}, "the file is encrypted"),
    ],
)
def test_a_false_claim_is_removed(tmp_path, validator, options, reason):
    path = write(tmp_path / "a.pdf", **options)
    claim = options.get("claim", "2B").lower()
    assert settle_claim(path) == [f"the claim of PDF/A-{claim} was removed, because {reason}"]
    with pikepdf.open(path) as pdf:
        assert b"pdfaid" not in pdf.Root.Metadata.read_bytes()
        assert pdf.is_encrypted == ("encryption" in options)


@needs_validator
def test_xmp_that_nothing_declares_costs_the_claim(tmp_path):
    (note,) = settle_claim(write(tmp_path / "a.pdf", "3B", UNDECLARED, attach))
    assert note.endswith("it breaks rule 6.6.2.3.1-1 of the standard")


def test_object_streams_in_pdfa_1_are_undone_if_that_can_be_proved_enough(tmp_path, validator):
    path = write(tmp_path / "a.pdf", "1B", object_stream_mode=pikepdf.ObjectStreamMode.generate)
    assert bool(settle_claim(path)) != validator
    assert metadata(path).pdfa_status == ("1B" if validator else "")
    assert (b"/ObjStm" in path.read_bytes()) != validator


def test_only_the_part_with_the_xml_is_an_invoice_and_both_are_pdfa(tmp_path, validator):
    source = Source(write(tmp_path / "a.pdf", "3B", DECLARED, attach))
    parts = [Part(tmp_path / "1.pdf", (1,), frozenset({0})), Part(tmp_path / "2.pdf", (2,))]
    assert assemble([source], parts) == []
    assert [settle_claim(part.target) for part in parts] == [[], []]
    found = [metadata(part.target) for part in parts]
    assert [(xmp.pdfa_status, f"{{{INVOICE}}}DocumentFileName" in xmp) for xmp in found] == [
        ("3B", True),
        ("3B", False),
    ]


@pytest.mark.parametrize(
    "claims, change, proved, believed",
    [
        (("2B", "2B"), add_form, "2B", "2B"),
        (("2B", ""), lambda pdf: None, "2B", ""),
        (("2B", ""), add_form, "", ""),
        (("", "2B"), lambda pdf: None, "", ""),
    ],
)
def test_a_merge_with_plain_pdf_claims_only_what_is_proved(
    tmp_path, validator, claims, change, proved, believed
):
    paths = [write(tmp_path / f"{at}.pdf", c, change=change) for at, c in enumerate(claims)]
    part = Part(tmp_path / "all.pdf", (1, 2, 3, 4), frozenset({0, 1}))
    notes = assemble(list(map(Source, paths)), [part]) + settle_claim(part.target)
    expected = proved if validator else believed
    assert metadata(part.target).pdfa_status == expected
    assert ["PDF/A-2b was removed" in note for note in notes] == ([] if expected else [True])


@pytest.mark.parametrize("pages, kept", [((1, 2), True), ((2, 1), False), ((1,), False)])
def test_pdfua_is_claimed_only_for_the_pages_as_they_were(tmp_path, pages, kept):
    part = Part(tmp_path / "part.pdf", pages)
    notes = assemble([Source(write(tmp_path / "a.pdf", more=ACCESSIBLE))], [part])
    assert ("pdfuaid:part" in metadata(part.target), notes == []) == (kept, kept)


@needs_validator
def test_a_part_of_an_ocr_result_gets_the_version_that_pdfa_1_demands(tmp_path):
    path = write(tmp_path / "a.pdf", "1B", min_version="1.5")
    assert settle_claim(path) == []
    with pikepdf.open(path) as pdf:
        assert (pdf.pdf_version, pdf.open_metadata().pdfa_status) == ("1.4", "1B")
