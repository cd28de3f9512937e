"""What belongs to a file, or to a dropped page, reaches the right document through all steps."""

import hashlib
import io
import shutil

import pikepdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from deskew_vote_daemon.review.edits import DocumentEdit, Editor, PageEdit
from ocrmypdf_deskew_vote import Settings, split_stack
from ocrmypdf_deskew_vote.cli.main import main
from ocrmypdf_deskew_vote.pipeline.request import Request
from ocrmypdf_deskew_vote.pipeline.run import DECIDING, run
from ocrmypdf_deskew_vote.pipeline.steps import select
from ocrmypdf_deskew_vote.pipeline.work import Work
from ocrmypdf_deskew_vote.stack.belonging import stand_ins
from ocrmypdf_deskew_vote.stack.plan import Earlier, Plan, PlannedDocument, PlannedPage
from tests.daemon import scans


def with_extras(path, content, **saving):
    """It gets a title, an attachment and a bookmark on each page, all named after it."""
    pdf = pikepdf.open(io.BytesIO(content))
    pdf.docinfo.Title = path.stem
    pdf.attachments[f"{path.stem}.xml"] = path.stem.encode()
    with pdf.open_outline() as outline:
        for index in range(len(pdf.pages)):
            outline.root.append(pikepdf.OutlineItem(f"{path.stem}{index + 1}", index))
    pdf.save(path, **saving)
    return path


def extras(path):
    with pikepdf.open(path) as pdf:
        pages = [page.objgen for page in pdf.pages]
        marks = pdf.open_outline().root
        bookmarks = {each.title: pages.index(each.destination[0].objgen) + 1 for each in marks}
        return str(pdf.docinfo.get("/Title", "")), list(pdf.attachments), bookmarks


def plan_of(*documents):
    """A negative number is a page that was dropped by hand."""
    pages = [
        tuple(PlannedPage(page=abs(n), dropped="by hand" if n < 0 else "") for n in numbers)
        for numbers in documents
    ]
    return Plan(documents=tuple(PlannedDocument(pages=each) for each in pages))


def carry_out(files, plan, folder, **more):
    names = tuple(file.name for file in files)
    with Work(Request(tuple(files), Settings(), names=names, plan=plan, **more)) as work:
        run(work)
        folder.mkdir()
        made = {n: shutil.copyfile(path, folder / f"{n}.pdf") for n, path in work.documents.items()}
    return made, work.report.notes


@pytest.mark.parametrize("ocr", [False, True])
def test_files_that_are_merged_and_cut_keep_their_own(tmp_path, ocr):
    separator = scans.barcode("PATCHT")
    a = with_extras(tmp_path / "a.pdf", scans.stack(scans.blank(), "first", separator, "second"))
    b = with_extras(tmp_path / "b.pdf", scans.stack(separator, "third", separator, "last"))
    report = split_stack([a, b], tmp_path / "out", drop_blanks=True, ocr=ocr)
    assert [extras(each.path) for each in report.documents] == [
        ("a", ["a.xml"], {"a1": 1, "a2": 1}),
        ("a", [], {"a3": 1, "a4": 1}),
        ("b", ["b.xml"], {"b1": 1, "b2": 1}),
        ("b", [], {"b3": 1, "b4": 1}),
    ]
    assert report.notes == tuple(
        f"{file}: the attachment {file.stem}.xml of the whole file is in {part}"
        for file, part in ((a, "the first part"), (b, "part 3"))
    )


@pytest.mark.parametrize("batch_pages", [1, 2, 100])
def test_batches_make_no_difference(tmp_path, monkeypatch, batch_pages):
    monkeypatch.setattr(select, "BATCH_PAGES", batch_pages)
    a = with_extras(tmp_path / "a.pdf", scans.typed("1", "2", "3"))
    made, notes = carry_out([a], plan_of([1], [2], [3]), tmp_path / "out")
    assert [extras(made[n]) for n in (1, 2, 3)] == [
        ("a", ["a.xml"], {"a1": 1}),
        ("a", [], {"a2": 1}),
        ("a", [], {"a3": 1}),
    ]
    assert notes == ("the attachment a.xml of the whole file is in the first part",)


def test_the_attachment_of_the_backs_goes_with_the_first_sheet(tmp_path):
    files = [with_extras(tmp_path / name, scans.typed("1", "2")) for name in ("a.pdf", "b.pdf")]
    made, _ = carry_out(files, plan_of([1, 4], [2, 3]), tmp_path / "out", backs=1)
    assert [extras(made[n])[1] for n in (1, 2)] == [["a.xml", "b.xml"], []]


def remake(files, before, plan, edited, folder):
    """As the hot folder does after an edit. Returns all documents, the new ones, and the notes."""
    earlier = tuple(
        Earlier(path=path, sha256=hashlib.sha256(path.read_bytes()).hexdigest(), pages=each.kept)
        for path, each in zip(before.values(), plan.delivered, strict=True)
    )
    old = {each.pages: each.path for each in earlier}
    same = {n: old[each.kept] for n, each in enumerate(edited.delivered, 1) if each.kept in old}
    made, notes = carry_out(files, edited, folder, earlier=earlier, unchanged=tuple(same))
    return dict(sorted((same | made).items())), sorted(made), notes


def edit(plan, *documents):
    """A negative number drops that page."""
    edits = [
        DocumentEdit(pages=[PageEdit(page=abs(n), dropped=n < 0) for n in numbers])
        for numbers in documents
    ]
    return Editor(plan, plan, None).with_documents(edits)


