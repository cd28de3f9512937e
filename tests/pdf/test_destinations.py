"""Bookmarks, names and links lead to the same spot of a page once it is turned."""

import numpy as np
import pikepdf
import pytest
from pikepdf import Array, Dictionary, Name, Object, String

from ocrmypdf_deskew_vote import Settings, deskew_pdf
from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from tests.scans import HEIGHT, WIDTH, open_scans, save, scan


@pytest.fixture
def pdf():
    return open_scans(scan(5, dpi=50), scan(0, dpi=50))


def turn(pdf, tmp_path, canvas="expand", angles=("1:5", "2:0")):
    source, output = save(pdf, tmp_path / "in.pdf"), tmp_path / "out.pdf"
    report = deskew_pdf(source, output, Settings(angle=angles, canvas=canvas))
    assert report.pages[0].action == "turned"
    return pikepdf.open(output), Affine(*report.pages[0].matrix)


def values(place):
    return [None if value is None else float(value) for value in list(place)[2:]]


def go_to(place, **keys):
    return Dictionary(S=Name.GoTo, D=place, **keys)


def link(**keys):
    return Dictionary(Subtype=Name.Link, Rect=[10, 10, 30, 30], **keys)


def test_every_holder_of_a_destination_moves_it_once(pdf, tmp_path):
    def spot(page=0):
        return Array([pdf.pages[page].obj, Name.XYZ, 60, 280, 2])

    shared, action = pdf.make_indirect(spot()), pdf.make_indirect(go_to(spot()))
    child = pdf.make_indirect(Dictionary(A=action))
    first = pdf.make_indirect(Dictionary(Dest=shared, First=child))
    first.Next = pdf.make_indirect(Dictionary(Dest=spot(), Next=first))  # A loop.
    leaf = Dictionary(
        Names=[String("a"), spot(), String("b"), Dictionary(D=spot()), String("c"), shared]
    )
    pdf.Root.Outlines = Dictionary(First=first)
    pdf.Root.Names = Dictionary(Dests=Dictionary(Kids=[pdf.make_indirect(leaf)]))
    pdf.Root.Dests = Object.parse(b"<< /Stra#dfe [0 /XYZ 60 280 2] >>")
    pdf.Root.Dests.plain = Dictionary(D=spot())
    pdf.Root.OpenAction = spot()
    pdf.pages[0].Annots = [link(Dest=spot()), link(Dest=spot(1))]
    pdf.pages[1].Annots = [
        link(A=action),
        link(A=Dictionary(S=Name.Named, Next=[go_to(spot())])),
        link(AA=Dictionary(D=go_to(spot()))),
        link(A=Dictionary(S=Name.GoToR, D=[0, Name.XYZ, 60, 280, 2])),
    ]
    out, matrix = turn(pdf, tmp_path)
    root, (own, other) = out.Root, (page.Annots for page in out.pages)
    first, names = root.Outlines.First, root.Names.Dests.Kids[0].Names
    moved = [
        *(first.Dest, first.First.A.D, first.Next.Dest, names[1], names[3].D, root.Dests.plain.D),
        *(root.OpenAction, own[0].Dest, other[1].A.Next[0].D, other[2].AA.D.D),
    ]
    for place in moved:
        assert values(place) == pytest.approx([*matrix.point(60, 280), 2], abs=1e-3)
    assert b"60 280" not in root.Dests.unparse(resolved=True)
    assert values(own[1].Dest) == values(other[3].A.D) == [60, 280, 2]


def test_every_kind_of_view(pdf, tmp_path):
    views = [
        [Name.XYZ, None, 200, None],
        [Name.XYZ, 50, None, 0],
        [Name.XYZ, None, None, None],
        *([kind, 200] for kind in (Name.FitH, Name.FitBH)),
        *([kind, 50] for kind in (Name.FitV, Name.FitBV)),
        [Name.FitH, None],
        [Name.FitR, 40, 50, 140, 90],
        [Name.Fit],
        [Name.FitR, 1, Name.Odd],
        [Name.XYZ],
    ]
    pdf.pages[1].Annots = [link(Dest=[pdf.pages[0].obj, *view]) for view in views]
    out, matrix = turn(pdf, tmp_path)
    top, left = matrix.point(WIDTH / 2, 200)[1], matrix.point(50, HEIGHT / 2)[0]
    expected = [
        [None, top, None],
        [left, None, 0],
        [None] * 3,
        [top],
        [top],
        [left],
        [left],
        [None],
    ]
    expected += [list(Box(40, 50, 140, 90).through(matrix)), []]
    for item, numbers in zip(out.pages[1].Annots, expected, strict=False):
        assert values(item.Dest) == pytest.approx(numbers, abs=1e-3)
    assert [list(item.Dest)[1:] for item in list(out.pages[1].Annots)[-2:]] == views[-2:]


@pytest.mark.parametrize("canvas", ["keep", "expand"])
def test_the_top_of_the_page_stays_the_top(pdf, tmp_path, canvas):
    views = [[Name.XYZ, 0, HEIGHT, 0], [Name.FitH, HEIGHT], [Name.FitH, 32768]]
    pdf.pages[1].Annots = [link(Dest=[pdf.pages[0].obj, *view]) for view in views]
    out, _ = turn(pdf, tmp_path, canvas)
    top = float(out.pages[0].MediaBox[3])
    found = np.hstack([values(item.Dest) for item in out.pages[1].Annots])
    assert found == pytest.approx([0, top, 0, top, top], abs=1e-3)


def test_a_link_that_is_copied_before_its_goal_turns(pdf, tmp_path):
    shared = pdf.make_indirect(link(Dest=[pdf.pages[1].obj, Name.XYZ, 60, 280, 0]))
    pdf.pages[0].Annots, pdf.pages[1].Annots = [shared], [shared]
    out, matrix = turn(pdf, tmp_path, angles=("5",))
    for page in out.pages:
        assert values(page.Annots[0].Dest)[:2] == pytest.approx(matrix.point(60, 280), abs=1e-3)
