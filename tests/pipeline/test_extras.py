"""What belongs to a file, or to a dropped page, reaches the right document through all steps."""

import hashlib
import io
import shutil

import pikepdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrmypdf_deskew_vote import Settings, split_stack
from ocrmypdf_deskew_vote.cli.main import main
from ocrmypdf_deskew_vote.pipeline.request import Request
from ocrmypdf_deskew_vote.pipeline.run import run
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
        f"{file}: the attachment {file.stem}.xml of the whole file is in the first part"
        for file in (a, b)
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


@pytest.mark.parametrize(
    ("edited", "unchanged", "attached", "noted"),
    [
        (([2], [-1], [3]), (2,), {1: ["a.xml"]}, False),
        (([3], [1, 2]), (), {1: [], 2: ["a.xml"]}, False),
        (([-1, -2], [3]), (1,), {}, True),
    ],
    ids=["first page dropped", "documents swapped", "first document dropped"],
)
def test_an_edit_keeps_the_attachment_or_says_so(tmp_path, edited, unchanged, attached, noted):
    a, plan = with_extras(tmp_path / "a.pdf", scans.typed("1", "2", "3")), plan_of([1, 2], [3])
    before, _ = carry_out([a], plan, tmp_path / "before")
    earlier = tuple(
        Earlier(path=path, sha256=hashlib.sha256(path.read_bytes()).hexdigest(), pages=each.kept)
        for path, each in zip(before.values(), plan.delivered, strict=True)
    )
    more = {"earlier": earlier, "unchanged": unchanged}
    made, notes = carry_out([a], plan_of(*edited), tmp_path / "after", **more)
    assert {number: extras(path)[1] for number, path in made.items()} == attached
    assert any("now left out" in note for note in notes) == noted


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