def test_attachments_follow_each_edit_and_its_undoing(tmp_path):
    contents = {"a.pdf": ("1", "2", "3"), "b.pdf": ("4",)}
    files = [with_extras(tmp_path / name, scans.typed(*text)) for name, text in contents.items()]
    with Work(Request(tuple(files), Settings(), names=tuple(contents))) as work:
        run(work, DECIDING)
    plan = edit(work.plan, [1, 2], [3], [4])
    results, _ = carry_out(files, plan, tmp_path / "0")
    a, b = ["a.xml"], ["b.xml"]
    for step, (documents, remade, attached, places) in enumerate(
        [
            (([-1, 2], [3], [4]), [1], [a, [], b], ("the first part", "part 3")),
            (([-1, -2], [3], [4]), [1], [a, b], ("the first part", "part 2")),
            (([1, 2], [3], [4]), [1, 2], [a, [], b], ("the first part", "part 3")),
            (([4], [3], [1, 2]), [], [b, [], a], ("part 3", "the first part")),
            (([-4], [3], [1, 2]), [], [[], a], ("part 2", "left out with that file's pages")),
        ],
        1,
    ):
        edited = edit(plan, *documents)
        results, made, notes = remake(files, results, plan, edited, tmp_path / str(step))
        assert (made, [extras(path)[1] for path in results.values()]) == (remade, attached)
        assert [note.endswith(end) for note, end in zip(notes, places, strict=True)] == [True] * 2
        plan = edited


def test_an_edit_leaves_a_bookmark_on_its_spot_of_a_turned_page(tmp_path):
    pdf = pikepdf.open(io.BytesIO(scans.pdf("first", "second", skew=6)))
    with pdf.open_outline() as outline:
        outline.root.append(pikepdf.OutlineItem("spot", 0, "XYZ", left=30, top=40, zoom=0))
    pdf.save(source := tmp_path / "a.pdf")
    before, _ = carry_out([source], plan := plan_of([1, 2]), tmp_path / "before")
    after, *_ = remake([source], before, plan, plan_of([2, 1]), tmp_path / "after")
    with pikepdf.open(before[1]) as one, pikepdf.open(after[1]) as other:
        spots = [list(each.open_outline().root[0].destination)[2:4] for each in (one, other)]
    assert spots[0] == spots[1] != [30, 40]


def test_a_page_that_carries_a_comment_or_a_file_is_never_dropped(tmp_path):
    sheets = "first", scans.blank(), scans.barcode("PATCHT"), "second"
    pdf = pikepdf.open(io.BytesIO(scans.stack(*sheets)))
    pdf.pages[1].AF = [pikepdf.AttachedFileSpec(pdf, b"data", filename="data.xml").obj]
    note = pikepdf.Dictionary(Subtype=pikepdf.Name.Text, Rect=[0, 0, 1, 1], Contents="call back")
    pdf.pages[2].Annots = [pdf.make_indirect(note)]
    pdf.save(tmp_path / "a.pdf")
    report = split_stack(tmp_path / "a.pdf", tmp_path / "out", drop_blanks=True)
    assert [each.pages for each in report.documents] == [(1, 2), (3, 4)]
    assert report.notes[0].startswith("check page 3")


def test_ocr_that_flattens_pages_says_so_and_gives_no_part_anothers_file(tmp_path):
    pdf = pikepdf.open(io.BytesIO(scans.stack("first", scans.barcode("PATCHT"), "second")))
    pdf.attachments["second.xml"] = b"of the second document"
    kind, file = pikepdf.Name.FileAttachment, pdf.attachments["second.xml"].obj
    pin = pikepdf.Dictionary(Subtype=kind, Rect=[0, 0, 9, 9], FS=file)
    pdf.pages[2].Annots = [pdf.make_indirect(pin)]
    pdf.save(tmp_path / "a.pdf")
    report = split_stack(tmp_path / "a.pdf", tmp_path / "out", ocr={"force_ocr": True})
    assert [extras(each.path)[1] for each in report.documents] == [[], ["second.xml"]]
    assert report.notes == ("with these options, OCR does not keep the annotations",)


def test_fix_drops_a_blank_and_keeps_the_rest_with_its_restrictions(tmp_path):
    locked = pikepdf.Encryption("owner", allow=pikepdf.Permissions(extract=False))
    a = with_extras(tmp_path / "a.pdf", scans.typed("1", "", "3"), encryption=locked)
    assert main(["fix", "--drop-blanks", str(a), str(fixed := tmp_path / "fixed.pdf")]) == 0
    assert extras(fixed) == ("a", ["a.xml"], {"a1": 1, "a2": 2, "a3": 2})
    assert not pikepdf.open(fixed).allow.extract


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.lists(st.sampled_from(["", "blank", "separator", "by hand"]), min_size=1)))
def test_only_a_separators_bookmark_leaves_its_document(kinds):
    numbers = iter(range(1, 10_000))
    pages = [tuple(PlannedPage(page=next(numbers), dropped=k) for k in each) for each in kinds]
    plan = Plan(documents=tuple(PlannedDocument(pages=each) for each in pages))
    leads = stand_ins(plan)
    kept = [page.page for page in plan.pages if not page.dropped]
    dropped = [(page, each) for each in plan.delivered for page in each.pages if page.dropped]
    assert set(leads) == {page.page for page, _ in dropped}
    for page, document in dropped:
        own = [each.page for each in document.kept]
        choice = kept if page.dropped == "separator" else own
        assert leads[page.page] == next((n for n in choice if n > page.page), choice[-1])
