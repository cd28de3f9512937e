"""What becomes of each kind of thing, where the rule alone does not say."""

import os
import resource
import zlib

import pikepdf
import pytest
from pikepdf import Array, Dictionary, Name, Object

from ocrmypdf_deskew_vote.pdf.assemble.attachments import attachments_of_whole_file
from ocrmypdf_deskew_vote.pdf.assemble.parts import Part, Source, assemble
from tests.pdf.assemble import drawn
from tests.pdf.assemble.drawn import Drawing, drawing, looks, same_look, secrets_in
from tests.scans import image_streams


@pytest.fixture
def make(tmp_path):
    """Assembles drawings into a part for each tuple of pages. Gives the notes and the parts."""

    def make(drawings, *cuts, **options):
        paths = [each.save(tmp_path / f"{each.number}.pdf") for each in drawings]
        sources = [Source(path, path.name if paths[1:] else "") for path in paths]
        firsts = [frozenset(range(len(paths))), *[frozenset()] * len(cuts)]
        parts = [
            Part(tmp_path / f"part-{at}.pdf", pages, firsts[at], **options)
            for at, pages in enumerate(cuts)
        ]
        notes = assemble(sources, parts)
        opened.extend(pikepdf.open(part.target) for part in parts)
        return notes, *opened[-len(parts) :]

    opened = []
    yield make
    for pdf in opened:
        pdf.close()


def script(code):
    return Dictionary(S=Name.JavaScript, JS=code)


def test_a_file_that_keeps_all_its_pages_keeps_everything_without_a_note(make, tmp_path):
    whole = drawing([drawn.EXTRAS] * 3, sharing="shared")
    whole.name("/JavaScript", "init", script(whole.secret(None, "script")))
    whole.root.AcroForm.XFA = whole.pdf.make_stream(whole.secret(None, "xfa").encode())
    whole.root.Unknown = whole.secret(None, "unknown")
    notes, _ = make([whole], (1, 2, 3))
    assert notes == []
    assert secrets_in(tmp_path / "part-0.pdf") == secrets_in(tmp_path / "0.pdf")


def test_what_may_speak_of_any_page_is_in_no_part_and_is_named(make, tmp_path):
    file = drawing([[drawn.fields]] * 2)
    file.name("/JavaScript", "init", script("SALARIES"))
    file.root.OpenAction = script("SALARIES")
    file.root.AcroForm.XFA = file.pdf.make_stream(b"SALARIES")
    file.root.PieceInfo = Dictionary(Index=Dictionary(Private="SALARIES"))
    common = file.pdf.make_stream(b"SALARIES")
    for page in file.pages:
        page.PieceInfo = Dictionary(App=Dictionary(Private=common))
    notes, *_ = make([file], (1,), (2,))
    assert not any(b"SALARIES" in drawn.everything_in(p) for p in tmp_path.glob("part-*"))
    assert sorted(notes) == [
        "a program's private data about several pages was removed",
        "a program's private data could not be kept",
        "the XFA copy of the form was removed, as it fits only the whole file",
        "the action on opening the file was removed",
        "the scripts of the whole file could not be kept",
    ]


def test_scripts_outlast_a_dropped_page(make):
    file = Drawing(2)
    file.name("/JavaScript", "init", script("total()"))
    notes, part = make([file], (1,), stand_ins={2: 1})
    assert (notes, part.Root.Names.JavaScript.Names[1].JS) == ([], "total()")


def test_the_first_part_has_the_attachment_and_its_name_is_printable(make, tmp_path):
    file = Drawing(2)
    file.name("/EmbeddedFiles", "a", file.file(None, "x", drawn.wide("März\n.xml")))
    notes, first, second = make([file], (1,), (2,))
    assert notes == []
    assert attachments_of_whole_file(tmp_path / "0.pdf") == ["März\\n.xml"]
    assert (len(first.attachments), len(second.attachments)) == (1, 0)


def test_a_saved_view_goes_only_with_the_layers_that_it_names(make):
    file = drawing([[drawn.layers], [drawn.layers]])
    properties = file.pdf.Root.OCProperties
    properties.Configs = [Dictionary(Name="Second", BaseState=Name.OFF, ON=[properties.OCGs[-1]])]
    notes, first, second = make([file], (1,), (2,))
    assert ["/Configs" in part.Root.OCProperties for part in (first, second)] == [False, True]
    assert "saved view" in notes[0]


def test_things_of_one_name_in_two_files_stay_apart(make):
    extras = [[drawn.attachment, drawn.fields, drawn.bookmarks, drawn.tags]]
    files = [drawing(extras, number) for number in (0, 1)]
    reset = Dictionary(S=Name.ResetForm, Fields=["staff.pay0"])
    files[1].annotate(0, Subtype=Name.Link, Rect=[0, 0, 1, 1], A=reset)
    notes, part = make(files, (1, 2))
    assert notes == [
        "form fields that have the same name in several files were renamed",
        "1.pdf: the attachment data.xml is now called data-2.xml",
    ]
    assert part.attachments["data-2.xml"].get_file().read_bytes() == b"Q1x99attachedQ"
    assert [each.UF for each in part.Root.AF] == ["data.xml", "data-2.xml"]
    assert part.pages[1].Annots[-1].A.Fields == ["staff-2.pay0"]
    places = pikepdf.NameTree(part.Root.Names.Dests)
    assert [part.pages.index(pikepdf.Page(places[n][0])) for n in ("place0", "place0-2")] == [0, 1]
    tags = part.Root.StructTreeRoot
    assert [tags.RoleMap.get(top.K[0].S, top.K[0].S) for top in tags.K] == [Name.P, Name.H1]


def test_bookmarks_move_up_past_a_parent_that_leads_elsewhere(make, tmp_path):
    file = Drawing(3)
    to = [{"Dest": [page, Name.Fit]} for page in file.pages]
    smith = file.bookmark(None, "Smith", **to[0])
    file.bookmark(file.bookmark(smith, "Letter", Count=-1, **to[1]), "Annex", **to[2])
    heading = file.bookmark(None, "Jones")
    file.bookmark(heading, "Web", A=Dictionary(S=Name.URI, URI="https://jones.test"))
    file.bookmark(heading, "Bill", **to[2])
    file.bookmark(None, "Help")
    _, _, second = make([file], (1,), (2, 3))
    assert drawn.bookmarks_of(tmp_path / "part-0.pdf") == [(0, "Smith", 0), (0, "Help", None)]
    assert drawn.bookmarks_of(tmp_path / "part-1.pdf") == [
        *[(0, "Letter", 0), (1, "Annex", 1)],
        *[(0, "Jones", None), (1, "Web", None), (1, "Bill", 1)],
    ]
    assert (second.Root.Outlines.Count, second.Root.Outlines.First.Count) == (4, -1)


def test_a_link_to_another_part_goes_but_its_border_stays(make):
    notes, first, _ = make([drawing([[drawn.links], []])], (1,), (2,))
    assert notes == ["links to pages of other documents were removed"]
    assert [(link.Border[2], "/A" in link) for link in first.pages[0].Annots] == [(1, False)]


def test_links_and_the_opening_view_follow_a_dropped_page_to_its_stand_in(make):
    file = drawing([[drawn.links], [], []])
    file.root.OpenAction = [file.pages[1], Name.XYZ, 5, 5, 1]
    notes, part = make([file], (1, 3), stand_ins={2: 3})
    places = [part.Root.OpenAction, *(link.A.D for link in part.pages[0].Annots)]
    assert notes == []
    assert [(p[0].objgen, p[1]) for p in places] == [(part.pages[1].objgen, Name.Fit)] * 3


def test_buttons_that_are_named_by_their_place_keep_their_options(make):
    file = Drawing(2)
    keys = {"T": "size", "FT": Name.Btn, "Ff": 1 << 15, "V": Name("/1"), "Opt": ["small", "large"]}
    group = file.field(Dictionary(**keys))
    for at, state in enumerate(("/Off", "/1")):
        states = Dictionary({f"/{at}": file.form("0 0 9 9 re f")})
        file.widget(at, 4, group, AP=Dictionary(N=states), AS=Name(state))
    _, *parts = make([file], (1,), (2,))
    groups = [part.Root.AcroForm.Fields[0] for part in parts]
    assert [(g.V, g.Kids[0].AS, list(g.Kids[0].AP.N.keys()), list(g.Opt)) for g in groups] == [
        ("/Off", "/Off", ["/0"], ["small"]),
        ("/0", "/0", ["/0"], ["large"]),
    ]


@pytest.mark.filterwarnings("ignore:This document has 2 form widget")
def test_a_widget_that_the_form_does_not_list_brings_no_sibling(make, tmp_path):
    file = drawing([[drawn.fields]] * 2)
    file.root.AcroForm.Fields = []
    make([file], (1,))
    assert secrets_in(tmp_path / "part-0.pdf") == file.secrets[0]


def test_a_field_stays_with_its_page_after_ocr_has_flattened_it(make, tmp_path):
    file = drawing([[drawn.fields]] * 2)
    for page in file.pages:
        del page.Annots[0].P
    _, batch = make([file], (1, 2))
    for page in batch.pages:
        del page.obj.Annots
    batch.save(tmp_path / "read.pdf")
    first = Part(tmp_path / "first.pdf", (1,), frozenset({0}))
    assemble([Source(tmp_path / "read.pdf")], [first])
    assert secrets_in(first.target) == file.secrets[0]


def test_a_field_on_no_page_goes_first(make):
    file = drawing([[drawn.fields]] * 2)
    file.field(Dictionary(T="hidden", FT=Name.Tx, V="7"))
    _, *parts = make([file], (1,), (2,))
    assert [[f.T for f in p.Root.AcroForm.Fields] for p in parts] == [
        ["staff", "hidden"],
        ["staff"],
    ]


def test_layers_keep_their_groups_their_use_and_their_other_configurations(make):
    files = [drawing([[drawn.layers]] * 2, number) for number in (0, 1)]
    properties = files[1].root.OCProperties
    everything = list(properties.OCGs)
    properties.D.RBGroups = [everything]
    properties.D.AS = [Dictionary(Event=Name.Print, Category=[Name.Print], OCGs=everything)]
    properties.Configs = [Dictionary(Name="Bare", BaseState=Name.OFF)]
    _, part = make(files, (1, 4))
    default, (bare,) = part.Root.OCProperties.D, part.Root.OCProperties.Configs

    def names(layers):
        return sorted(str(layer.Name) for layer in layers)

    second = ["Q1x1layeroffQ", "Q1x1layeronQ"]
    assert names(default.RBGroups[0]) == names(default.AS[0].OCGs) == second
    assert names(default.OFF) == ["Q0x0layeroffQ", "Q1x1layeroffQ"]
    assert names(bare.OFF) == ["Q0x0layeroffQ", *second]


def test_a_finished_page_has_its_earlier_look_and_its_own_bookmark(make, tmp_path):
    earlier = drawing([[drawn.image], [drawn.layers, drawn.image, drawn.turned]], 1, "shared")
    path = earlier.save(tmp_path / "earlier.pdf")
    file = drawing([[drawn.layers], [drawn.bookmarks, drawn.layers, drawn.image]])
    make([file], (1, 2), finished={2: (path, 1)})
    part = tmp_path / "part-0.pdf"
    assert all(map(same_look, looks(part), [looks(tmp_path / "0.pdf")[0], looks(path)[1]]))
    assert secrets_in(part) == file.secrets[0] | file.headings[1] | earlier.secrets[1]


@pytest.mark.parametrize("model, title", [(0, "As read"), (1, "Second")])
def test_a_finished_page_does_not_take_another_files_title(make, tmp_path, model, title):
    earlier, second = Drawing(2, 2), Drawing(1, 1)
    earlier.pdf.docinfo.Title, second.pdf.docinfo.Title = "As read", "Second"
    path = earlier.save(tmp_path / "earlier.pdf")
    _, part = make([Drawing(1), second], (2,), finished={2: (path, model)})
    assert part.docinfo.Title == title


def test_each_part_is_described_like_its_first_pages_file_and_has_its_own_identity(make):
    files = [Drawing(2, number) for number in (0, 1)]
    for file in files:
        with file.pdf.open_metadata() as xmp:
            xmp["dc:title"], xmp["xmp:Thumbnails"] = f"File {file.number}", "PICTURE"
        file.root.ViewerPreferences = Dictionary(DisplayDocTitle=True, PrintPageRange=[1, 2])
    notes, *parts = make(files, (1, 3), (4,), (2,))
    assert notes == ["the title, author and keywords are those of the first file"]
    assert [part.open_metadata()["dc:title"] for part in parts] == ["File 0", "File 1", "File 0"]
    assert [part.docinfo.Title for part in parts] == ["File 0", "File 1", "File 0"]
    assert not any(b"PICTURE" in part.Root.Metadata.read_bytes() for part in parts)
    assert all(part.Root.ViewerPreferences.keys() == {"/DisplayDocTitle"} for part in parts)
    assert len({bytes(part.trailer.ID[0]) for part in parts}) == 3


@pytest.mark.parametrize("revision", [3, 6])
@pytest.mark.parametrize("keep", [True, False])
def test_encryption_is_kept_on_request(tmp_path, revision, keep):
    file = drawing([drawn.EXTRAS] * 2)
    allowed = pikepdf.Permissions(extract=False)
    options = {"R": revision, "aes": revision > 3, "metadata": revision > 3, "allow": allowed}
    path = file.save(tmp_path / "in.pdf", encryption=pikepdf.Encryption(owner="o", **options))
    part = Part(tmp_path / "out.pdf", (2,), keep_encryption=keep)
    assemble([Source(path)], [part])
    with pikepdf.open(part.target) as pdf:
        assert (pdf.is_encrypted, pdf.allow.extract) == (keep, not keep)
    assert secrets_in(part.target) == file.secrets[1] | file.headings[1]
    assert same_look(looks(part.target)[0], looks(path)[1])
    assert drawn.bookmarks_of(part.target) == [(0, "Q0x1markQ", 0)]
    assert set(image_streams(part.target)) < set(image_streams(path))
    assert sorted(each.name for each in tmp_path.iterdir()) == ["in.pdf", "out.pdf"]


def test_streams_numbers_and_odd_names_are_carried_over_exactly(tmp_path):
    file = drawing([[drawn.image]] * 2)
    odd = b"[ 0.00000001 -1.123456789012345 /A#e5#20 (a\\)\\\\ 1 0 R) <00ff> null true ]"
    file.pages[0].Odd = Object.parse(odd)
    path = file.save(tmp_path / "in.pdf").rename(tmp_path / os.fsdecode(b"\xe5.pdf"))
    target = tmp_path / os.fsdecode(b"\xe6.pdf")
    assemble([Source(path)], [Part(target, (1,))])
    with pikepdf.open(target.rename(tmp_path / "out.pdf")) as pdf:
        assert pdf.pages[0].Odd.unparse() == odd
    assert image_streams(tmp_path / "out.pdf") == [zlib.compress(b"Q0x0imageQ", 1)]


@pytest.mark.parametrize(
    "before",
    [
        "BI /W 1 /H 1 /CS /G /BPC 8 ID ( EI",
        "% /image#e51 Do\n",
        "[ ) >> nonsense",
        "BT (/image#e51 Do) Tj ET",
    ],
)
def test_odd_content_keeps_its_images_and_gets_no_others(make, tmp_path, before):
    file = Drawing(2, sharing="shared")
    file.draw(0, before)
    for at in (0, 1):
        drawn.image(file, at)
    _, part = make([file], (1,))
    assert [im.read_bytes() for im in part.pages[0].Resources.XObject.as_dict().values()] == [
        b"Q0x0imageQ"
    ]


def test_damaged_extras_cost_no_page(make, tmp_path):
    file = drawing([drawn.EXTRAS] * 2, sharing="shared")
    first, loop = file.root.Outlines.First, file.new(Array())
    loop.append(loop)
    first.Next = first.First.First = first
    group = file.root.AcroForm.Fields[0]
    group.Kids.extend([group, 7, file.pages[1]])
    file.root.StructTreeRoot.K.K.extend([file.root.StructTreeRoot.K, "x", -1, 10**12])
    file.root.Names.Dests.Kids = [file.new(file.root.Names.Dests)]
    file.root.OCProperties.D.Order.append(loop)
    file.pages[0].Annots.extend([None, 3, file.pages[1]])
    file.root.PageLabels = 5
    notes, _ = make([file], (1,), (2,))[:2]
    assert [note for note in notes if "damaged" in note] == [
        "the page labels are damaged, and could not be kept"
    ]
    own = file.secrets[0] | file.secrets[None] | file.headings[0]
    assert secrets_in(tmp_path / "part-0.pdf") == own - {b"Q0x0labelQ"}


def test_more_sources_than_a_process_may_open(tmp_path):
    paths = [Drawing(1, number).save(tmp_path / f"{number}.pdf") for number in range(80)]
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    highest = max(map(int, os.listdir("/dev/fd")))
    # Once OCRmyPDF has run in this process, pikepdf maps each file with a second descriptor.
    resource.setrlimit(resource.RLIMIT_NOFILE, (highest + 50, limits[1]))
    try:
        assemble(list(map(Source, paths)), [Part(tmp_path / "all.pdf", tuple(range(80, 0, -1)))])
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert len(secrets_in(tmp_path / "all.pdf")) == 80


@pytest.mark.parametrize(
    "pages, stand_ins", [((), {}), ((1, 1), {}), ((0,), {}), ((3,), {}), ((1,), {2: 2})]
)
def test_a_part_that_cannot_be_is_refused(make, pages, stand_ins):
    with pytest.raises(ValueError, match="page"):
        make([Drawing(2)], pages, stand_ins=stand_ins)
